"""The SAT solver. Only minicard.py imports python-sat."""
