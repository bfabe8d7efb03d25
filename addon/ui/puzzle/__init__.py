"""Strimko and Flow."""
