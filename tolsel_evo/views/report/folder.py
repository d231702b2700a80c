"""Writes the report's files, draws only what changed, and clears away only what it made."""

import base64
import codecs
import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib import metadata, resources
from pathlib import Path

from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import PARTIAL_SUFFIX, write_text
from tolsel_evo.lab.experiment import Experiment
from tolsel_evo.lab.hashing import digest
from tolsel_evo.lab.pool import Pool, WorkerFailure
from tolsel_evo.lab.store import Store
from tolsel_evo.model.errors import InputError, TolselError
from tolsel_evo.model.settings import setting
from tolsel_evo.views.report.axes import solver_styles
from tolsel_evo.views.report.contents import (
    Section,
    overall_sections,
    problem_section,
    setup_section,
)
from tolsel_evo.views.report.drawing import Drawing, draw
from tolsel_evo.views.report.exports import pairs_csv, runs_csv, summary_csv
from tolsel_evo.views.report.latex import document, latex_table
from tolsel_evo.views.report.study import OVERALL, Study, file_stems
from tolsel_evo.views.report.summary import summary
from tolsel_evo.views.report.table import problem_cell

PAGE = "report.html"
_FILES = (PAGE, "runs.csv", "summary.csv", "pairs.csv", "config-used.toml", "versions.txt")
_FOLDERS = ("figures", "tables")
_STYLE_REVISION = 3
"""Raise it when figures are drawn differently, so that stored ones are drawn again."""

Written = dict[str, list[str]]
"""By path within the folder: the stamp of what a file was made from, and the hash of its bytes."""


def check_folder(store: Store, experiment: Experiment, inputs: Iterable[Path]) -> None:
    """Refuse, before any run, a folder where the report would replace someone else's file."""
    folder = store.folder
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file", "name a folder", place=setting("out"))
    stems = [f"{OVERALL}[-.]", *(f"{stem}-" for stem in file_stems(experiment).values())]
    patterns = [*_FILES, "experiment.json", *(f"{f}/{stem}*" for f in _FOLDERS for stem in stems)]
    started, read = store.started, {path.resolve() for path in inputs}
    for path in (path for pattern in patterns for path in folder.glob(pattern)):
        if not started or path.resolve() in read:
            raise InputError(
                f"{path} is not from an experiment, and would be overwritten",
                f"move it, or choose another folder with {setting('out')}",
            )


def write_report(
    study: Study,
    store: Store,
    pool: Pool,
    progress: Callable[[float], None] = lambda share: None,
    *,
    redraw: bool = False,
) -> None:
    folder, before = store.folder, store.cached("written")
    overall = [each for each in overall_sections(study) if each.all_tables or each.drawings]
    problems = [problem_section(study, each) for each in study.results]
    setup = setup_section(study)
    versions = _versions(study)

    texts = {
        "runs.csv": runs_csv(study),
        "summary.csv": summary_csv(study),
        "pairs.csv": pairs_csv(study),
        "config-used.toml": study.experiment.config,
        "versions.txt": "".join(f"{name}: {found}\n" for name, found in versions.items()),
    }
    written = _write(folder, texts | _table_texts([*overall, setup], problems))
    drawings = [drawing for each in (*overall, *problems) for drawing in each.drawings]
    written |= _draw(study, folder, drawings, {} if redraw else before, pool, progress)
    page = _page(study, folder, overall=overall, problems=problems, setup=setup, versions=versions)
    written |= _write(folder, {PAGE: page})
    _clear(folder, before, written)
    if written != before:
        store.cache("written", written)


def _table_texts(overall: list[Section], problems: list[Section]) -> dict[str, str]:
    tables = [table for section in (*overall, *problems) for table in section.all_tables]
    texts = {f"tables/{table.name}.tex": latex_table(table) for table in tables}
    texts[f"tables/{OVERALL}.tex"] = document(tables)
    for table in tables:
        # summary.csv and pairs.csv hold these in full precision.
        if not table.name.endswith(("-summary", "-pairs")):
            texts[f"tables/{table.name}.csv"] = csv_text([table.headers, *table.rows])
    return texts


def _write(folder: Path, texts: Mapping[str, str]) -> Written:
    written = {}
    for name, text in texts.items():
        wanted = hashlib.sha256(text.encode()).hexdigest()
        if _hash(folder / name) != wanted:
            write_text(folder / name, text)
        written[name] = ["", wanted]
    return written


def _draw(
    study: Study,
    folder: Path,
    drawings: list[Drawing],
    before: Written,
    pool: Pool,
    progress: Callable[[float], None],
) -> Written:
    stamps: dict[str, str] = {}
    jobs, version = {}, metadata.version("tolsel-evo")
    for drawing in drawings:
        stamp = digest(drawing.stamp, version, _STYLE_REVISION)
        names = [f"figures/{drawing.name}.{kind}" for kind in study.experiment.figures]
        stamps |= dict.fromkeys(names, stamp)
        if stale := [folder / n for n in names if before.get(n) != [stamp, _hash(folder / n)]]:
            jobs[drawing.name] = (drawing, stale)
    for done, (name, outcome) in enumerate(pool.map(draw, jobs), 1):
        if isinstance(outcome, WorkerFailure):
            raise TolselError(f"{name} wasn't drawn: {outcome.reason}; run `tolsel report` again")
        progress(done / len(jobs))
    return {name: [stamp, _hash(folder / name)] for name, stamp in stamps.items()}


def _page(study: Study, folder: Path, **parts: object) -> str:
    import jinja2

    def embedded(drawing: Drawing) -> str:
        # As an image, an SVG keeps its ids to itself and can run no script.
        content = (folder / "figures" / f"{drawing.name}.svg").read_bytes()
        return f"data:image/svg+xml;base64,{base64.b64encode(content).decode()}"

    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Template(
        source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return template.render(
        experiment=study.experiment,
        finding=summary(study),
        runs=sum(len(sample.runs) for each in study.results for sample in each.samples.values()),
        styles=solver_styles(study.experiment),
        anchors={problem_cell(e): f"problem-{study.stems[e.problem.label]}" for e in study.results},
        embedded=embedded,
        **parts,
    )


def _versions(study: Study) -> dict[str, str]:
    """What the runs were made with. Stored runs may be older than what is installed."""
    found: dict[str, set[str]] = {}
    samples = (sample for each in study.results for sample in each.samples.values())
    for run in (run for sample in samples for run in sample.runs):
        for name, version in run.record.metadata.versions.items():
            found.setdefault(name, set()).add(version)
    return {name: ", ".join(sorted(versions)) for name, versions in found.items()}


def _clear(folder: Path, before: Written, written: Written) -> None:
    """Remove the figures and tables of an earlier config, unless someone has changed them."""
    for path in [path for inner in _FOLDERS for path in (folder / inner).glob("*")]:
        name = path.relative_to(folder).as_posix()
        ours = name in before and name not in written and before[name][1] == _hash(path)
        if ours or path.name.endswith(PARTIAL_SUFFIX):
            with suppress(OSError):
                path.unlink()


def _hash(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes().removeprefix(codecs.BOM_UTF8)).hexdigest()
    except OSError:
        return ""
