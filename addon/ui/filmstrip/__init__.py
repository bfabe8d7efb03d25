"""Filmstrips: playthroughs, their moves, and the spacetime editor."""
