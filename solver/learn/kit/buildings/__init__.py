"""Reads a pack's walls, floors, roofs and towers, and makes tiles of buildings."""
