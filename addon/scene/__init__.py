"""Blender data to and from the model."""
