"""Changes part of a finished level, at a cost that does not grow with the level."""
