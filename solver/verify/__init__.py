"""Checks of a finished level that share no logic with what made it."""
