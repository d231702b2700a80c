"""What an experiment found, in plain words. No sentence claims more than the tests allow."""

import math
from collections import Counter

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.comparison import TOO_FEW, Ranking, beats, record_against
from tolsel_evo.lab.slices import hidden
from tolsel_evo.lab.statistics import seeds_needed
from tolsel_evo.model.numbers import show
from tolsel_evo.views.report.published_tables import EFFICIENT, UNPRINTED, verdicts, with_published
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.study_tables import ENOUGH, enough_up_to, with_slices
from tolsel_evo.views.report.table import listed, problem_cell, small_text, value_text, with_gaps

_FULL_CORE = 0.8


def summary(study: Study) -> list[str]:
    """The findings as short paragraphs, the main one first."""
    if not study.solved:
        return ["There is nothing to compare: no run gave a feasible plan.", *_caveats(study)]
    ranking = study.ranking
    if ranking is None:
        compared = [
            f"On {listed(problem_cell(each) for each, _ in study.samples(label))}, "
            f"{label} {_standing(study, label)}."
            for label in study.solvers
        ]
        compared.append(_enumerable(study))
    else:
        compared = [_lead(study, ranking), _enumerable(study), _order(study, ranking)]
        compared += [_confidence(study, ranking), _control(study)]
    # What the config asked about in particular comes ahead of the ranking.
    asked = [*_published(study), _slices(study)]
    series = [_series(study, name) for name in study.series]
    return [each for each in (*asked, *compared, *series, *_caveats(study)) if each]


def _unbeaten(study: Study, ranking: Ranking) -> list[str]:
    """The solver that ranks first, and those that no test puts behind it."""
    first, control = ranking.solvers[0], study.experiment.control

    def beaten(other: str) -> bool:
        # A pair with the control was planned, so it is corrected within that smaller family.
        family = study.control_tests if control in (first, other) else study.pairwise_tests
        tests = [test for each in ranking.problems for test in family.get(each.problem.label, ())]
        return beats(ranking, tests, first, other)

    return [label for label in ranking.solvers if label == first or not beaten(label)]


def _verdict(study: Study, ranking: Ranking) -> str:
    """Who won, if a test says that anyone did."""
    problems, leaders = ranking.problems, _unbeaten(study, ranking)
    behind = [label for label in ranking.solvers if label not in leaders]
    where = (
        f"over {len(problems):,} problems" if problems[1:] else f"on {problem_cell(problems[0])}"
    )
    if len(leaders) == 1:
        return f"{leaders[0]} beat {listed(behind)} {where}."
    if not behind:
        return f"No test shows a winner {where} among {listed(leaders)}."
    return (
        f"No test shows a winner {where} among {listed(leaders)}; "
        f"{leaders[0]} beat {listed(behind)}."
    )


def _lead(study: Study, ranking: Ranking) -> str:
    problems, leaders = ranking.problems, _unbeaten(study, ranking)
    sentences = [_verdict(study, ranking)]
    samples = [each.samples[label] for each in problems for label in leaders]
    if all(sample.median("coverage") == 1 for sample in samples):
        kind = "exact" if all(each.exact for each in problems) else "best known"
        front = f"the whole {kind} front" + (" of every problem" if problems[1:] else "")
        runs = "every run" if all(each.whole == len(each.runs) for each in samples) else "most runs"
        sentences.append(f"{listed(leaders)} found {front}, in {runs}.")
    else:
        sentences.append(_widest(ranking, leaders))
        sentences.append(f"{leaders[0]} {_standing(study, leaders[0])}.")
    if flagged := dict.fromkeys(label for _, label, _ in study.flagged()):
        sentences.append(f"The audit found fault with runs of {listed(flagged)}.")
    return " ".join(filter(None, sentences))


def _widest(ranking: Ranking, leaders: list[str]) -> str:
    """Where the leaders are furthest apart, since many easy problems can hide one hard one."""
    rows = [(sorted((e.samples[s].median(), s) for s in leaders), e) for e in ranking.problems]
    row, widest = max(rows, key=lambda each: each[0][-1][0] - each[0][0][0])
    if len(rows) < 2 or row[-1][0] - row[0][0] < 1 - ENOUGH:
        return ""
    low, high = (f"{_percent(ratio)} ({label})" for ratio, label in (row[0], row[-1]))
    return f"The leaders' medians differ most on {problem_cell(widest)}, from {low} to {high}."


