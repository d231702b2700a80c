"""Criteria: the functions of a plan that may be objectives or be limited. One file a kind."""
