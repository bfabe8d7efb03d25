"""Paths and counts."""
