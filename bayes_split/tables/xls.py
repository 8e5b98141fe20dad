"""Sheets of an Excel 97-2003 workbook."""

import io
from functools import partial
from typing import Any

from bayes_split.tables.grid import RawRows
from bayes_split.tables.sheets import Merge, Sheet, as_shown


def xls_sheets(content: bytes) -> dict[str, Sheet]:
    """Return the sheets by name. The format holds 65,536 rows of 256 cells at most."""
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, (code and code.format_str) or "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(name: str, merges: list[Merge]) -> RawRows:
        sheet = book.sheet_by_name(name)
        book.unload_sheet(name)
        merges += [(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells]
        return ((number + 1, map(value, sheet.row(number))) for number in range(sheet.nrows))

    return {name: partial(rows, name) for name in book.sheet_names()}
