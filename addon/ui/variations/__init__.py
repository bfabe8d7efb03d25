"""Thumbnails of the levels that other seeds give."""
