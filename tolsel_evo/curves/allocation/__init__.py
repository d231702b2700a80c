"""Tolerance allocation on cost curves (Lee 2002, sections 2.4 and 2.5)."""
