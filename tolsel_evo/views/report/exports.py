"""The results in full precision, for other programs: a row a run, a solver or a pair."""

import json
import math
from collections.abc import Iterator

from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.lab.comparison import pairwise_tests
from tolsel_evo.lab.indicators import INDICATORS
from tolsel_evo.views.report.study import Study

Row = dict[str, object]

_EFFORT = ("evaluations", "seconds", "points")
_SPREAD = ("_min", "_q1", "", "_q3", "_max")
_RUN = (
    *("problem", "solver", "seed", *_EFFORT, *INDICATORS),
    *("reference", "truncated", "reference_gap", "discrepancies"),
)
_SUMMARY = (
    *("problem", "solver", "runs", *_EFFORT),
    *(name + part for name in INDICATORS for part in ("", "_q1", "_q3", "_min", "_max")),
    *("whole_runs", "empty_runs", "truncated_runs", "reference", "reference_points"),
    *("reference_gap", "flagged_runs", "enumerable", "against_control"),
)
_PAIR = ("problem", "indicator", "first", "second", "test", "a12", "p", "adjusted_p", "verdict")


def runs_csv(study: Study) -> str:
    return _csv(_RUN, run_rows(study))


def summary_csv(study: Study) -> str:
    return _csv(_SUMMARY, summary_rows(study))


def pairs_csv(study: Study) -> str:
    return _csv((*_PAIR, "reference"), pair_rows(study))


def comparison_json(study: Study) -> str:
    """The results on one problem. JSON has no infinity, so that is null."""
    (results,) = study.results
    reference = {"exact": results.exact, "points": len(results.reference)}
    whole = {
        "format": 1,
        "problem": results.problem.label,
        "objectives": results.problem.objectives,
        "reference": reference,
        "solvers": _plain(summary_rows(study)),
        "runs": _plain(run_rows(study)),
        "control": study.experiment.control,
        "pairs": _plain(pair_rows(study)),
        "unfinished": [missing._asdict() for missing in results.unfinished],
    }
    return json.dumps(whole, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def run_rows(study: Study) -> Iterator[Row]:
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
                    "truncated": run.record.metadata.truncated,
                    "reference_gap": each.gap,
                    "discrepancies": "; ".join(run.record.metadata.discrepancies),
                }


def summary_rows(study: Study) -> Iterator[Row]:
    for each in study.results:
        tests = study.control_tests.get(each.problem.label, ())
        verdicts = {test.first: test.verdict for test in tests}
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
                "reference_gap": each.gap,
                "flagged_runs": len(sample.flagged),
                "enumerable": each.enumerable,
                "against_control": verdicts.get(label),
            }


def pair_rows(study: Study) -> Iterator[Row]:
    for each in study.results:
        for name in INDICATORS:
            for pair in pairwise_tests(each, name):
                place = {"problem": each.problem.label, "indicator": name}
                yield place | vars(pair) | {"reference": each.reference_kind}


def _csv(columns: tuple[str, ...], rows: Iterator[Row]) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float) and math.isnan(value):
            return None
        return str(value).lower() if isinstance(value, bool) else value

    return csv_text([columns, *([cell(row[name]) for name in columns] for row in rows)])


def _plain(rows: Iterator[Row]) -> list[Row]:
    def finite(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return [{key: finite(value) for key, value in row.items()} for row in rows]
