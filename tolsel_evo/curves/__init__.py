"""Cost-tolerance curves: fitting them to measurements, and allocating tolerances on them."""
