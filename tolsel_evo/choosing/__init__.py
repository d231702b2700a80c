"""From a Pareto front to one plan, with the reasons for it."""
