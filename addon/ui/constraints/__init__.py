"""Edges, layers, pins and regions."""
