"""Puts a benchmark's figures into the docs, so that they are never copied by hand."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def markdown_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(doc: Path, name: str, markdown: str) -> None:
    """Replace what stands between `<!-- figures: name -->` and the next `<!-- end -->`."""
    opening = f"<!-- figures: {name} -->"
    text, found = re.subn(
        f"{re.escape(opening)}.*?<!-- end -->",
        lambda _: f"{opening}\n{markdown}\n<!-- end -->",
        doc.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    if not found:
        raise SystemExit(f"{doc} has no block {opening}; add one")
    doc.write_text(text, encoding="utf-8")
