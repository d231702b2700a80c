"""Choose manufacturing processes by cost, time and tolerance."""
