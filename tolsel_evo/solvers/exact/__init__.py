"""Exact fronts by dynamic programming over the dimensions."""
