"""What an engineer does with a front or a plan: choose, analyse, fit, allocate, sort."""
