"""The brush: painting tiles and intent, locking, redoing and masks."""
