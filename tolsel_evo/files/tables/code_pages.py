"""Tell the double-byte code pages of East Asia from each other, and from Western text."""

import re
from itertools import islice

from tolsel_evo.files.tables.headers import usual_name

_EVERYDAY = {
    "cp949": ((0xA1A1, 0xA3FE), (0xA5A1, 0xA8FE), (0xB0A1, 0xC8FE)),
    "gb18030": ((0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7F9)),
    "cp932": ((0x8140, 0x83D6), (0x8740, 0x879C), (0x889F, 0x9872)),
    "cp950": ((0xA140, 0xC67E),),
}
"""The codes of each page's signs, syllables and most common characters."""
_SAMPLE = 2**16
_MOST_HEADERS = 300
_LEAST_SHARE = 0.8
_LEAST_HANGUL = 8
_CELL = re.compile(r'[^,;\t|"\r\n]*[^\x00-\x7f][^,;\t|"\r\n]*')
_WORD = r"[\u3040-\ud7ff]{2}"


def east_asian_code_page(data: bytes) -> str | None:
    """The page that gives the most known headers, or else words of everyday characters."""
    scores = {}
    for name in _EVERYDAY:
        try:
            text = data.decode(name)[:_SAMPLE]
        except UnicodeError:
            continue
        words = re.findall(_WORD, text)
        cells = (cell[0].strip() for cell in islice(_CELL.finditer(text[:4096]), _MOST_HEADERS))
        headers = sum(1 for cell in cells if re.search(_WORD, cell) and usual_name(cell))
        wide = [each for each in text if not each.isascii()]
        share = sum(_is_everyday(each, name) for each in wide) / max(len(wide), 1)
        # Two thirds of everyday Chinese also reads as Korean, so a few syllables prove nothing.
        is_sure = name != "cp949" or (share == 1 and words != [] and len(wide) >= _LEAST_HANGUL)
        # A table in English may have no more than a ± or a °.
        has_signs = share == 1 and not words and re.search("[±°μφΦ]", text) is not None
        if headers or (is_sure and share >= _LEAST_SHARE and (words or has_signs)):
            scores[name] = headers, share
    return max(scores, key=scores.__getitem__, default=None)


def _is_everyday(character: str, name: str) -> bool:
    code = character.encode(name, "replace")
    number = int.from_bytes(code)
    in_range = any(first <= number <= last for first, last in _EVERYDAY[name])
    return in_range and (name in ("cp932", "cp950") or code[-1] > 0xA0)
