"""Opens anything that a user names."""
