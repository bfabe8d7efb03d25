"""The kit doctor, and rules that have gone stale."""
