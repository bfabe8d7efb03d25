"""Positive and negative examples, and the portfolio."""