def _enumerable(study: Study) -> str:
    """Where the budget allows trying every plan, and what the other problems show."""
    rest = [each for each in study.solved if not each.enumerable]
    total = len(study.solved)
    if len(rest) == total:
        return ""
    where = f"On {total - len(rest):,} of the {total:,} problems the" if total > 1 else "The"
    text = (
        f"{where} budget covers every plan, so a stochastic solver can simply enumerate them, "
        "which says nothing of its search."
    )
    searched = Study(study.experiment, rest)
    if searched.ranking is None:
        return text
    return f"{text} Without those: {_verdict(searched, searched.ranking)}"


def _standing(study: Study, label: str) -> str:
    samples = study.samples(label)
    worst, lowest = min(samples, key=lambda pair: pair[1].median())
    text = f"reached {_percent(study.typical(label))} of the reference's hypervolume"
    if lowest.median() == study.typical(label):
        return text
    return (
        f"{text} on a typical problem, and {_percent(lowest.median())} at worst "
        f"({problem_cell(worst)})"
    )


def _order(study: Study, ranking: Ranking) -> str:
    """The solvers by mean rank, and what each end of the range costs."""
    parts: list[str] = []
    for label in ranking.solvers:
        samples = [each.samples[label] for each in ranking.problems]
        whole = sum(sample.median("coverage") == 1 for sample in samples)
        lowest = _percent(min(sample.median() for sample in samples))
        text = lowest if parts else f"{lowest} of the hypervolume"
        text = f"at worst {text}" if len(samples) > 1 else text
        parts.append(
            f"{label} ({counted(whole, 'whole front')}; {text})" if whole else f"{label} ({text})"
        )
    order = "mean rank" if ranking.problems[1:] else "median"
    if len(ranking.problems) < len(study.solved):
        order += f", on the {counted(len(ranking.problems), 'problem')} that all of these ran"
    sentences = [f"By {order}: {listed(parts, 12)}."]
    typical = {label: study.typical(label, "seconds") for label in ranking.solvers}
    timed = sorted((each, label) for label, each in typical.items() if not math.isnan(each))
    if len(timed) > 1:
        quick, slow = (f"{value_text('seconds', t)} s ({s})" for t, s in (timed[0], timed[-1]))
        sentences.append(f"A typical run took from {quick} to {slow}.")
    return " ".join(sentences)


def _confidence(study: Study, ranking: Ranking) -> str:
    sentences = []
    test = ranking.friedman
    if test.p is not None and len(ranking.problems) > 1:
        p = f"Friedman's test, p = {small_text(test.p)}"
        if test.significant:
            sentences.append(f"Differences in rank this large are unlikely to be chance ({p}).")
        else:
            sentences.append(f"By ranks alone, the order could be chance ({p}).")
    tests = [test for each in study.pairwise_tests.values() for test in each]
    first, second = ranking.solvers[:2]
    won, lost = record_against(tests, first, second)
    if len(study.solved) > 1 and (won or lost):
        sentences.append(
            f"{first} was clearly better than {second} on {counted(won, 'problem')}, "
            f"and clearly worse on {lost or 'none'}."
        )
    if undecided := [test for test in tests if test.verdict == TOO_FEW]:
        family = max(sum(t.p is not None for t in each) for each in study.pairwise_tests.values())
        needed = seeds_needed(family, any(test.test == "sign" for test in undecided))
        which = f" in {len(undecided):,} of {len(tests):,} pairwise comparisons" * (len(tests) > 1)
        sentences.append(
            f"There were too few seeds for any test to show a difference{which}; "
            f"it takes {needed} of each stochastic solver."
        )
    return " ".join(sentences)


