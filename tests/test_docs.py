"""The commands and code in the README and docs/ run, and their links lead somewhere."""

import re
import shlex
import shutil
import sys

import pytest

from tests.oracle import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
