"""The parts of `auto`: the choice of a prover, and provers and a search side by side."""
