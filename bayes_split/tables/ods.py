"""Sheets of an OpenDocument spreadsheet (ODF 1.3, part 3, section 9)."""

import zipfile
from functools import partial

from bayes_split.tables.grid import SPARE_ROWS, UNSAVED, RawRows, check_size, too_wide
from bayes_split.tables.sheets import Merge, Sheet, XmlReader, as_shown, chunks, put

_CELLS = ("table-cell", "covered-table-cell")


class _Cells(XmlReader):
    """Gives (name, rows, merges) for each sheet. A run of like rows or cells is stored once."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[int, list[object]]] = []
        self._merges: list[Merge] = []
        self._cells: list[object] = []
        self._pieces: list[str] = []
        self._cell: dict[str, str] = {}
        self._name, self._row, self._repeats, self._column, self._total = "", 1, 1, 0, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self._name, self._rows, self._merges, self._row = attributes["table:name"], [], [], 1
        elif tag == "table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._cells, self._column = [], 0
        elif tag in _CELLS:
            self._cell, self._pieces = attributes, []
        elif tag == "p" and self.path[-2] == "table-cell":
            self.text = self._pieces
            self._pieces.append("\n")
        elif tag in ("s", "tab", "line-break") and self.text is not None:
            self.text.append(" ")

    def _value(self) -> object:
        cell, text = self._cell, "".join(self._pieces).strip()
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return text or "#VALUE!"
        if kind in ("float", "currency", "percentage") and "office:value" in cell:
            return as_shown(float(cell["office:value"]), "%" * (kind == "percentage"))
        if kind == "boolean":
            return cell.get("office:boolean-value") == "true"
        if "table:formula" in cell and not self._pieces and kind != "string":
            return UNSAVED
        return f"the date or time {text}" if kind in ("date", "time") else text

    def _end_cell(self, covered: bool) -> None:
        repeats, value = int(self._cell.get("table:number-columns-repeated", 1)), self._value()
        for column in (
            range(self._column, self._column + repeats) if value != "" and not covered else ()
        ):
            put(self._cells, column, value, self._row)
        down, across = (
            int(self._cell.get(f"table:number-{n}-spanned", 1)) for n in ("rows", "columns")
        )
        if down * across > 1:
            self._merges.append(
                (self._row, self._row + down - 1, self._column, self._column + across - 1)
            )
        self._column += repeats
        if self._column > 2**15:
            raise too_wide(self._row)

    def end(self, tag: str) -> None:
        if tag == "p":
            self.text = None
        elif tag in _CELLS:
            self._end_cell(tag != _CELLS[0])
        elif tag == "table-row":
            last = self._row + self._repeats
            if self._cells:
                self._total += self._repeats * len(self._cells)
                check_size(max(last - SPARE_ROWS, len(self._rows) + self._repeats - 1), self._total)
                self._rows += [(number, self._cells) for number in range(self._row, last)]
            self._row = last
        elif tag == "table":
            self.ready.append((self._name, self._rows, self._merges))


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """Return the sheets by name."""

    def rows(found: RawRows, own: list[Merge], merges: list[Merge]) -> RawRows:
        merges += own
        return found

    check_size(
        sum(chunk.count(b"table-row>") for chunk in chunks(archive, "content.xml")) - SPARE_ROWS
    )
    sheets = _Cells().read(archive, "content.xml")
    return {name: partial(rows, found, merges) for name, found, merges in sheets}
