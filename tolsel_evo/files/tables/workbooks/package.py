"""The zip archive that holds an xlsx or xlsb workbook, and the links between its parts."""

import posixpath
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile


class Link(NamedTuple):
    """`kind` is the last word of the relationship's type, which Strict and Transitional share."""

    kind: str
    part: str


def local(name: str) -> str:
    """A tag or attribute without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def links(archive: ZipFile, part: str) -> dict[str, Link]:
    """A part's relationships to parts that exist, by their ids. The root's name is empty."""
    folder, name = posixpath.split(part)
    stored = {each.replace("\\", "/").lower(): each for each in archive.namelist()}
    listing = stored[posixpath.join(folder, "_rels", f"{name}.rels").lower()]
    found = {}
    for each in fromstring(archive.read(listing)):
        target = posixpath.join(folder, each.get("Target", "").replace("\\", "/"))
        if path := stored.get(posixpath.normpath(target).lstrip("/").lower()):
            found[each.get("Id", "")] = Link(each.get("Type", "").rpartition("/")[2], path)
    return found


def linked(found: dict[str, Link], kind: str) -> str:
    """The first part of a kind, or nothing."""
    return next((link.part for link in found.values() if link.kind == kind), "")
