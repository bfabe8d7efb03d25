"""The size and the seed."""
