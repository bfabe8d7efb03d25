"""How a level is shown and exported."""
