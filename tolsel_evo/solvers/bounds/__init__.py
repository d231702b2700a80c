"""Branch and bound on a linear model of a problem: the proofs of `milp`, and the gap."""
