"""Formula stacks: assembly functions that are no straight chain of dimensions."""
