"""Playability: ways of moving, paths and counts, and the solver that suits them."""
