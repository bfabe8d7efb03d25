"""The plan that a level follows."""
