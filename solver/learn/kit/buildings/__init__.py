"""Reads a pack's walls, floors, roofs and towers, and makes tiles of rooms, houses and ramparts."""
