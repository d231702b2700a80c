"""The probability that an assembly fails its stacks, down to a few parts in a billion."""
