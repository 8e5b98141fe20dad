"""Sheets of an xlsx workbook, Transitional or Strict (ECMA-376, part 1, section 18)."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from bayes_split.tables.grid import SPARE_ROWS, UNSAVED, Looks, RawRows, check_size, fault, too_wide
from bayes_split.tables.sheets import Sheet, XmlReader, a_date, as_shown, chunks, put

_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN_FORMATS = {"9": "%", "10": "%", **{str(code): "d" for code in _DATES}}
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]+)")
#: A cell with content from column SG, the 501st, onwards.
_FAR_CELL = re.compile(rb'c r="(?:[A-Z]{3}|[T-Z][A-Z]|S[G-Z])([0-9]+)"[^>/]*><(?!/)')
_WIDEST = 16_384


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _on(attributes: dict[str, str], name: str, default: str = "0") -> bool:
    return attributes.get(name, default) in ("1", "true")


def _closed(attributes: dict[str, str], size: str) -> bool:
    """Whether a row or a column is hidden, or has no height or width."""
    return _on(attributes, "hidden") or float(attributes.get(size) or 1) == 0


@dataclass(frozen=True)
class _Style:
    number_format: str = ""
    struck: bool = False


class _Struck(str):
    """Text that is partly struck through."""


class _Tags(XmlReader):
    """Gives (parent, tag, attributes) for the tags wanted."""

    def __init__(self, *wanted: str) -> None:
        super().__init__()
        self._wanted, self._count = wanted, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        check_size(self._count)
        if tag in self._wanted and "dxfs" not in self.path:
            plain = {name.rpartition(":")[2]: value for name, value in attributes.items()}
            self.ready.append((self.path[-2], tag, plain))


class _Texts(XmlReader):
    """Gives shared strings, or comments after their rows, without Japanese phonetic guides."""

    def __init__(self) -> None:
        super().__init__()
        self._pieces: list[str] = []
        self._struck, self._row = False, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "t" and "rPh" not in self.path:
            self.text = self._pieces
        elif tag == "strike":
            self._struck |= _on(attributes, "val", "1")
        elif tag == "comment":
            self._row = int(_REFERENCE.findall(attributes["ref"])[0][1])

    def taken(self) -> str:
        text, struck = "".join(self._pieces), self._struck
        self._pieces, self._struck = [], False
        if "_x" in text:
            text = re.sub("_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
        return _Struck(text) if struck else text

    def end(self, tag: str) -> None:
        self.text = None
        if tag in ("si", "comment"):
            self.ready.append(self.taken() if tag == "si" else (self._row, self.taken()))


class _Cells(_Texts):
    """Gives a sheet's rows. In a `stale` workbook, a formula's zero only stands in for a value."""

    def __init__(self, strings: list[str], styles: list[_Style], stale: bool, looks: Looks) -> None:
        super().__init__()
        self._strings, self._styles, self._stale, self._looks = strings, styles, stale, looks
        self._column, self._formula = -1, False
        self._cells: list[object] = []
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.path) < 3 or self.path[1] != "sheetData":
            self._outside_the_rows(tag, attributes)
        elif tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column(letters[:4]) if letters else self._column + 1
            self._cell, self._formula = attributes, False
            if self._column >= _WIDEST:
                raise too_wide(self._row)
        elif tag == "row":
            self._row, self._column, self._cells = int(attributes.get("r") or self._row + 1), -1, []
            if _closed(attributes, "ht"):
                self._looks.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "f":
            self._formula = True
        # A cell may hold both a value and an inline string. Its type says which is meant.
        elif tag == "v" and not (self._pieces and self._cell.get("t") == "inlineStr"):
            self.text = self._pieces = []
        elif tag == "is" and self._cell.get("t") == "inlineStr":
            self._pieces = []
        elif self._cell.get("t") == "inlineStr":
            super().start(tag, attributes)

    def _outside_the_rows(self, tag: str, attributes: dict[str, str]) -> None:
        looks = self._looks
        if tag == "mergeCell":
            ends = _REFERENCE.findall(attributes["ref"])
            (left, top), (right, bottom) = ends[0], ends[-1]
            looks.merges.append((int(top), int(bottom), _column(left), _column(right)))
        elif tag == "col" and attributes and _closed(attributes, "width"):
            looks.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        check_size(len(looks.merges) + len(looks.hidden_columns))

    def _value(self, style: _Style) -> object:
        """Return the cell by its type: section 18.18.11."""
        text, kind = self.taken(), self._cell.get("t") or "n"
        if self._formula and (self._stale if text == "0" else not text and kind != "str"):
            return UNSAVED
        if kind in ("str", "inlineStr"):
            return text
        if kind == "e":
            return text if fault(text) else "#VALUE!"
        if not text.strip():
            return ""
        if kind == "n":
            return (
                as_shown(float(text), style.number_format) if style.number_format else float(text)
            )
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "d":
            return a_date(text)
        raise ValueError(f"row {self._row} has a cell of the unknown type {kind!r}")

    def end(self, tag: str) -> None:
        self.text = None
        if tag == "c":
            index = int(self._cell.get("s") or 0)
            style = self._styles[index] if index < len(self._styles) else _Style()
            put(self._cells, self._column, value := self._value(style), self._row)
            if (style.struck and value != "") or isinstance(value, _Struck):
                self._looks.struck.add(self._row)
        elif tag == "row" and self.path[-1] == "sheetData":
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
    index = posixpath.join(folder, "_rels", f"{name}.rels")
    links = _Tags("Relationship").read(archive, index) if index in archive.namelist() else ()
    for _, _, link in links:
        target = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
        yield link["Id"], link["Type"].rpartition("/")[2], target


def _styles(archive: zipfile.ZipFile, part: str) -> list[_Style]:
    codes, struck, styles = dict(_BUILT_IN_FORMATS), [], []
    for parent, tag, own in _Tags("numFmt", "font", "strike", "xf").read(archive, part):
        if tag == "numFmt":
            codes[own["numFmtId"]] = own["formatCode"]
        elif tag == "font":
            struck.append(False)
        elif tag == "strike":
            struck[-1] = _on(own, "val", "1")
        elif parent == "cellXfs":
            font = int(own.get("fontId") or 0)
            styles.append(_Style(codes.get(own.get("numFmtId"), ""), any(struck[font : font + 1])))
    return styles


def xlsx_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """Return the worksheets by name."""
    books = [name for _, kind, name in _related(archive, "") if kind == "officeDocument"]
    if not books:
        raise ValueError("there is no workbook in it")
    links, parts = list(_related(archive, books[0])), set(archive.namelist())
    by_kind = {kind: name for _, kind, name in links if name in parts}
    pages = {key: name for key, kind, name in links if kind == "worksheet"}
    tags = [attributes for _, _, attributes in _Tags("sheet", "calcPr").read(archive, books[0])]
    stale = any(_on(tag, "fullCalcOnLoad") for tag in tags)
    styles = _styles(archive, by_kind["styles"]) if "styles" in by_kind else []

    @cache
    def texts(part: str | None) -> list[Any]:
        if part not in parts:
            return []
        _check_limits(archive, part)
        return list(_Texts().read(archive, part))

    def rows(part: str, looks: Looks) -> RawRows:
        _check_limits(archive, part)
        for _, kind, name in _related(archive, part):
            looks.comments += texts(name) if kind == "comments" else []
        return _Cells(texts(by_kind.get("sharedStrings")), styles, stale, looks).read(archive, part)

    return {
        tag["name"]: Sheet(
            partial(rows, pages[tag["id"]]), tag.get("state", "visible") != "visible"
        )
        for tag in tags
        if tag.get("id") in pages
    }
