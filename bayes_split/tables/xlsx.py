"""Sheets of an xlsx workbook, Transitional or Strict (ECMA-376, part 1, section 18).

openpyxl's streaming mode shows no merged cells, builds a whole row however wide, and does not open
Strict files. calamine gives errors and unsaved formulas as empty cells, and shows no formats.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial

from bayes_split.tables.grid import SPARE_ROWS, UNSAVED, RawRows, check_size, too_wide
from bayes_split.tables.sheets import Merge, Sheet, XmlReader, as_shown, chunks, put

_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN_FORMATS = {"9": "%", "10": "%", **{str(code): "d" for code in _DATES}}
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]+)")
#: A cell with content from column SG, the 501st, onwards.
_FAR_CELL = re.compile(rb'c r="(?:[A-Z]{3}|[T-Z][A-Z]|S[G-Z])([0-9]+)"[^>/]*><(?!/)')
_WIDEST = 16_384


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


class _Tags(XmlReader):
    """Gives (parent, tag, attributes) for the tags wanted."""

    def __init__(self, *wanted: str) -> None:
        super().__init__()
        self._wanted, self._count = wanted, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        check_size(self._count)
        if tag in self._wanted:
            plain = {name.rpartition(":")[2]: value for name, value in attributes.items()}
            self.ready.append((self.path[-2], tag, plain))


class _Texts(XmlReader):
    """Gathers the text of values, without the phonetic guides of Japanese ones."""

    def __init__(self) -> None:
        super().__init__()
        self._pieces: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("t", "v") and "rPh" not in self.path:
            self.text = self._pieces

    def taken(self) -> str:
        text, self._pieces = "".join(self._pieces), []
        if "_x" not in text:
            return text
        return re.sub("_x([0-9A-F]{4})_", lambda escape: chr(int(escape[1], 16)), text)

    def end(self, tag: str) -> None:
        self.text = None
        if tag == "si":
            self.ready.append(self.taken())


class _Cells(_Texts):
    """Gives a sheet's rows. In a `stale` workbook, a formula's zero only stands in for a value."""

    def __init__(
        self, strings: list[str], formats: list[str], stale: bool, merges: list[Merge]
    ) -> None:
        super().__init__()
        self._strings, self._formats, self._stale, self._merges = strings, formats, stale, merges
        self._row, self._column, self._formula = 0, -1, False
        self._cells: list[object] = []
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column(letters[:4]) if letters else self._column + 1
            self._cell, self._formula = attributes, False
            if self._column >= _WIDEST:
                raise too_wide(self._row)
        elif tag == "row":
            self._row, self._column, self._cells = int(attributes.get("r", self._row + 1)), -1, []
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            ends = _REFERENCE.findall(attributes["ref"])
            (left, top), (right, bottom) = ends[0], ends[-1]
            self._merges.append((int(top), int(bottom), _column(left), _column(right)))
            check_size(len(self._merges))
        elif "sheetData" in self.path:
            super().start(tag, attributes)

    def _value(self) -> object:
        text, kind = self.taken(), self._cell.get("t", "n")
        if self._formula and (self._stale if text == "0" else not text and kind != "str"):
            return UNSAVED
        if not text or kind not in ("s", "b", "n"):
            return text
        if kind != "n":
            return self._strings[int(text)] if kind == "s" else text == "1"
        style = int(self._cell.get("s", 0))
        code = self._formats[style] if style < len(self._formats) else ""
        return as_shown(float(text), code) if code else float(text)

    def end(self, tag: str) -> None:
        self.text = None
        if tag == "c":
            put(self._cells, self._column, self._value(), self._row)
        elif tag == "row":
            self.ready.append((self._row, self._cells))


def _check_limits(archive: zipfile.ZipFile, part: str) -> None:
    """Count a part's tags without parsing it, so that a refusal costs little."""
    rows = cells = 0
    for chunk in chunks(archive, part):
        rows += chunk.count(b"row>")
        cells += chunk.count(b"c>") + chunk.count(b"/>") + 4 * chunk.count(b"</si>")
        check_size(rows - SPARE_ROWS, cells)
        if far := _FAR_CELL.search(chunk):
            raise too_wide(far[1].decode())


def _related(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the kind and the name of each part that this one points to."""
    folder, name = posixpath.split(part)
    links = _Tags("Relationship").read(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    for _, _, link in links:
        target = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
        yield link["Id"], link["Type"].rpartition("/")[2], target


def _formats(archive: zipfile.ZipFile, part: str) -> list[str]:
    """Return each cell style's number format."""
    tags = list(_Tags("numFmt", "xf").read(archive, part))
    codes = {a["numFmtId"]: a["formatCode"] for parent, _, a in tags if parent == "numFmts"}
    codes = _BUILT_IN_FORMATS | codes
    return [codes.get(a.get("numFmtId", ""), "") for parent, _, a in tags if parent == "cellXfs"]


def xlsx_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """Return the worksheets by name."""
    (book,) = (name for _, kind, name in _related(archive, "") if kind == "officeDocument")
    links = list(_related(archive, book))
    by_kind = {kind: name for _, kind, name in links}
    pages = {key: name for key, kind, name in links if kind == "worksheet"}
    tags = [attributes for _, _, attributes in _Tags("sheet", "calcPr").read(archive, book)]
    stale = any(tag.get("fullCalcOnLoad") in ("1", "true") for tag in tags)
    formats = _formats(archive, by_kind["styles"]) if "styles" in by_kind else []

    @cache
    def strings() -> list[str]:
        if (part := by_kind.get("sharedStrings")) not in archive.namelist():
            return []
        _check_limits(archive, part)
        return list(_Texts().read(archive, part))

    def rows(part: str, merges: list[Merge]) -> RawRows:
        _check_limits(archive, part)
        return _Cells(strings(), formats, stale, merges).read(archive, part)

    return {tag["name"]: partial(rows, pages[tag["id"]]) for tag in tags if tag.get("id") in pages}
