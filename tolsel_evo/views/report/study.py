"""An experiment with its measured runs, and what the report's parts share about them."""

import re
import statistics
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from tolsel_evo.lab.comparison import PairwiseTest, Ranking, pairwise_tests, ranking
from tolsel_evo.lab.experiment import Experiment
from tolsel_evo.lab.measures import ProblemResults, Sample

OVERALL = "all"
"""How the names of files about all problems start. The others start with their problem's stem."""


@dataclass(frozen=True)
class Study:
    experiment: Experiment
    results: list[ProblemResults]

    @cached_property
    def solved(self) -> list[ProblemResults]:
        """The problems with a feasible plan and at least one run."""
        return [each for each in self.results if len(each.reference) and each.samples]

    @cached_property
    def solvers(self) -> list[str]:
        """Those with a run on a solved problem, in the config's order."""
        labels = (solver.label for solver in self.experiment.solvers)
        return [label for label in labels if self.samples(label)]

    @cached_property
    def ranking(self) -> Ranking | None:
        return ranking(self.results)

    @cached_property
    def pairwise_tests(self) -> dict[str, list[PairwiseTest]]:
        """On hypervolume ratio, by problem label."""
        return {each.problem.label: pairwise_tests(each) for each in self.results}

    @cached_property
    def control_tests(self) -> dict[str, list[PairwiseTest]]:
        """Each other solver against the control on hypervolume ratio, by problem label."""
        control = self.experiment.control
        problems = self.solved if control else []
        return {each.problem.label: pairwise_tests(each, control=control) for each in problems}

    @cached_property
    def series(self) -> dict[str, list[ProblemResults]]:
        """Problems that differ in size, smallest first."""
        found: dict[str, list[ProblemResults]] = {}
        for each in sorted(self.solved, key=lambda each: each.problem.dimensions):
            if each.problem.series:
                found.setdefault(each.problem.series, []).append(each)
        return dict(sorted(found.items()))

    @cached_property
    def stems(self) -> dict[str, str]:
        return file_stems(self.experiment)

    @cached_property
    def core_share(self) -> float | None:
        """The median share of a core that the runs with a budget in seconds had."""
        timed = (s for each in self.results for s in each.samples.values() if s.solver.seconds)
        shares = (run.record.metadata.core_share for sample in timed for run in sample.runs)
        known = [share for share in shares if share is not None]
        return statistics.median(known) if known else None

    def samples(self, solver: str) -> list[tuple[ProblemResults, Sample]]:
        return [(each, each.samples[solver]) for each in self.solved if solver in each.samples]

    def count_unfinished(self, status: str) -> int:
        groups = (missing for each in self.results for missing in each.unfinished)
        return sum(len(missing.seeds) or 1 for missing in groups if missing.status == status)

    def typical(self, solver: str, name: str = "hypervolume_ratio") -> float:
        """The median over problems of the median over seeds."""
        return statistics.median(sample.median(name) for _, sample in self.samples(solver))

    def flagged(self) -> list[tuple[ProblemResults, str, Sample]]:
        """Each problem, solver and sample with a run whose audit found a discrepancy."""
        found = ((each, *item) for each in self.results for item in each.samples.items())
        return [(each, label, sample) for each, label, sample in found if sample.flagged]


def file_stems(experiment: Experiment) -> dict[str, str]:
    """By problem label, a name that is safe on any system, in a link and in LaTeX."""
    stems: dict[str, str] = {}
    taken = {OVERALL}
    for problem in experiment.problems:
        stem = base = safe_name(problem.label) or "problem"
        while stem in taken:
            stem = f"{base}-{len(taken)}" if stem == base else f"{stem}x"
        taken.add(stem)
        stems[problem.label] = stem
    return stems


def safe_name(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:60]


def points_found(results: ProblemResults, sample: Sample) -> int:
    """How many reference points a run finds: the median, rounded down."""
    return int(sample.median("coverage") * len(results.reference) + 1e-6)


def by_size(series: list[ProblemResults], solver: str, name: str) -> dict[int, float]:
    """A solver's median value at each number of dimensions in a series."""
    values: dict[int, list[float]] = {}
    for each in series:
        if solver in each.samples:
            values.setdefault(each.problem.dimensions, []).append(each.samples[solver].median(name))
    return {size: statistics.median(found) for size, found in values.items()}
