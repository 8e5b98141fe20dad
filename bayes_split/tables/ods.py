"""Sheets of an OpenDocument spreadsheet (ODF 1.3, part 3, sections 9 and 19.389)."""

import zipfile
from functools import partial

from bayes_split.tables.grid import (
    MOST_COLUMNS,
    SPARE_ROWS,
    UNSAVED,
    Looks,
    RawRows,
    check_size,
    fault,
    too_wide,
)
from bayes_split.tables.sheets import Sheet, XmlReader, a_date, as_shown, chunks, put, scaled

_CELLS = ("table-cell", "covered-table-cell")
_STRIKE, _FACTOR = "style:text-line-through-style", "number:display-factor"


class _Styles(XmlReader):
    """Gathers the few properties of each style that bear on what a reader of the sheet sees."""

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, dict[str, str]] = {}
        self._open: dict[str, str] = {}
        self._suffix: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("style", "number-style"):
            self._open = self._styles[attributes.get("style:name", "")] = dict(attributes)
            self._suffix = []
            check_size(len(self._styles))
        elif self.path[-2:-1] in (["style"], ["number-style"]):
            self._open.update(attributes)
            self.text = self._suffix if tag == "text" else None

    def end(self, tag: str) -> None:
        self.text = None
        if tag == "number-style":
            self._open["suffix"] = "".join(self._suffix)

    def of(self, name: str | None, key: str) -> str:
        """Return a property of a style, or of the one that it is based on."""
        for _ in range(10):
            style = self._styles.get(name or "", {})
            if key in style or not style:
                break
            name = style.get("style:parent-style-name")
        return style.get(key, "")

    def struck(self, name: str | None) -> bool:
        return self.of(name, _STRIKE) not in ("", "none")


class _Cells(_Styles):
    """Gives (name, hidden, rows, looks) for each sheet. A run of like rows is kept once."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[int, list[object]]] = []
        self._looks = Looks()
        self._cells: list[object] = []
        self._pieces: list[str] = []
        self._comment: list[str] = []
        self._table: dict[str, str] = {}
        self._cell: dict[str, str] = {}
        self._column_styles: list[str | None] = []
        self._row_style: str | None = None
        self._row, self._repeats, self._column, self._total, self._struck = 1, 1, 0, 0, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table":
            self._table, self._rows, self._looks, self._row = attributes, [], Looks(), 1
            self._column_styles = []
        elif "table" not in self.path:
            super().start(tag, attributes)
        elif tag == "table-column":
            first = len(self._column_styles)
            count = min(
                int(attributes.get("table:number-columns-repeated", 1)), MOST_COLUMNS - first
            )
            self._column_styles += [attributes.get("table:default-cell-style-name")] * count
            if hidden and count > 0:
                self._looks.hidden_columns.append(range(first, first + count))
        elif tag == "table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._cells, self._column, self._struck = [], 0, False
            self._row_style = attributes.get("table:default-cell-style-name")
            self._looks.hidden_rows += [range(self._row, self._row + self._repeats)] * hidden
        elif tag in _CELLS:
            self._cell, self._pieces, self._comment = attributes, [], []
        elif tag == "p" and self.path[-2] in ("table-cell", "annotation"):
            self.text = self._pieces if self.path[-2] == "table-cell" else self._comment
            self.text.append("\n")
        elif tag == "span" and self.text is self._pieces:
            self._struck |= self.struck(attributes.get("text:style-name"))
        elif tag in ("s", "tab", "line-break") and self.text is not None:
            spaces = " " * min(int(attributes.get("text:c", 1)), 100)
            self.text.append({"tab": "\t", "line-break": "\n"}.get(tag, spaces))

    def _value(self, style: str | None) -> object:
        cell, text = self._cell, "".join(self._pieces).strip()
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return text if fault(text) else "#VALUE!"
        if kind == "percentage" and "office:value" in cell:
            return as_shown(float(cell["office:value"]), "%")
        if kind in ("float", "currency") and "office:value" in cell:
            number_style = self.of(style, "style:data-style-name")
            factor = float(self.of(number_style, _FACTOR) or 1)
            return scaled(float(cell["office:value"]), factor, self.of(number_style, "suffix"))
        if kind == "boolean":
            return cell.get("office:boolean-value") in ("true", "1")
        if kind in ("date", "time"):
            return a_date(text)
        if "table:formula" in cell and not self._pieces and kind != "string":
            return UNSAVED
        return cell.get("office:string-value") or text

    def _end_cell(self, covered: bool) -> None:
        first, repeats = self._column, int(self._cell.get("table:number-columns-repeated", 1))
        usual = self._row_style or next(iter(self._column_styles[first : first + 1]), None)
        style = self._cell.get("table:style-name", usual)
        if not covered and (value := self._value(style)) != "":
            self._struck |= self.struck(style)
            for column in range(first, first + repeats):
                put(self._cells, column, value, self._row)
        if self._comment:
            self._looks.comments.append((self._row, "".join(self._comment)))
        down, across = (
            int(self._cell.get(f"table:number-{n}-spanned", 1)) for n in ("rows", "columns")
        )
        if down * across > 1:
            self._looks.merges.append((self._row, self._row + down - 1, first, first + across - 1))
        self._column += repeats
        if self._column > 2**15:
            raise too_wide(self._row)

    def _end_row(self) -> None:
        numbers = range(self._row, self._row + self._repeats)
        if self._cells:
            self._total += len(numbers) * len(self._cells)
            rows = max(numbers.stop - SPARE_ROWS, len(self._rows) + len(numbers) - 1)
            check_size(rows, self._total)
            self._rows += [(number, self._cells) for number in numbers]
            self._looks.struck.update(numbers if self._struck else ())
        self._row = numbers.stop

    def end(self, tag: str) -> None:
        if tag == "table":
            hidden = self.of(self._table.get("table:style-name"), "table:display") == "false"
            self.ready.append((self._table["table:name"], hidden, self._rows, self._looks))
        elif tag == "p" or "table" not in self.path:
            super().end(tag)
        elif tag in _CELLS:
            self._end_cell(tag != _CELLS[0])
        elif tag == "table-row":
            self._end_row()


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """Return the sheets by name."""

    def rows(found: RawRows, own: Looks, looks: Looks) -> RawRows:
        vars(looks).update(vars(own))
        return found

    check_size(
        sum(chunk.count(b"table-row>") for chunk in chunks(archive, "content.xml")) - SPARE_ROWS
    )
    reader = _Cells()
    if "styles.xml" in archive.namelist():
        list(reader.read(archive, "styles.xml"))
    sheets = reader.read(archive, "content.xml")
    return {name: Sheet(partial(rows, found, own), hidden) for name, hidden, found, own in sheets}
