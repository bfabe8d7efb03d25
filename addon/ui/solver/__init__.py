"""The solver's settings."""
