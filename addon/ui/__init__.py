"""The sidebar: one folder per feature."""