def _control(study: Study) -> str:
    control = study.experiment.control or ""
    tests = [test for each in study.control_tests.values() for test in each]
    parts = []
    for label, count in Counter(test.first for test in tests).items():
        won, lost = record_against(tests, label, control)
        parts.append(f"{label} {won}/{lost}/{count - won - lost}")
    return f"Problems better/worse/undecided against {control}: {'; '.join(parts)}." * bool(parts)


def _published(study: Study) -> list[str]:
    problems = with_published(study)
    if not problems:
        return []
    found = {each.problem.label: Counter(verdicts(each).values()) for each in problems}
    wrong = [label for label, counts in found.items() if set(counts) != {EFFICIENT}]
    total = sum(found.values(), Counter())
    printed = total.total() - total[UNPRINTED]
    text = (
        f"The points published by Lee (2002) make up the true front of "
        f"{len(problems) - len(wrong)} of {counted(len(problems), 'problem')}."
    )
    if not wrong:
        return [text]
    return [
        text,
        f"The errors are in {listed(wrong)}: {printed - total[EFFICIENT]} of all {printed} printed "
        f"points are not efficient, and the lists lack {counted(total[UNPRINTED], 'true point')}.",
    ]


def _slices(study: Study) -> str:
    problems = with_slices(study)
    if not problems:
        return ""
    labels = dict.fromkeys(view.label for each in problems for view in each.problem.slices)
    total = sum(len(each.reference) for each in problems)
    unseen = sum(int(hidden(each).sum()) for each in problems)
    return (
        f"Of {counted(total, 'efficient point')}, {unseen:,} ({unseen / total:.0%}) are hidden "
        f"from {listed(labels)}."
    )


def _series(study: Study, name: str) -> str:
    series = study.series[name]
    sizes = [each.problem.dimensions for each in series]
    groups: dict[int, list[str]] = {}
    for label in study.solvers:
        if any(label in each.samples for each in series):
            groups.setdefault(enough_up_to(series, label) or 0, []).append(label)
    reach = {0: "not on the smallest", sizes[-1]: "at every size"}
    parts = [
        f"{listed(labels)}: {reach.get(size, f'up to {size:,} dimensions')}"
        for size, labels in sorted(groups.items(), reverse=True)
    ]
    return (
        f"On the {name} problems, of {sizes[0]:,} to {sizes[-1]:,} dimensions, how far does "
        f"each solver keep {ENOUGH:.0%} of the hypervolume? {'; '.join(parts)}."
    )


def _caveats(study: Study) -> list[str]:
    sentences = []
    if inexact := [each for each in study.solved if not each.exact]:
        sentences.append(
            f"† No exact front is known for {with_gaps(inexact)}. The reference there is the best "
            "of all runs, so a ratio may flatter every solver. A gap is the most by which a "
            "reference can fall short of any plan, in every objective."
        )
    empty = [each for each in study.results if not len(each.reference)]
    if proven := [each.problem.label for each in empty if each.exact]:
        sentences.append(f"No plan meets the limits of {listed(proven)}.")
    if unproven := [each.problem.label for each in empty if each.samples and not each.exact]:
        sentences.append(f"No run found a feasible plan for {listed(unproven)}.")
    samples = [sample for each in study.solved for sample in each.samples.values()]
    if count := sum(sample.empty for sample in samples):
        sentences.append(f"{counted(count, 'run')} found no feasible plan, and scored the worst.")
    if (share := study.core_share) is not None and share < _FULL_CORE:
        sentences.append(
            f"Runs with a budget in seconds had a median {share:.0%} of a core, so they did less "
            "than they would on an idle machine."
        )
    for status, verb in (("failed", "failed"), ("not run", "had not been done")):
        if count := study.count_unfinished(status):
            sentences.append(f"{counted(count, 'run')} {verb}, so the results are incomplete.")
    groups = [missing for each in study.results for missing in each.unfinished]
    if skipped := dict.fromkeys(
        missing.solver for missing in groups if missing.status == "skipped"
    ):
        sentences.append(f"{listed(skipped)} could not take every problem.")
    return [" ".join(sentences)] if sentences else []


def _percent(ratio: float) -> str:
    """As many digits as keep a ratio under 1 from reading 100%."""
    return f"{show(float(value_text('hypervolume_ratio', ratio)) * 100, 12)}%"
