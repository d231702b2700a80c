"""What an experiment found, in plain words. No sentence claims more than the tests allow."""

from collections import Counter

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.comparison import BETTER, TOO_FEW, WORSE, Ranking
from tolsel_evo.lab.slices import hidden
from tolsel_evo.lab.statistics import ALPHA
from tolsel_evo.model.numbers import show
from tolsel_evo.views.report.published_tables import EFFICIENT, UNPRINTED, verdicts, with_published
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.study_tables import ENOUGH, enough_up_to, with_slices
from tolsel_evo.views.report.table import listed, small_text, value_text


def finding(study: Study) -> list[str]:
    """Short paragraphs, the main one first."""
    if not study.solved:
        return ["There is nothing to compare: no run gave a feasible plan.", *_caveats(study)]
    ranking = study.ranking
    if ranking is None:
        compared = [
            f"On {listed(each.problem.label for each, _ in study.samples(label))}, "
            f"{label} {_standing(study, label)}."
            for label in study.solvers
        ]
    else:
        best = ranking.friedman.mean_ranks.count(ranking.friedman.mean_ranks[0])
        leaders, others = ranking.solvers[:best], ranking.solvers[best:]
        compared = [_lead(study, ranking, leaders), _rest(study, ranking, others)]
        compared.append(_confidence(study, ranking, leaders, others))
    # What the config asked about in particular comes ahead of the ranking.
    asked = [*_published(study), _slices(study)]
    series = [_series(study, name) for name in study.series]
    return [each for each in (*asked, *compared, *series, *_caveats(study)) if each]


def _lead(study: Study, ranking: Ranking, leaders: list[str]) -> str:
    problems, tied = ranking.problems, len(leaders) > 1
    several = len(problems) > 1
    where = f"over {len(problems):,} problems" if several else f"on {problems[0].problem.label}"
    if len(leaders) == len(ranking.solvers):
        opening = f"No solver led {where}: {listed(leaders)} share the same rank."
    else:
        opening = f"{listed(leaders)} ranked {'equal first' if tied else 'first'} {where}."
    samples = [each.samples[label] for each in problems for label in leaders]
    if all(sample.median("coverage") == 1 for sample in samples):
        kind = "exact" if all(each.exact for each in problems) else "best known"
        front = f"the whole {kind} front" + (" of every problem" if several else "")
        runs = "every run" if all(each.whole == len(each.runs) for each in samples) else "most runs"
        return f"{opening} {'Each' if tied else 'It'} found {front}, in {runs}."
    if len({_standing(study, label) for label in leaders}) == 1:
        return f"{opening} {'Each' if tied else 'It'} {_standing(study, leaders[0])}."
    return f"{opening} {leaders[0]} {_standing(study, leaders[0])}."


def _standing(study: Study, label: str) -> str:
    samples = study.samples(label)
    worst, lowest = min(samples, key=lambda pair: pair[1].median())
    text = f"reached {_percent(study.typical(label))} of the reference's hypervolume"
    if lowest.median() == study.typical(label):
        return text
    return (
        f"{text} on a typical problem, and {_percent(lowest.median())} at worst "
        f"({worst.problem.label})"
    )


def _rest(study: Study, ranking: Ranking, others: list[str]) -> str:
    """The others in order, and what each end of the range costs."""
    sentences = []
    if others:
        parts: list[str] = []
        for label in others:
            samples = [each.samples[label] for each in ranking.problems]
            whole = sum(sample.median("coverage") == 1 for sample in samples)
            lowest = _percent(min(sample.median() for sample in samples))
            text = lowest if parts else f"{lowest} of the hypervolume"
            text = f"at worst {text}" if len(samples) > 1 else text
            text = f"{counted(whole, 'whole front')}; {text}" if whole else text
            parts.append(f"{label} ({text})")
        sentences.append(f"Then came {listed(parts)}.")
    seconds = {label: study.typical(label, "seconds") for label in ranking.solvers}
    quick, slow = min(seconds, key=seconds.__getitem__), max(seconds, key=seconds.__getitem__)
    times = {label: value_text("seconds", seconds[label]) for label in (quick, slow)}
    sentences.append(
        f"A typical run took from {times[quick]} s ({quick}) to {times[slow]} s ({slow})."
    )
    return " ".join(sentences)


