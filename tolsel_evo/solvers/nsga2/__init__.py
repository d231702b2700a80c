"""NSGA-II on pymoo: ours, the stock recipe, and the adapter for any other algorithm."""
