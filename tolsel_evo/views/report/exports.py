"""The results in full precision, for other programs: a row a run, a solver or a pair."""

import json
import math
from collections.abc import Iterator

from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.lab.comparison import duels
from tolsel_evo.lab.indicators import INDICATORS
from tolsel_evo.views.report.study import Study

Row = dict[str, object]

_EFFORT = ("evaluations", "seconds", "points")
_SPREAD = ("_min", "_q1", "", "_q3", "_max")
_RUN = ("problem", "solver", "seed", *_EFFORT, *INDICATORS, "reference", "truncated")
_SUMMARY = (
    *("problem", "solver", "runs", *_EFFORT),
    *(name + part for name in INDICATORS for part in ("", "_q1", "_q3", "_min", "_max")),
    *("whole_runs", "empty_runs", "truncated_runs", "reference", "reference_points"),
)
_PAIR = ("problem", "indicator", "first", "second", "test", "a12", "p", "adjusted_p", "verdict")


def runs_csv(study: Study) -> str:
    return _csv(_RUN, _runs(study))


def summary_csv(study: Study) -> str:
    return _csv(_SUMMARY, _summaries(study))


def pairs_csv(study: Study) -> str:
    return _csv((*_PAIR, "reference"), _pairs(study))


def comparison_json(study: Study) -> str:
    """The results on one problem. JSON has no infinity, so that is null."""
    (results,) = study.results
    reference = {"exact": results.exact, "points": len(results.reference)}
    whole = {
        "format": 1,
        "problem": results.problem.label,
        "objectives": results.problem.objectives,
        "reference": reference,
        "solvers": _plain(_summaries(study)),
        "runs": _plain(_runs(study)),
        "pairs": _plain(_pairs(study)),
        "unfinished": [gap._asdict() for gap in results.unfinished],
    }
    return json.dumps(whole, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _runs(study: Study) -> Iterator[Row]:
    for each in study.results:
        for label, sample in each.samples.items():
            for run in sample.runs:
                yield {
                    "problem": each.problem.label,
                    "solver": label,
                    "seed": run.seed,
                    **{name: run.value(name) for name in (*_EFFORT, *INDICATORS)},
                    "seconds": round(run.value("seconds"), 6),
                    "reference": each.reference_kind,
                    "truncated": run.record.facts.truncated,
                }


def _summaries(study: Study) -> Iterator[Row]:
    for each in study.results:
        for label, sample in each.samples.items():
            row: Row = {"problem": each.problem.label, "solver": label, "runs": len(sample.runs)}
            row |= {name: round(sample.median(name), 6) for name in _EFFORT}
            for name in INDICATORS:
                row |= zip((name + part for part in _SPREAD), sample.quartiles(name), strict=True)
            yield row | {
                "whole_runs": sample.whole,
                "empty_runs": sample.empty,
                "truncated_runs": sample.truncated,
                "reference": each.reference_kind,
                "reference_points": len(each.reference),
            }


def _pairs(study: Study) -> Iterator[Row]:
    for each in study.results:
        for name in INDICATORS:
            for duel in duels(each, name):
                place = {"problem": each.problem.label, "indicator": name}
                yield place | vars(duel) | {"reference": each.reference_kind}


def _csv(columns: tuple[str, ...], rows: Iterator[Row]) -> str:
    def cell(value: object) -> object:
        return str(value).lower() if isinstance(value, bool) else value

    return csv_text([columns, *([cell(row[name]) for name in columns] for row in rows)])


def _plain(rows: Iterator[Row]) -> list[Row]:
    return [{key: None if v == math.inf else v for key, v in row.items()} for row in rows]
