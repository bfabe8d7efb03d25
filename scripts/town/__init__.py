"""Makes tilesets/town.glb: `python -m scripts.town`."""
