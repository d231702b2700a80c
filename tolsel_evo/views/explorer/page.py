"""The page, put together from its template, style, scripts and data."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from tolsel_evo.choosing.front_words import shortfall
from tolsel_evo.files.writing import check_output, write_text
from tolsel_evo.model.errors import InfeasibleError, InputError
from tolsel_evo.model.result import Result
from tolsel_evo.results.reading import SavedResult, read_result
from tolsel_evo.views.explorer.payload import packed, payload

PAGE_SUFFIXES = (".html", ".htm")

Source = Result | str | Path

# They share one scope, and the last one starts the page.
_SCRIPTS = (
    "elements",
    "numbers",
    "front",
    "choosing",
    "shares",
    "state",
    "limits",
    "layers",
    "traces",
    "cloud",
    "pair_plot",
    "space_plot",
    "table",
    "download",
    "costs",
    "plan",
    "comparison",
    "drivers",
    "main",
)


def explore(
    result: Source, path: str | Path, *, overlays: Mapping[str, Source] | None = None
) -> None:
    """Write a page for choosing a plan: one HTML file that needs no network.

    Args:
        result: From `solve` or `read_result`, or the path of a saved result.
        path: The file to write, which ends in .html.
        overlays: Other fronts to draw over it, by name. Each is given as `result` is.

    Raises:
        InputError: The path or a saved result is wrong, or an overlay lacks an objective.
        InfeasibleError: The front is empty.

    Examples:
        >>> import tempfile
        >>> import tolsel_evo as ts
        >>> problem = ts.load("lee-b", model=1)
        >>> others = {"slope 1": ts.solve(problem, "slope1")}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ts.explore(ts.solve(problem), f"{folder}/page.html", overlays=others)
    """
    import jinja2

    check_output(Path(path), PAGE_SUFFIXES)
    if not isinstance(overlays, Mapping | None):
        raise InputError("overlays needs a name for each front", 'pass {"name": result}')
    saved = _as_saved(result)
    if not len(saved):
        raise InfeasibleError("the front is empty, so there is no plan to explore", "ease a limit")
    data = payload(saved, {name: _as_saved(each) for name, each in (overlays or {}).items()})
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    # Sorting keys, Jinja's default, would take the criteria out of their order.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.from_string(_asset("page.html")).render(
        data=data,
        header=saved.header,
        shortfall=shortfall(saved.header.gap, saved.header.truncated),
        style=_asset("page.css"),
        script="\n".join(_asset(f"scripts/{name}.js") for name in _SCRIPTS),
        plotly=packed((files("plotly") / "package_data" / "plotly.min.js").read_bytes()),
    )
    write_text(Path(path), page.encode(errors="replace").decode())


def _as_saved(source: Source) -> SavedResult:
    if isinstance(source, str | Path):
        return read_result(source)
    if not isinstance(source, Result):
        raise InputError(
            f"explore takes a Result or a saved result's path, not a {type(source).__name__}"
        )
    return SavedResult.of(source)


def _asset(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")
