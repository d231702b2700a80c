"""The page in a real browser, against what Python works out for the same front."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from tests.hostile import NAMES, hostile_problem
from tests.oracle import BENCHMARKS, DATA, brute_front
from tests.parts import EXAMPLES, Risk, lossy_shop
from tolsel_evo.choosing.reasons import reasons_for
from tolsel_evo.choosing.rules import knee_row, pick
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import plant
from tolsel_evo.problems.loading import load
from tolsel_evo.results.plan_files import read_plan
from tolsel_evo.results.saving import save_result
from tolsel_evo.solvers.run import solve

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


def settle(page):
    """Wait until the views that follow a pause have caught up."""
    page.evaluate(
        "new Promise(done => requestAnimationFrame(() => setTimeout(done, 300)))",
    )


def cells(page, rows):
    settle(page)
    return page.eval_on_selector_all(
        rows, "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def shown_plan(page):
    return [row[1] for row in cells(page, "#plan tbody tr")]


def place_of(page, x, y):
    """Where Plotly's own axes put a point of the first plot."""
    page.locator(".pair").first.scroll_into_view_if_needed()
    return page.locator(".pair .plot").first.evaluate(
        """(plot, [x, y]) => {
            const { xaxis, yaxis } = plot._fullLayout, { left, top } = plot.getBoundingClientRect();
            return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x, y],
    )


def download(page, folder):
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(folder / "plan.csv")
    return folder / "plan.csv"


def test_slide_click_pin_and_download(opened, tmp_path):
    problem = load("lee-b")
    result = solve(problem, "enumerate")
    page = opened(result)
    assert page.inner_text("#standing").startswith("Exact")
    assert "needs WebGL" in page.inner_text("#space")
    assert shown_plan(page) == pick(result)["plan"]

    page.get_by_label("Slide the limit on tolerance").fill("0.023")
    within = [point for point in result.front if point["tolerance"] <= 0.023]
    assert [float(row[1]) for row in cells(page, "#table tbody tr")] == [p["cost"] for p in within]
    assert page.inner_text("#in-view") == f"{len(within)} of {len(result.front)} plans in view"
    same = [d for d in range(6) if len({point["plan"][d] for point in within}) == 1]
    assert page.locator("#fixed span").all_inner_texts() == [
        f"{problem.dimensions[d]}: {within[0]['plan'][d]}" for d in same
    ]

    page.get_by_role("button", name="cheapest").click()
    assert shown_plan(page) == within[0]["plan"]
    page.click("#pin")
    target = next(point for point in within if (point["cost"], point["time"]) == (43, 19))
    page.mouse.click(*place_of(page, 43, 19))
    assert shown_plan(page) == target["plan"]
    page.click("#pin")
    page.get_by_role("button", name="fastest").click()
    both = zip(problem.dimensions, within[0]["plan"], target["plan"], strict=True)
    assert cells(page, "#comparison .differs") == [[d, a, b, ""] for d, a, b in both if a != b]
    assert read_plan(download(page, tmp_path), problem.assembly) == pick(result, "time")["plan"]

    page.click("#sort-2")
    page.click("#sort-2")
    times = sorted((point["time"] for point in within), reverse=True)
    assert [float(row[2]) for row in cells(page, "#table tbody tr")] == times

    page.get_by_label("Limit on cost", exact=True).fill("1")
    assert cells(page, "#table tbody tr") == []
    assert "breaks your limits" in page.inner_text("#plan-head")
    page.click("#reset")
    settle(page)
    assert page.inner_text("#in-view").startswith(f"{len(result.front)} of")

    page.mouse.move(*place_of(page, 42, 20))
    page.mouse.down()
    page.mouse.move(*place_of(page, 46, 17.5), steps=3)
    page.mouse.up()
    settle(page)
    costs_shown = "document.querySelector('.pair .plot').layout.xaxis.range"
    assert page.evaluate(costs_shown) == pytest.approx([42, 46], abs=0.2)
    page.mouse.click(*place_of(page, 43, 19))
    assert shown_plan(page) == target["plan"]
    page.mouse.dblclick(*place_of(page, 45, 19.5))
    settle(page)
    assert page.evaluate(costs_shown)[0] < result.front[0]["cost"]


def test_slices_are_the_two_objective_fronts_and_overlays_are_drawn(opened):
    other = solve(load("lee-b"), "random", evaluations=30)
    page = opened(solve(load("lee-b"), "enumerate"), overlays={"<b>luck": other})
    for model in ("Model 1", "Model 2"):
        page.get_by_label(model).check()
    settle(page)
    drawn = page.eval_on_selector_all(
        ".pair .plot", "plots => plots.map(p => p.data.map(t => t.x.map((x, k) => [x, t.y[k]])))"
    )
    assert drawn[0][0] == other.front.points[:, :2].tolist()
    assert drawn[0][1] == [list(point) for point in brute_front(load("lee-b", model=1))]
    assert drawn[1][2] == [list(point) for point in brute_front(load("lee-b", model=2))]
    found = set(map(tuple, other.front.points.tolist())) & set(brute_front(load("lee-b")))
    assert f"<b>luck {len(other.front)} points, {len(found)} of them" in page.inner_text("#layers")


def test_names_stay_text_in_every_view_and_the_download(opened, tmp_path):
    problem = hostile_problem()
    result = solve(problem, "enumerate")
    page = opened(result, webgl=True)
    page.wait_for_selector("#space canvas")
    parts = cells(page, "#plan tbody tr")
    assert [row[0] for row in parts] == list(NAMES)
    assert [row[1] for row in parts] == pick(result)["plan"]
    assert page.inner_text("h1") == problem.name
    assert page.locator(".xtitle").first.text_content() == "cost (<a href='x'>$</a>)"
    assert page.evaluate("window.ran") is None
    assert page.locator("main img, main a, header i").count() == 0

    path = download(page, tmp_path)
    assert read_plan(path, problem.assembly) == pick(result)["plan"]
    with path.open(encoding="utf-8-sig", newline="") as lines:
        risky = {cell for row in csv.reader(lines) for cell in row if cell[:1] in "=+-@"}
    assert risky == {"-1"}


def test_shares_with_set_ups_and_roots_are_those_of_python(opened, tmp_path):
    loaded = load(BENCHMARKS / "cell-20.toml")
    stacks = tuple(replace(stack, model="spotts") for stack in loaded.assembly.stacks)
    problem = Problem(replace(loaded.assembly, stacks=stacks), ("cost", "time"))
    result = solve(problem, "random", evaluations=3000)
    page = opened(result)
    assert page.inner_text("#standing").startswith("Not exact")
    assert page.locator("figure").count() == 1

    parts = reasons_for(result.front, knee_row(result.front.points)).parts
    assert any(part.dimension is None for part in parts)
    with download(page, tmp_path).open(newline="") as lines:
        for row, part in zip(csv.DictReader(lines), parts, strict=True):
            assert row["process"] == part.process
            shares = {name: float(row[f"share of {name}"]) for name in part.shares}
            assert shares == pytest.approx(part.shares, abs=1e-6)

    costs = result.front.totals["cost"]
    drivers = {row[0]: row[2] for row in cells(page, "#drivers tbody tr")}
    for dimension, chosen in zip(problem.assembly.dimensions, result.front.plans.T, strict=True):
        own = [float(dimension.processes[p].values["cost"]) for p in chosen]
        share = 100 * np.cov(own, costs)[0, 1] / np.var(costs, ddof=1)
        assert float(drivers.get(dimension.name, "0%")[:-1]) == pytest.approx(share, abs=0.51)


def test_a_long_front_of_100_dimensions_works_on_a_phone(opened):
    result = solve(load(BENCHMARKS / "shop-100-two.toml"), "random", evaluations=3000)
    page = opened(result, device=PHONE)
    page.touchscreen.tap(*place_of(page, *result.front.points[0].tolist()))
    assert shown_plan(page) == result.front[0]["plan"]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


def test_a_bare_result_of_one_point_opens(opened, tmp_path):
    bare = DATA / "results" / "bare.json"
    page = opened(bare)
    assert shown_plan(page) == json.loads(bare.read_text())["front"][0]["plan"]
    assert download(page, tmp_path).read_text() == "dimension,process\nshaft,grind\nhousing,bore\n"


@pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")
@pytest.mark.parametrize("make", [lambda: load(EXAMPLES / "pulley.toml"), lossy_shop])
def test_costs_and_loads_are_those_of_python(opened, make):
    result = solve(make())
    page, breakdown = opened(result), reasons_for(result.front, 0).breakdown

    def numbers(selector):
        rows = cells(page, f"{selector} tbody tr")
        return {
            row[0].split(" ×")[0]: [float(c.replace("–", "0") or 0) for c in row[1:]]
            for row in rows
        }

    dimensions, machines = numbers("#cost-by-dimension"), numbers("#machines")
    for name, amounts in breakdown.by_dimension():
        assert dimensions[name] == pytest.approx([*amounts, sum(amounts)], abs=0.006)
    for name, amounts in breakdown.by_machine():
        load = breakdown.loads[name].time if name else 0
        shown = machines[name or "no machine"]
        assert shown == pytest.approx([*amounts, sum(amounts), load], abs=0.006)
    assert page.inner_text("#machines .busiest").startswith("lathe")


def test_a_saved_function_on_a_log_scale_and_every_stack_have_sliders(opened, tmp_path):
    problem = load(EXAMPLES / "gearbox.toml", minimize="cost,risk", criteria={"risk": Risk})
    result = solve(problem, "random", evaluations=3000)
    save_result(replace(result, find_gap=None), tmp_path / "r.json")
    page, points = opened(tmp_path / "r.json"), list(result.front)
    assert page.evaluate("document.querySelector('.pair .plot').layout.yaxis.type") == "log"
    target = points[-2]
    page.mouse.click(*place_of(page, target["cost"], np.log10(target["risk"])))
    assert shown_plan(page)[: len(target["plan"])] == target["plan"]

    power = int(np.log10(points[len(points) // 2]["risk"]))
    page.get_by_label("Slide the limit on risk").fill(str(power))
    settle(page)
    within = sum(point["risk"] <= 10.0**power for point in points)
    assert 0 < within < len(points)
    assert page.inner_text("#in-view").startswith(f"{within} of")
    for name in problem.assembly.stack_criteria:
        assert page.get_by_label(f"Slide the limit on {name}").count() == 1


def test_a_plants_stacks_fold_into_a_line_that_names_those_over_a_limit(opened):
    result = replace(solve(plant(12, 6, 9), "annealing", evaluations=500), find_gap=None)
    page = opened(result)
    assert page.locator("#plan-head .totals > div:visible").count() == 3
    assert page.inner_text("#more-totals summary") == "8 more totals: none is over a limit"
    first = reasons_for(result.front, knee_row(result.front.points)).parts[0]
    shares = {name: at for name, at in first.shares.items() if name.startswith("gap") and at}
    assert (
        cells(page, "#plan tbody tr")[0][-1]
        == "".join(f"{n}: {at:.0%}" for n, at in shares.items())
        != ""
    )
    page.click("#more-totals summary")
    page.click("#more-limits summary")
    page.get_by_label("Limit on gap 4", exact=True).fill("0")
    settle(page)
    assert page.inner_text("#more-totals summary") == "8 more totals: over the limit in gap 4"
    assert page.locator("#plan-head .totals > div:visible").count() == 11
