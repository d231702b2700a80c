"""Textbook methods that a comparison is expected to include."""
