"""From a file to rows of cells, whatever its form."""

import contextlib
import datetime
import io
import itertools
import math
import os
import re
import zipfile
from pathlib import Path
from typing import Any

from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.messages import S
from bayes_split.core.wording import listed
from bayes_split.tables.code_pages import find_encoding
from bayes_split.tables.grid import MOST_BYTES, MOST_INFLATED_BYTES, Looks, Source, fault, filled
from bayes_split.tables.numbers import clean, looks_numeric
from bayes_split.tables.ods import ods_sheets
from bayes_split.tables.sheets import Sheet, a_date, spread_merges
from bayes_split.tables.text import read_text
from bayes_split.tables.xls import xls_sheets
from bayes_split.tables.xlsx import xlsx_sheets

#: A file's name, or a pandas DataFrame.
Tabular = Any
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_START_BYTES = 2**18


def _sheets(content: bytes) -> dict[str, Sheet]:
    if content.startswith(_OLD_EXCEL):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("it is locked with a password. Save a copy without one.")
        return xls_sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(item.file_size for item in archive.infolist()) > MOST_INFLATED_BYTES:
        raise InputError(f"it inflates past the limit of {MOST_INFLATED_BYTES >> 20} MB.")
    return ods_sheets(archive) if "content.xml" in archive.namelist() else xlsx_sheets(archive)


def _has_numbers(sheet: Sheet) -> bool:
    """Whether a sheet could hold results, unlike an empty one or a page of notes."""
    cells = (
        clean(value) for _, row in itertools.islice(sheet.rows(Looks()), 1000) for value in row
    )
    return any(looks_numeric(cell) or fault(cell) for cell in cells)


def _chosen(sheets: dict[str, Sheet], name: str | None) -> str:
    names = list(sheets)
    if name in sheets:
        return str(name)
    if name is not None and name.isdecimal() and 1 <= int(name) <= len(names):
        return names[int(name) - 1]
    problem = f"it has no sheet {name!r}"
    if name is None:
        visible = [own for own in names if not sheets[own].hidden]
        if len(names) == len(visible) == 1:
            return names[0]
        filled_in = [own for own in names if _has_numbers(sheets[own])]
        names = [own for own in filled_in if own in visible] or filled_in or visible[:1] or names
        if len(names) == 1 and names[0] in visible:
            return names[0]
        problem = (
            "it has several sheets" if names[0] in visible else "only hidden sheets hold numbers"
        )
    shown = {f"{own}{' (hidden)' * sheets[own].hidden}": {"sheet": own} for own in names}
    message = f"{problem}. Name one with {S.sheet}: {', '.join(shown)}."
    raise Ambiguity(message, "Which sheet is it?", shown)


def _workbook(content: bytes, named: str | None) -> Source:
    looks = Looks()
    try:
        sheets = _sheets(content)
        name = _chosen(sheets, named)
        rows = filled(sheets[name].rows(looks))
    except InputError:
        raise
    except Exception as error:  # damage shows in many ways
        cause = str(error) or type(error).__name__
        raise InputError(f"it is not a readable xlsx, xls or ods workbook ({cause}).") from error
    spread_merges(rows, looks)
    form = f"{'hidden ' * sheets[name].hidden}sheet {name!r}"
    unread = [repr(own) for own, sheet in sheets.items() if sheet.hidden and named is None]
    if unread:
        form += f", not the hidden {listed(unread)}"
    return Source(rows, "", form, (), looks, sheet=name)


def sheet_names(path: Path) -> list[str]:
    """Return the sheets of a workbook. Any other file has none."""
    with contextlib.suppress(Exception):  # reading it says what is wrong
        content = path.read_bytes()
        if content.startswith((_ZIP, _OLD_EXCEL)):
            return list(_sheets(content))
    return []


def is_frame(table: Any) -> bool:
    """Whether this is a pandas DataFrame, without loading pandas to ask."""
    return hasattr(table, "columns") and hasattr(table, "itertuples")


def path_of(table: Tabular) -> Path:
    """Return what messages call a table."""
    if not (is_frame(table) or isinstance(table, str | os.PathLike)):
        raise InputError(f"A table is a file's name or a DataFrame, not a {type(table).__name__}.")
    return Path("DataFrame" if is_frame(table) else table)


def _frame(frame: Any) -> Source:
    """Return a DataFrame's rows, numbered from 1 under its headings. A named index is a column."""
    import pandas

    def cell(value: Any) -> object:
        if not pandas.api.types.is_scalar(value):
            return str(value)
        if pandas.isna(value):
            return None
        if isinstance(value, datetime.date):
            return a_date(value.isoformat())
        plain = value.item() if hasattr(value, "item") else value
        return str(plain) if plain in (math.inf, -math.inf) else plain

    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    rows = (map(cell, row) for row in frame.itertuples(index=False, name=None))
    return Source(filled([(0, names), *enumerate(rows, 1)]), "", "pandas", has_header=True)


def read_start(path: Path, encoding: str | None, lines: int) -> Source | None:
    """Return about so many first rows of a text table, if it is much longer than that."""
    with contextlib.suppress(OSError, InputError, LookupError, ValueError), path.open("rb") as file:
        content = file.read(_START_BYTES)
        if content.startswith((_ZIP, _OLD_EXCEL)) or not path.is_file():
            return None
        whole_lines = content[: max(content.rfind(b"\n"), content.rfind(b"\r")) // 4 * 4]
        found = encoding or find_encoding(whole_lines)[0]
        first = re.findall(r"[^\r\n]*(?:\r\n|\r|\n)", content.decode(found, "ignore"))
        if len(first) > 2 * lines or (len(content) == _START_BYTES and len(first) > 20):
            return read_text("".join(first[:lines]).encode(found), encoding)
    return None


def read_source(table: Tabular, sheet: str | None = None, encoding: str | None = None) -> Source:
    """Return the rows of a text table, a workbook or a DataFrame."""
    if is_frame(table):
        return _frame(table)
    path = path_of(table)
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Could not read {S.file(path)}: {error.strerror}.") from error
    if len(content) > MOST_BYTES:
        raise InputError(f"{S.file(path)} is larger than the limit of {MOST_BYTES >> 20} MB.")
    try:
        if content.startswith((_ZIP, _OLD_EXCEL)):
            return _workbook(content, sheet)
        if sheet is not None:
            raise InputError(f"it is not a workbook, so leave out {S.sheet}.")
        return read_text(content, encoding)
    except InputError as error:
        error.args = (error.message.after(f"{S.file(path)}: "),)
        raise
