"""MkDocs hooks: the pages that come from the code, and links to files outside docs/."""

import os
import re
from pathlib import Path

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import tolsel_evo
from tolsel_evo.cli.main import build_app

DOCS = Path(__file__).parent
ROOT = DOCS.parent
ROOT_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")
SECTIONS = {
    "Loading a problem": ("problems",),
    "Solving": ("solvers", "results.starting"),
    "Choosing a plan": ("choosing", "views.explorer"),
    "Saved results": ("results",),
    "Analysis and cost curves": ("analysis", "curves"),
    "Experiments and indicators": ("lab", "views"),
    "The model": ("model",),
    "Errors": ("model.errors",),
}
"""A public name stands under the heading with the longest prefix of its module."""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the README as the home page, and a copy of each file that a page links to."""
    sources = {Path(each.abs_src_path): each.src_uri for each in files.documentation_pages()}
    sources |= {ROOT / name: uri for name, uri in ROOT_PAGES.items()}

    def site_link(target: Path) -> str:
        if target in sources or target.is_relative_to(DOCS):
            return sources.get(target) or target.relative_to(DOCS).as_posix()
        uri = f"repository/{target.relative_to(ROOT).as_posix()}.txt"
        if target.is_file() and not files.get_file_from_path(uri):
            files.append(File.generated(config, uri, abs_src_path=str(target)))
        return uri

    for source, uri in sources.items():
        text = LINK.sub(
            lambda link, folder=source.parent: site_link(Path(os.path.normpath(folder / link[0]))),
            source.read_text(encoding="utf-8"),
        )
        if page := files.get_file_from_path(uri):
            files.remove(page)
        files.append(File.generated(config, uri, content=text))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Append the generated reference to the two pages that introduce one."""
    reference = {"api.md": api_reference, "commands.md": command_reference}.get(page.file.src_uri)
    return f"{markdown}\n{reference()}" if reference else markdown


def api_reference() -> str:
    headings = {prefix: heading for heading, each in SECTIONS.items() for prefix in each}
    sections = {heading: [f"## {heading}"] for heading in SECTIONS}
    for name, module in tolsel_evo._HOMES.items():
        prefix = max(filter(module.startswith, headings), key=len)
        sections[headings[prefix]].append(f"::: tolsel_evo.{module}.{name}")
    return "\n\n".join(line for lines in sections.values() for line in lines)


def command_reference() -> str:
    group = typer.main.get_command(build_app())
    root = group.make_context("tolsel", [], resilient_parsing=True, terminal_width=92)
    parts = []
    for name, command in group.commands.items():
        context = command.make_context(name, [], root, resilient_parsing=True)
        parts.append(f"## tolsel {name}\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(parts)
