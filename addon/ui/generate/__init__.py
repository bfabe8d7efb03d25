"""The Generate button."""
