"""The three slope heuristics of Lee (2002), chapter 4."""
