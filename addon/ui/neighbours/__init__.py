"""The sockets and neighbours of one tile, and the pairs that the artist sets."""
