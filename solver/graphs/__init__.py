"""Levels on graphs, on hexagons and on meshes of quads."""
