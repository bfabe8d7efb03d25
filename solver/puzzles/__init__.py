"""Strimko and Flow, after Kim et al., "Puzzle-level generation with WFC"."""
