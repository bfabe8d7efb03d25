"""The bundled kits in the Asset Browser."""
