"""Makes the bundled examples: `python -m scripts.examples`."""
