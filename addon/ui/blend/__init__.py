"""Several styles in one level."""
