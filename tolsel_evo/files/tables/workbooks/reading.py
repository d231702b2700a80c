"""A workbook's sheets, in whichever format its content shows it to be."""

import io
from zipfile import ZipFile

from tolsel_evo.files.tables.sheet import MOST_UNPACKED_BYTES, Sheet, too_large
from tolsel_evo.files.tables.workbooks import ods, xlsb, xlsx
from tolsel_evo.files.tables.workbooks.grid import Grid, Tab
from tolsel_evo.files.tables.workbooks.package import linked, links
from tolsel_evo.model.errors import InputError, TolselError, unknown

_MANIFEST = "META-INF/manifest.xml"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_workbook(data: bytes, place: str, name: str | None = None) -> list[Sheet]:
    """Every worksheet, or only the one with this name or number."""
    try:
        tabs = _tabs(data, place)
        sheets = []
        for tab in tabs if name is None else [_named(tabs, name, place)]:
            grid = Grid(f"{place}, sheet {tab.name}")
            tab.fill(grid)
            sheets.append(grid.sheet(tab.name, tab.hidden))
    except (TolselError, MemoryError):
        raise
    except Exception as error:  # A damaged part can fail anywhere in zipfile, XML or xlrd.
        if _ENCRYPTED in data or "encrypted" in str(error):
            raise _has_password(place) from error
        raise InputError(
            f"{place} is damaged, or is not a workbook ({type(error).__name__})",
            "open it in a spreadsheet program and save it as xlsx or CSV",
        ) from error
    return sheets


def _tabs(data: bytes, place: str) -> list[Tab]:
    if not data.startswith(b"PK"):
        from tolsel_evo.files.tables.workbooks import xls

        return xls.tabs(data)
    archive = ZipFile(io.BytesIO(data))
    # zipfile never unpacks more than the size that a part declares.
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise too_large(place, f"{MOST_UNPACKED_BYTES >> 20} MiB unpacked")
    names = archive.namelist()
    if _MANIFEST in names and b"encryption-data" in archive.read(_MANIFEST):
        raise _has_password(place)
    if "content.xml" in names:
        return ods.tabs(archive)
    if "[Content_Types].xml" not in names:
        raise InputError(f"{place} is an archive, not a workbook", "save the table as xlsx or CSV")
    main = linked(links(archive, ""), "officeDocument")
    return (xlsb if main.endswith(".bin") else xlsx).tabs(archive, main)


def _has_password(place: str) -> InputError:
    return InputError(f"{place} has a password", "save a copy without it")


def _named(tabs: list[Tab], name: str, place: str) -> Tab:
    for tab in tabs:
        if tab.name.strip().casefold() == name.strip().casefold():
            return tab
    if name.isdecimal() and 1 <= int(name) <= len(tabs):
        return tabs[int(name) - 1]
    raise unknown("sheet", name, [tab.name for tab in tabs], place)
