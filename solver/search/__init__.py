"""The block engine, and the solvers that are built on it."""
