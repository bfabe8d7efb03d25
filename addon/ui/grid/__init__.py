"""The level's shape: a grid, hexagons or a surface, and a sample of each."""
