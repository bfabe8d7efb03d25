"""Makes tilesets/manor.glb, a pack of walls, roofs and furniture: `python -m scripts.manor`."""
