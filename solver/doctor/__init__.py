"""The kit doctor: why a tile never appears, and what is wrong with a side."""
