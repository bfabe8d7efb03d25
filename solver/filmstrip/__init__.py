"""Filmstrips: a puzzle level together with its solution, learned from playthroughs."""
