"""Problems, stack models, plan scoring and fronts. No input or output."""
