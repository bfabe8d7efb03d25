"""From exemplars to rules."""
