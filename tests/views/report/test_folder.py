import base64
import html
import json
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from tests.labs import InProcess, config, rows_of, studied
from tolsel_evo.lab.comparison import best_solvers
from tolsel_evo.lab.store import Store
from tolsel_evo.views.figures import COLOURS
from tolsel_evo.views.report.axes import SolverStyle
from tolsel_evo.views.report.drawing import Drawing, draw
from tolsel_evo.views.report.folder import write_report
from tolsel_evo.views.report.latex import latex_table
from tolsel_evo.views.report.ratio_figures import draw_boxes
from tolsel_evo.views.report.table import ReportTable, percent_text

NAMES = ["=1+1 </script><b>", r"_[a] \input{x} 5% & $#^~", '*Müller Ø σ 轴--"ą']
PROBLEMS = f"""source = "lee-a"
label = {json.dumps(NAMES[0])}
slices = [{{ model = 1 }}]
[[problem]]
source = "lee-a"
model = 3
published = true
label = "../all"
series = "$x"
[[problem]]
generate = {{ dimensions = 9 }}
minimize = "cost"
series = "$x"
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """One to three objectives, empty runs, and names that are hostile to each format."""
    folder = tmp_path_factory.mktemp("report")
    solvers = [
        f'name = "random"\nevaluations = 1\nlabel = {json.dumps(NAMES[1])}',
        f'name = "exact"\nlabel = {json.dumps(NAMES[2])}',
    ]
    top = f'name = {json.dumps(NAMES[0])}\nseeds = 4\nfigures = "svg"'
    store = Store(folder / "out")
    study = studied(config(folder, top, PROBLEMS, solvers), store)
    write_report(study, store, InProcess())
    return study, store


def test_the_page_is_whole_in_itself_and_names_stay_text(report):
    study, store = report
    page = (store.folder / "report.html").read_text(encoding="utf-8")
    assert not re.search('<script|</script|<b>|(src|href)="(?!data:|#)', page)
    assert all(name in html.unescape(page) for name in NAMES)
    assert page.index("Friedman") < page.index("<table")
    for anchor in re.findall('href="#([^"]+)"', page):
        assert f'id="{anchor}"' in page
    embedded = {base64.b64decode(each) for each in re.findall('base64,([^"]+)"', page)}
    assert embedded == {path.read_bytes() for path in store.folder.glob("figures/*.svg")}
    assert len(embedded) == 5 + 4 + 2 + 3
    assert any(sample.empty for each in study.results for sample in each.samples.values())


def test_a_solver_has_one_colour_and_its_name_in_every_figure(report):
    for path in report[1].folder.glob("figures/*.svg"):
        if not path.stem.endswith(("slices", "map", "fronts")):
            assert "Müller" in "".join(ElementTree.parse(path).getroot().itertext()), path
            used = {c for c in COLOURS[:-1] if c.lower() in path.read_text(encoding="utf-8")}
            assert COLOURS[1] in used <= set(COLOURS[:2]), path


def test_csv_has_its_columns_and_no_formula(report):
    row = rows_of(report[1].folder / "runs.csv", without=())[0]
    assert list(row)[:10] == [
        *("problem", "solver", "seed", "evaluations", "seconds", "points"),
        *("hypervolume_ratio", "igd_plus", "epsilon", "coverage"),
    ]
    for path in report[1].folder.rglob("*.csv"):
        assert not any(cell.startswith("=") for r in rows_of(path) for cell in r.values()), path
    assert row["problem"] == f"'{NAMES[0]}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_tables_compile(report, tmp_path):
    shutil.copytree(report[1].folder / "tables", tmp_path, dirs_exist_ok=True)
    long = ReportTable(
        "all-wins", NAMES[1], NAMES[2], NAMES, [NAMES[::-1], NAMES[1:] + NAMES[:1]] * 40
    )
    (tmp_path / "all-wins.tex").write_text(latex_table(long), encoding="ascii")
    command = [
        "pdflatex",
        "-no-shell-escape",
        "-interaction=batchmode",
        "-halt-on-error",
        "all.tex",
    ]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True).returncode
    log = (tmp_path / "all.log").read_text(errors="replace")
    assert status == 0, log[-1500:]
    assert not re.search("Overfull|Float too large", log)


def test_a_latex_table_takes_a_column_the_page_or_several_floats():
    def floats(columns, rows):
        cells = [[f"r{row}c{column}.0000" for column in range(columns)] for row in range(rows)]
        text = latex_table(ReportTable("t", "T", "", ["h"] * columns, cells))
        assert all(cell in text for row in cells for cell in row)
        return re.findall(r"begin\{(table\*?)\}", text)

    assert (floats(4, 9), floats(9, 9)) == (["table"], ["table*"])
    assert (floats(22, 9), floats(2, 80)) == (["table*"] * 2, ["table"] * 2)


def test_a_figure_is_as_wide_as_a_column_or_the_page(report):
    widths = {ElementTree.parse(p).getroot().get("width") for p in report[1].folder.glob("*/*.svg")}
    assert widths == {"252pt", "515.52pt"}


def test_the_figures_of_thirty_solvers_fit_a_page(report, tmp_path):
    study, _ = report
    sample = next(iter(study.results[0].samples.values()))
    crowded = replace(study.results[0], samples={f"solver {n}": sample for n in range(30)})
    styles = {label: SolverStyle(n) for n, label in enumerate(crowded.samples)}
    draw((Drawing("", "", "", draw_boxes, (crowded, styles)), [tmp_path / "boxes.svg"]))
    height = ElementTree.parse(tmp_path / "boxes.svg").getroot().get("height")
    assert float(height.removesuffix("pt")) < 640


def test_the_map_tells_a_proof_from_a_score(report):
    root = ElementTree.parse(report[1].folder / "figures" / "all-map.svg").getroot()
    texts = [each.strip() for each in root.itertext()]
    assert sum(bool(re.fullmatch(r"✓[\d.]+ s", each)) for each in texts) == 3
    for results in report[0].results:
        assert best_solvers(results) == [NAMES[2]]
        assert percent_text(results.samples[NAMES[1]].median()) in texts


def test_any_number_of_solvers_differ_without_colour():
    markers = [SolverStyle(number).marker for number in range(60)]
    assert len({(each["marker"], each.get("mfc") == "white") for each in markers}) == 60


def test_only_a_missing_figure_is_drawn_again(report):
    study, store = report
    drawn = []

    class Counting(InProcess):
        def map(self, function, jobs):
            drawn.extend(jobs)
            return super().map(function, jobs)

    (store.folder / "figures" / "all-ranking.svg").unlink()
    write_report(study, store, Counting())
    assert drawn == ["all-ranking"]
