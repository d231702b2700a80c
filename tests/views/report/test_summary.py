import re
from dataclasses import replace

from tests.labs import made_up
from tolsel_evo.lab.measures import Sample
from tolsel_evo.views.report.comparison_tables import control_table, matrix_table
from tolsel_evo.views.report.study_tables import enough_up_to
from tolsel_evo.views.report.summary import summary
from tolsel_evo.views.report.table import percent_text, value_text

HIGH, LOW = [0.9 + n / 1000 for n in range(11)], [0.8 + n / 1000 for n in range(11)]


def words(*problems):
    return " ".join(summary(made_up(*problems)))


def test_a_clear_winner_is_named_first_with_its_evidence():
    text = words(*[{"weak": LOW, "strong": HIGH}] * 6)
    assert text.startswith("strong beat weak over 6 problems. strong reached 90.5% of")
    assert "unlikely to be chance (Friedman's test, p = 0.031)" in text
    assert "clearly better than weak on 6 problems, and clearly worse on none" in text


def test_too_few_seeds_claim_no_difference():
    text = words({"weak": LOW[:2], "strong": HIGH[:2]})
    assert "too few seeds for any test to show a difference; it takes 4 of each" in text
    assert not re.search("clearly|beat|first", text)


def test_a_narrow_lead_could_be_chance():
    text = words(*[{"a": 0.9, "b": 0.8}] * 3, *[{"a": 0.8, "b": 0.9}] * 2)
    assert text.startswith("No test shows a winner over 5 problems among a and b.")
    assert "could be chance" in text


def test_a_win_is_claimed_only_over_those_that_a_test_puts_behind():
    close = [each - 0.0005 for each in HIGH]
    text = words({"a": HIGH, "b": close, "c": LOW})
    assert text.startswith("No test shows a winner on p0 among a and b; a beat c.")
    one_of_three = words({"a": HIGH, "b": LOW}, *[{"a": HIGH, "b": close}] * 2)
    assert "beat" not in one_of_three
    assert "differ most on p0, from 80.5% (b) to 90.5% (a)" in one_of_three


def test_problems_that_the_budget_covers_are_set_apart():
    study = made_up(*[{"a": HIGH, "b": LOW}] * 2, {"a": HIGH, "b": HIGH}, evaluations=40)
    large = study.results[2].problem.model_copy(update={"plans": "1,040"})
    study.results[2] = replace(study.results[2], problem=large)
    lead, caveat, *_ = summary(study)
    assert lead.startswith("a beat b over 3 problems")
    assert caveat.startswith("On 2 of the 3 problems the budget covers every plan")
    assert caveat.endswith("Without those: No test shows a winner on p2 among a and b.")


def test_an_unproven_reference_is_marked_with_its_gap_rounded_up():
    study = made_up({"a": 0.9, "b": 0.8}, {"a": 0.9, "b": 0.8})
    study.results[1] = replace(study.results[1], why_inexact="too large", gap=0.01401)
    table = matrix_table(study, "hypervolume_ratio")
    assert [row[0] for row in table.rows] == ["p0", "p1 †"]
    assert "p1 (gap 1.5%)" in table.note
    assert "p1 (gap 1.5%)" in summary(study)[-1]


def test_the_control_table_has_a_sign_for_each_other_solver():
    problems = [{"c": LOW, "up": HIGH, "down": 0.1}, {"c": HIGH, "up": HIGH, "down": LOW}]
    table = control_table(made_up(*problems, control="c"))
    assert table.headers == ["problem", "c", "up", "down"]
    assert [[cell.sign for cell in row[1:]] for row in table.cells[:2]] == [
        ["", "+", "−"],
        ["", "≈", "−"],
    ]
    assert table.rows[-1][2:] == ["1/0/1", "0/2/0"]
    assert "too few" in control_table(made_up({"c": LOW[:2], "up": HIGH[:2]}, control="c")).note


def test_a_control_needs_fewer_seeds_than_all_pairs_do():
    ratios = {"a": HIGH[:6], **{f"b{n}": LOW[:6] for n in range(7)}}
    assert "beat" not in words(ratios)
    assert summary(made_up(ratios, control="a"))[0].startswith("a beat b0, b1")


def test_timed_runs_on_a_busy_machine_are_pointed_out():
    def text(share, seconds):
        study = made_up({"a": 0.9})
        sample = study.results[0].samples["a"]
        (run,) = sample.runs
        record = replace(run.record, metadata=replace(run.record.metadata, core_share=share))
        timed = sample.solver.model_copy(update={"seconds": seconds})
        study.results[0].samples["a"] = Sample(timed, [replace(run, record=record)])
        return " ".join(summary(study))

    assert "had a median 40% of a core" in text(0.4, 1)
    assert "core" not in text(0.95, 1) + text(0.4, None) + text(None, 1)


def test_equal_solvers_have_no_leader():
    text = words({"a": [1.0, 1.0], "b": 1.0})
    assert text.startswith("No test shows a winner on p0")
    assert "a and b found the whole exact front, in every run" in text
    assert "in most runs" in words({"a": [1.0, 1.0, 0.5], "b": 1.0})


def test_a_ratio_reads_one_only_if_it_is():
    for ratio in (0.99994, 0.99995, 0.99996, 0.9999999, 1 - 1e-12):
        assert float(value_text("hypervolume_ratio", ratio)) < 1
        assert percent_text(ratio) == "99.99"
    assert [percent_text(each) for each in (1, 0.9899, 0.29, 0)] == ["100", "98.9", "29", "0"]
    assert "99.99" in words({"a": 0.9999999})


def test_a_solver_is_enough_only_up_to_its_first_shortfall():
    study = made_up({"a": 1.0}, {"a": 0.995}, {"a": 0.98}, {"a": 1.0})
    series = [
        replace(each, problem=each.problem.model_copy(update={"dimensions": size}))
        for each, size in zip(study.results, (10, 20, 50, 100), strict=True)
    ]
    assert [enough_up_to(series, "a", least) for least in (0.999, 0.99, 0.9)] == [10, 20, 100]
