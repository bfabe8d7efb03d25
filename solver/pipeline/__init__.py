"""From a source and settings to a verified result."""
