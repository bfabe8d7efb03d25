"""Measures Tilewright beside its peers: `python -m scripts.benchmark --help`."""
