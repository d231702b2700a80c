"""The switches that both metaheuristics have."""

from dataclasses import dataclass

from tolsel_evo.solvers.options import option


@dataclass(frozen=True)
class SearchOptions:
    guided: bool = option(True, "use the table at all; false overrides the next five")
    seeding: bool = option(True, "start from the relaxed optimum of many weights")
    reduced_cost: bool = option(True, "prefer changes of low reduced cost")
    pairs: bool = option(True, "offset one change with another within a tight stack")
    repair: bool = option(True, "steer a plan that breaks a limit back inside it")
    machines: bool = option(True, "open or close a whole machine in one move")
    gaps: bool = option(True, "go back to the archive's plans beside gaps in the front")
    niches: bool = option(True, "with gaps and machines, also to each set of machines' best plans")
