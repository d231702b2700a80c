"""Selective assembly: sorting two mating parts into bins. It goes beyond Lee (2002)."""
