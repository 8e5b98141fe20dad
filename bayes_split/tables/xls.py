"""Sheets of an Excel 97-2003 workbook."""

import io
from functools import partial
from typing import Any

from bayes_split.tables.grid import Looks, RawRows
from bayes_split.tables.sheets import Sheet, as_shown


def xls_sheets(content: bytes) -> dict[str, Sheet]:
    """Return the sheets by name. The format holds 65,536 rows of 256 cells at most."""
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, (code and code.format_str) or "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def struck(cell: Any) -> bool:
        return (
            cell.value != "" and book.font_list[book.xf_list[cell.xf_index].font_index].struck_out
        )

    def rows(sheet: Any, looks: Looks) -> RawRows:
        looks.merges += [(a + 1, b, left, right - 1) for a, b, left, right in sheet.merged_cells]
        looks.hidden_rows += [range(n + 1, n + 2) for n, r in sheet.rowinfo_map.items() if r.hidden]
        looks.hidden_columns += [range(n, n + 1) for n, c in sheet.colinfo_map.items() if c.hidden]
        looks.struck |= {n + 1 for n in range(sheet.nrows) if any(map(struck, sheet.row(n)))}
        looks.comments += [(n + 1, note.text) for (n, _), note in sheet.cell_note_map.items()]
        return ((number + 1, map(value, sheet.row(number))) for number in range(sheet.nrows))

    return {s.name: Sheet(partial(rows, s), bool(s.visibility)) for s in book.sheets()}
