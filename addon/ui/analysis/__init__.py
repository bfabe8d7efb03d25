"""What the rules are like."""
