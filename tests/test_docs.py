"""The commands and code in the README and docs/ run, and their links lead somewhere."""

import json
import re
import shlex
import shutil
import sys

import pytest

from tests.oracle import ROOT
from tolsel_evo.model import criteria
from tolsel_evo.model.criteria.registry import CRITERIA

CONTRIBUTING = ROOT / "CONTRIBUTING.md"
PAGES = [ROOT / "README.md", CONTRIBUTING, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:as `(?P<file>[\w.]+)`:\n\n)?^```(?P<kind>\w*)\n(?P<text>.*?)^```", re.M | re.S
)


def steps(page):
    blocks = BLOCK.finditer(page.read_text(encoding="utf-8"))
    return [each for each in blocks if each["file"] or each["kind"] in ("console", "python")]


@pytest.mark.parametrize("page", [page for page in PAGES if steps(page)], ids=lambda p: p.name)
def test_examples_run(page, tolsel, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for step in steps(page):
        if step["file"]:
            (tmp_path / step["file"]).write_text(step["text"], encoding="utf-8")
        elif step["kind"] == "python":
            exec(compile(step["text"], page.name, "exec"), {"__name__": "example"})
        else:
            for line in re.findall(r"^\$ (.*)", step["text"], re.M):
                program, *arguments = shlex.split(line, comments=True)
                outcome = tolsel(*arguments)
                assert (program, outcome.status) == ("tolsel", 0), f"{line}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_figures_are_filled_in(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"<!-- figures: .* -->\n<!-- end -->", text)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_a_new_criterion_is_one_file_and_one_registry_line(tolsel, tmp_path, monkeypatch):
    (file,) = steps(CONTRIBUTING)
    (line,) = re.findall(r'^"(\w+)": "(.+)",$', CONTRIBUTING.read_text(encoding="utf-8"), re.M)
    (tmp_path / file["file"]).write_text(file["text"], encoding="utf-8")
    monkeypatch.setattr(criteria, "__path__", [*criteria.__path__, str(tmp_path)])
    monkeypatch.setitem(CRITERIA, *line)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(
        "dimension,process,after,tolerance,cost\n"
        "bore,drill,,0.1,1\nbore,ream,drill,0.02,2\nbore,broach,,0.02,5\npin,turn,,0.01,1\n"
    )
    problem = "t.csv", "--minimize", "cost,operations", "--limit", "tolerance=0.05"
    for solver in ("auto", "exact", "milp", "annealing"):
        front = json.loads(tolsel("solve", *problem, "--solver", solver, "--format", "json").out)
        assert [(each["cost"], each["operations"]) for each in front["front"]] == [(4, 3), (6, 2)]
    assert tolsel("solve", *problem, "--pick", "knee", "--out", "plan.xlsx").status == 0
    assert tolsel("explore", *problem, "--out", "page.html").status == 0
    assert '"operations"' in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_each_sheet_of_the_stack_up_page_gives_the_result_beneath_it(tolsel, tmp_path):
    text = (ROOT / "docs" / "stack-up-sheets.md").read_text(encoding="utf-8")
    sheets = re.findall(r"```csv\n([^`]*)```\n\nResult: (.*)\.", text)
    assert len(sheets) == text.count("```csv") > 0
    for sheet, result in sheets:
        (path := tmp_path / "sheet.csv").write_text(sheet, encoding="utf-8")
        stacks = json.loads(tolsel("analyze", path, "--format", "json").out)["stacks"]
        found = [f"{each['mean']:g} ±{each['tolerance']['worst-case']:g}" for each in stacks]
        assert " and ".join(found) == result, sheet
