from dataclasses import replace

from tests.labs import made_up
from tolsel_evo.views.report.study_tables import enough_up_to
from tolsel_evo.views.report.summary import finding
from tolsel_evo.views.report.table import value_text

HIGH, LOW = [0.9 + n / 1000 for n in range(11)], [0.8 + n / 1000 for n in range(11)]


def words(*problems):
    return " ".join(finding(made_up(*problems)))


def test_a_clear_winner_is_named_first_with_its_evidence():
    text = words(*[{"weak": LOW, "strong": HIGH}] * 6)
    assert text.startswith("strong ranked first over 6 problems. It reached 90.5% of")
    assert "unlikely to be chance (Friedman's test, p = 0.014)" in text
    assert "clearly better than weak on 6 problems, and clearly worse on none" in text


def test_too_few_seeds_claim_no_difference():
    text = words({"weak": LOW[:2], "strong": HIGH[:2]})
    assert "too few seeds" in text
    assert "clearly" not in text


def test_a_narrow_lead_could_be_chance():
    assert "could be chance" in words(*[{"a": 0.9, "b": 0.8}] * 3, *[{"a": 0.8, "b": 0.9}] * 2)


def test_equal_solvers_have_no_leader():
    text = words({"a": [1.0, 1.0], "b": 1.0})
    assert text.startswith("No solver led on p0")
    assert "Each found the whole exact front, in every run" in text
    assert "in most runs" in words({"a": [1.0, 1.0, 0.5], "b": 1.0})


def test_a_ratio_reads_one_only_if_it_is():
    for ratio in (0.99994, 0.99995, 0.99996, 0.9999999, 1 - 1e-12):
        assert float(value_text("hypervolume_ratio", ratio)) < 1
    assert "99.99" in words({"a": 0.9999999})


def test_a_solver_is_enough_only_up_to_its_first_shortfall():
    study = made_up({"a": 1.0}, {"a": 0.995}, {"a": 0.98}, {"a": 1.0})
    series = [
        replace(each, problem=each.problem.model_copy(update={"dimensions": size}))
        for each, size in zip(study.results, (10, 20, 50, 100), strict=True)
    ]
    assert [enough_up_to(series, "a", least) for least in (0.999, 0.99, 0.9)] == [10, 20, 100]
