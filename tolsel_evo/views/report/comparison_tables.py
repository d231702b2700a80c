"""The tables that compare solvers: on one problem, and over all of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.comparison import BETTER, SIGNS, TOO_FEW, WORSE, PairwiseTest
from tolsel_evo.lab.indicators import INDICATORS, MAXIMISED
from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.lab.statistics import ALPHA
from tolsel_evo.views.report.setup_tables import budget_text
from tolsel_evo.views.report.study import OVERALL, Study, points_found
from tolsel_evo.views.report.table import (
    ABSENT,
    TITLES,
    Cell,
    ReportTable,
    listed,
    marks,
    marks_note,
    problem_cell,
    reference_note,
    small_text,
    value_text,
)

_TONES = ((1, "whole"), (0.999, "near"), (0.99, "close"), (0.9, "fair"))


def summary_table(results: ProblemResults, stem: str) -> ReportTable:
    names = (*INDICATORS, "points", "evaluations", "seconds")
    columns = [_cells(list(results.samples.values()), name) for name in names]
    rows: list[list[Cell | str]] = [
        [
            label + marks([sample]),
            f"{len(sample.runs):,}" + (f" ({sample.empty:,} empty)" if sample.empty else ""),
            *cells,
        ]
        for (label, sample), *cells in zip(results.samples.items(), *columns, strict=True)
    ]
    cut = marks_note(results.samples.values())
    return ReportTable(
        f"{stem}-summary",
        f"{problem_cell(results)}: {counted(len(results.reference), 'reference point')} "
        f"in {listed(results.problem.objectives)}",
        "Medians, with the interquartile range in brackets. Hypervolume ratio and coverage are "
        f"best at 1, IGD+ and epsilon at 0.{cut} {reference_note([results])}",
        ["solver", "runs", *(TITLES[name] for name in names)],
        rows,
    )


def pairs_table(
    results: ProblemResults, pairwise_tests: list[PairwiseTest], stem: str
) -> ReportTable:
    rows: list[list[Cell | str]] = [
        [
            pair.first,
            pair.second,
            Cell(pair.verdict, tone=pair.verdict if pair.verdict in (BETTER, WORSE) else ""),
            pair.test,
            f"{pair.a12:.2f}",
            *(ABSENT if p is None else small_text(p) for p in (pair.p, pair.adjusted_p)),
        ]
        for pair in pairwise_tests
    ]
    return ReportTable(
        f"{stem}-pairs",
        f"{problem_cell(results)}: hypervolume ratio, pair by pair",
        "A12 is the chance that a run of the first is the better. Tests are two-sided, and a "
        f"verdict needs Holm's p under {ALPHA}. {reference_note([results])}",
        ["first", "second", "the first is", "test", "A12", "p", "Holm's p"],
        rows,
        left=(0, 1, 2, 3),
    )


def _marked_cells(samples: Mapping[str, Sample], name: str) -> dict[str, Cell]:
    cells = zip(samples.items(), _cells(list(samples.values()), name), strict=True)
    return {label: replace(c, text=c.text + marks([sample])) for (label, sample), c in cells}


def matrix_table(study: Study, name: str) -> ReportTable:
    """One of `TITLES` for each problem and solver."""
    rows: list[list[Cell | str]] = []
    for each in study.solved:
        cells = _marked_cells(each.samples, name)
        rows.append([problem_cell(each), *(cells.get(label, ABSENT) for label in study.solvers)])
    cut = _marks_note(study)
    best = f" {int(name in MAXIMISED)} is best." * (name in INDICATORS)
    spread = ", with the interquartile range in brackets" if name in INDICATORS else ""
    return ReportTable(
        f"{OVERALL}-{name.replace('_', '-')}",
        f"{TITLES[name][0].upper()}{TITLES[name][1:]} by problem",
        f"Medians over seeds{spread}.{best}{cut} "
        f"{_budget_note(study)}{_enumerable_note(study)} {reference_note(study.solved)}",
        ["problem", *study.solvers],
        rows,
    )


def ranking_table(study: Study) -> ReportTable:
    ranking = study.ranking
    ranks = dict(zip(ranking.solvers, ranking.friedman.mean_ranks, strict=True)) if ranking else {}
    rows: list[list[Cell | str]] = []
    for label in dict.fromkeys([*ranks, *study.solvers]):
        samples = study.samples(label)
        ratios = [study.typical(label), min(sample.median() for _, sample in samples)]
        found = sum(points_found(each, sample) for each, sample in samples)
        whole = sum(sample.median("coverage") == 1 for _, sample in samples)
        rank = ranks.get(label)
        rows.append(
            [
                label + marks(sample for _, sample in samples),
                Cell(f"{rank:.2f}", best=rank == min(ranks.values())) if rank else ABSENT,
                *(Cell(value_text("hypervolume_ratio", r), tone=_tone(r)) for r in ratios),
                f"{whole} of {len(samples)}",
                f"{found:,} of {sum(len(each.reference) for each, _ in samples):,}",
                *(value_text(n, study.typical(label, n)) for n in ("evaluations", "seconds")),
            ]
        )
    cut = _marks_note(study)
    headers = ["solver", "mean rank", "median ratio", "worst ratio", "whole fronts", "points found"]
    return ReportTable(
        f"{OVERALL}-ranking",
        f"Solvers over {counted(len(study.solved), 'problem')}",
        "Each problem counts by its median over seeds. Ranks (1 is best) and ratios are of "
        f"hypervolume; evaluations and seconds are medians over problems."
        f"{_friedman_note(study)}{cut} {reference_note(study.solved)}",
        [*headers, "evaluations", "seconds"],
        rows,
    )


def wins_table(study: Study) -> ReportTable:
    wins: Counter[tuple[str, str]] = Counter()
    for pair in chain.from_iterable(study.pairwise_tests.values()):
        wins[pair.first, pair.second] += pair.verdict == BETTER
        wins[pair.second, pair.first] += pair.verdict == WORSE

    def cell(a: str, b: str) -> Cell:
        won, lost = wins[a, b], wins[b, a]
        tone = BETTER if won > lost else WORSE if lost > won else ""
        return Cell("" if a == b else f"{won} : {lost}", tone=tone)

    return ReportTable(
        f"{OVERALL}-wins",
        "Wins and losses",
        "On how many problems the row's solver had the better hypervolume ratio, and the worse. "
        f"Where a solver is stochastic, only differences with Holm's p under {ALPHA} count. "
        + reference_note(study.solved),
        ["solver", *study.solvers],
        [[a, *(cell(a, b) for b in study.solvers)] for a in study.solvers],
    )


def control_table(study: Study) -> ReportTable:
    """The hypervolume ratios, each with +, − or ≈ against the control, and their counts."""
    control = study.experiment.control or ""
    others = [label for label in study.solvers if label != control]
    counts: Counter[tuple[str, str]] = Counter()
    rows: list[list[Cell | str]] = []
    for each in study.solved:
        marked = _marked_cells(each.samples, INDICATORS[0])
        cells = {label: replace(cell, tone="") for label, cell in marked.items()}
        for test in study.control_tests[each.problem.label]:
            sign = SIGNS.get(test.verdict, "≈")
            counts[test.first, sign] += 1
            tone = test.verdict if test.verdict in SIGNS else ""
            cells[test.first] = replace(cells[test.first], sign=sign, tone=tone)
        rows.append([problem_cell(each), *(cells.get(s, ABSENT) for s in (control, *others))])
    rows.append(["+/−/≈", "", *("/".join(str(counts[s, sign]) for sign in "+−≈") for s in others)])
    few = sum(test.verdict == TOO_FEW for each in study.control_tests.values() for test in each)
    return ReportTable(
        f"{OVERALL}-control",
        f"Hypervolume ratio against {control}",
        "Medians, with the interquartile range in brackets. + is significantly better than "
        f"{control}, − significantly worse, and ≈ neither, at {ALPHA} with Holm's correction over "
        "each row."
        + f" For {few:,} of the ≈ the seeds were too few for any other result." * (few > 0)
        + f"{_marks_note(study)} {_budget_note(study)}{_enumerable_note(study)} "
        + reference_note(study.solved),
        ["problem", control, *others],
        rows,
    )


def _marks_note(study: Study) -> str:
    return marks_note(sample for each in study.solved for sample in each.samples.values())


def _enumerable_note(study: Study) -> str:
    labels = [each.problem.label for each in study.solved if each.enumerable]
    return f" The budget covers every plan of {listed(labels, len(labels))}." if labels else ""


def _budget_note(study: Study) -> str:
    """On what terms the solvers ran, since a deterministic one may spend far more than the rest."""
    terms: dict[str, list[str]] = {}
    for solver in (each for each in study.experiment.solvers if each.label in study.solvers):
        runs = counted(solver.seeds, "seed") if solver.stochastic else "one run"
        bounded = solver.evaluations or solver.seconds
        words = f"{runs} of {budget_text(solver)}" if bounded else f"{runs} without a budget"
        if solver.imported:
            words = budget_text(solver)
        terms.setdefault(words, []).append(solver.label)
    parts = (f"{words} for {listed(labels)}" for words, labels in terms.items())
    return f"Runs: {'; '.join(parts)}."


def _friedman_note(study: Study) -> str:
    if study.ranking is None:
        return ""
    test, shared = study.ranking.friedman, len(study.ranking.problems)
    note = ""
    if shared < len(study.solved):
        note = f" Ranks cover the {counted(shared, 'problem')} that every ranked solver ran."
    if test.p is None or shared == 1:
        return f"{note} There are too few problems for Friedman's test."
    return (
        f"{note} Friedman's test: chi-squared {test.statistic:.1f}, "
        f"{counted(len(test.mean_ranks) - 1, 'degree')} of freedom, "
        f"{'exact ' * test.exact}p = {small_text(test.p)}; "
        f"Nemenyi's critical difference is {test.critical_difference:.2f}."
    )


def _cells(samples: list[Sample], name: str) -> list[Cell]:
    """Each sample's median and, for an indicator, its spread, with the best marked."""
    spreads = [sample.quartiles(name) for sample in samples]
    if name not in INDICATORS:
        return [Cell(value_text(name, each.median)) for each in spreads]
    medians = [each.median for each in spreads]
    best = (max if name in MAXIMISED else min)(medians, default=None)
    return [
        Cell(
            value_text(name, each.median),
            small_text(each.width) if len(sample.runs) > 1 else "",
            best=each.median == best and len(set(medians)) > 1,
            tone=_tone(each.median) if name == "hypervolume_ratio" else "",
        )
        for sample, each in zip(samples, spreads, strict=True)
    ]


def _tone(ratio: float) -> str:
    return next((tone for least, tone in _TONES if ratio >= least), "poor")
