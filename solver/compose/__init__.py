"""Composes a level from a pack: a plan, which becomes constraints, and then props."""
