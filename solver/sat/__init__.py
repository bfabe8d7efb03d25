"""The SAT solver. Only formula.py imports python-sat."""
