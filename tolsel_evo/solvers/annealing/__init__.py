"""Simulated annealing, from DEAP's parts."""