def _confidence(study: Study, ranking: Ranking, leaders: list[str], others: list[str]) -> str:
    sentences = []
    test = ranking.friedman
    if test.p is not None and test.critical_difference is not None and others:
        ranks = dict(zip(ranking.solvers, test.mean_ranks, strict=True))
        behind = [s for s in others if ranks[s] - ranks[leaders[0]] > test.critical_difference]
        p = f"Friedman's test, p = {small_text(test.p)}"
        if test.p >= ALPHA:
            sentences.append(f"Over these problems the order could be chance ({p}).")
        else:
            sentences.append(f"Differences this large are unlikely to be chance ({p}).")
            if close := [label for label in others if label not in behind]:
                sentences.append(f"By rank alone, {listed(close)} can't be told from {leaders[0]}.")
    duels = [duel for each in study.duels.values() for duel in each]
    if len(leaders) == 1:
        sentences.append(_record(study, leaders[0], others[0]))
    if undecided := sum(duel.verdict == TOO_FEW for duel in duels):
        which = f" in {undecided:,} of {len(duels):,} pairwise comparisons" * (len(duels) > 1)
        sentences.append(f"There were too few seeds for any test to show a difference{which}.")
    return " ".join(sentences)


def _record(study: Study, leader: str, second: str) -> str:
    """How the first did against the second, problem by problem."""
    tally = Counter(
        (duel.verdict == BETTER) == (duel.first == leader)
        for each in study.duels.values()
        for duel in each
        if {duel.first, duel.second} == {leader, second} and duel.verdict in (BETTER, WORSE)
    )
    if not tally:
        opening = "No single problem shows a" if len(study.solved) > 1 else "There is no"
        return f"{opening} clear difference between {leader} and {second}."
    if len(study.solved) == 1:
        return f"{leader} is clearly {'better' if tally[True] else 'worse'} than {second}."
    return (
        f"{leader} was clearly better than {second} on {counted(tally[True], 'problem')}, "
        f"and clearly worse on {tally[False] or 'none'}."
    )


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
    if inexact := [each.problem.label for each in study.solved if not each.exact]:
        sentences.append(
            f"No exact front is known for {listed(inexact)}. The reference there is the best of "
            "all runs, so a ratio may flatter every solver."
        )
    empty = [each for each in study.results if not len(each.reference)]
    if proven := [each.problem.label for each in empty if each.exact]:
        sentences.append(f"No plan meets the limits of {listed(proven)}.")
    if unproven := [each.problem.label for each in empty if each.samples and not each.exact]:
        sentences.append(f"No run found a feasible plan for {listed(unproven)}.")
    samples = [sample for each in study.solved for sample in each.samples.values()]
    if count := sum(sample.empty for sample in samples):
        sentences.append(f"{counted(count, 'run')} found no feasible plan, and scored the worst.")
    for status, verb in (("failed", "failed"), ("not run", "had not been done")):
        if count := study.count_unfinished(status):
            sentences.append(f"{counted(count, 'run')} {verb}, so the results are incomplete.")
    gaps = [gap for each in study.results for gap in each.unfinished]
    if skipped := dict.fromkeys(gap.solver for gap in gaps if gap.status == "skipped"):
        sentences.append(f"{listed(skipped)} could not take every problem.")
    return [" ".join(sentences)] if sentences else []


def _percent(ratio: float) -> str:
    """As many digits as keep a ratio under 1 from reading 100%."""
    return f"{show(float(value_text('hypervolume_ratio', ratio)) * 100, 12)}%"
