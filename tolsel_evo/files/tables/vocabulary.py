"""The words that tables use, in each language of the folder `words`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

_SHORTEST_WITH_PLURAL = 4
_OUTER_MINUS = re.compile(r"^[-−–－]|[-−–－]$")


def key_of(text: str) -> str:
    """Only what tells names apart: `Tol. +` is `tolplus`, and `Nennmaß` is `nennmass`.

    `Maß` alone keeps its ß, since `mass` is another word.
    """
    text = unicodedata.normalize("NFKD", _OUTER_MINUS.sub("minus", text.strip()))
    letters = "".join(filter(str.isalnum, text.replace("+", "plus"))).lower()
    return letters if letters == "maß" else letters.casefold()


@cache
def _languages() -> list[dict[str, Any]]:
    paths = sorted(Path(__file__).with_name("words").glob("*.toml"))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


def _words(text: str) -> list[str]:
    return [word for each in text.split(",") if (word := each.strip())]


def header_keys(role: str) -> Iterator[tuple[str, int]]:
    """The key of each header of a role, with its rank. The role's own name has rank 0."""
    ranked = [(role, 0)] + [
        (word, rank)
        for language in _languages()
        for rank, group in enumerate(language["columns"].get(role, ()), 1)
        for word in _words(group)
    ]
    for word, rank in ranked:
        key = key_of(word)
        has_plural = len(word) >= _SHORTEST_WITH_PLURAL and key.isascii()
        for ending in ("", "s", "es") if has_plural else ("",):
            yield key + ending, rank


@cache
def cell_words(kind: str) -> frozenset[str]:
    """The words of one kind under `[cells]`, in all languages and in lower case."""
    texts = (language["cells"].get(kind, "") for language in _languages())
    return frozenset(word.lower() for text in texts for word in _words(text))


@cache
def cell_keys(kind: str) -> frozenset[str]:
    """The same words as `key_of` gives them."""
    return frozenset(filter(None, map(key_of, cell_words(kind))))


def any_word(kind: str) -> str:
    """A regular expression for any word of a kind, the longest first."""
    words = sorted(cell_words(kind), key=lambda word: (-len(word), word))
    return f"(?:{'|'.join(map(re.escape, words))})"


@cache
def mention_of(kind: str) -> re.Pattern[str]:
    """Finds a word of a kind in a text. Chinese and Japanese need no space round it."""
    letter = r"[^\W\u3040-\u9fff]"
    return re.compile(rf"(?<!{letter})(?i:{any_word(kind)})(?!{letter})")
