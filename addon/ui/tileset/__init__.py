"""The kit, its cell and its tiles."""
