"""What NSGA-II and annealing share: seeding, moves, and aim at the gaps in the front."""
