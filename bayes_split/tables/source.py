"""From a file's bytes to rows of cells: encodings, separators, workbooks and size limits."""

import codecs
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bayes_split.errors import InputError
from bayes_split.tables.numbers import Cell, clean, looks_numeric

MOST_BYTES = 50 * 2**20
MOST_INFLATED_BYTES = 200 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 500
_MOST_CELLS = 20_000_000

#: A row's number in the file, and its cells.
Row = tuple[int, list[Cell]]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = set("àâçéèêëîïôùûœäöüßÀÂÇÉÈÊÄÖÜ°²µ×–—’“”€\xa0")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


@dataclass(frozen=True)
class Source:
    """The rows that hold anything, the separator, and a few words on the file's form."""

    rows: list[Row]
    separator: str
    form: str


def _encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    if content[:400].count(0) > len(content[:400]) / 4:
        return "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A short table gives a statistical guesser too little, so try the usual pages first.
        high = bytes(byte for byte in content[:200_000] if byte > 127)
        fits = {
            name: sum(letter in _WESTERN for letter in high.decode(name, "replace"))
            for name in ("cp1252", "mac_roman", "cp850")
        }
        if max(fits.values()) >= 0.6 * len(high):
            return max(fits, key=fits.__getitem__)
        from charset_normalizer import from_bytes

        guess = from_bytes(content).best() if len(high) > 40 else None
        return guess.encoding if guess else "latin-1"
    return "utf-8"


def _decode(path: Path, content: bytes, encoding: str | None) -> tuple[str, str]:
    encoding = encoding or _encoding(content)
    try:
        text = content.decode(encoding).rstrip("\0\x1a").lstrip("\ufeff")
    except (LookupError, ValueError):
        raise InputError(f"{path} is not text in {encoding}. Name its --encoding.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text table or an xlsx workbook.")
    return re.sub("\r+\n?", "\n", text), encoding


def _split(text: str, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Is a quotation mark left open?") from None


def _separator(text: str) -> str:
    """Return the separator that gives most rows with a number, under a header as wide."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    sample, scores = text[:100_000], {"\x1f": 0.5}
    for separator in _SEPARATORS:
        rows = [
            cells for _, cells in itertools.islice(_split(sample, separator), 300) if any(cells)
        ]
        numeric = [any(looks_numeric(clean(cell)) for cell in cells) for cells in rows]
        wide = [len(cells) > 1 for cells in rows]
        headed = any(w and not n for w, n in zip(wide, numeric)) or (
            wide and numeric[0] and wide[0]
        )
        split = sum(w and n for w, n in zip(wide, numeric))
        if separator == " " and max(scores.values()) >= 1:
            break
        scores[separator] = split + 0.25 * any(wide) if headed else 0
    return max(scores, key=scores.__getitem__)


def _filled(rows: Iterable[tuple[int, Iterable[object]]]) -> list[Row]:
    """Return the rows that hold anything, cleaned, within the limits."""
    kept: list[Row] = []
    total = 0
    for number, raw in rows:
        cells = list(map(clean, raw))
        total += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if number > MOST_ROWS + 100_000 or len(kept) > MOST_ROWS:
            raise InputError(f"more than the limit of {MOST_ROWS:,} rows.")
        if len(cells) > MOST_COLUMNS or total > _MOST_CELLS:
            raise InputError(f"row {number}: past {MOST_COLUMNS} columns or {_MOST_CELLS:,} cells.")
        if cells:
            kept.append((number, cells))
    return kept


def _has_numbers(page: Any) -> bool:
    """Whether a sheet could hold results, unlike an empty one or a page of notes."""
    rows = itertools.islice(page.iter_rows(values_only=True), 1000)
    return any(looks_numeric(clean(value)) for row in rows for value in row)


def _workbook(content: bytes, sheet: str | None) -> Source:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MOST_INFLATED_BYTES:
            raise InputError(f"it inflates past the limit of {MOST_INFLATED_BYTES >> 20} MB.")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    pages = {page.title: page for page in book.worksheets}
    for page in pages.values():
        page.reset_dimensions()  # the size that a workbook declares is often wrong
    if sheet is None:
        used = [title for title, page in pages.items() if _has_numbers(page)]
        if len(used) > 1:
            raise InputError(f"it has several sheets. Name one with --sheet: {', '.join(used)}.")
        sheet = (used or list(pages))[0]
    elif sheet not in pages:
        if not (sheet.isdecimal() and 1 <= int(sheet) <= len(pages)):
            raise InputError(f"no sheet {sheet!r}. Give --sheet one of: {', '.join(pages)}.")
        sheet = list(pages)[int(sheet) - 1]
    rows = _filled(enumerate(pages[sheet].iter_rows(values_only=True), 1))
    return Source(rows, "", f"sheet {sheet!r}")


def read_source(path: Path, sheet: str | None = None, encoding: str | None = None) -> Source:
    """Return the rows of a text table or a workbook."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from error
    if len(content) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES >> 20} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, not values
                return _workbook(content, sheet)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except Exception as error:  # openpyxl reports damage in many ways
            raise InputError(f"{path} is not a readable xlsx workbook ({error}).") from error
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so --sheet does not apply.")
    text, encoding = _decode(path, content, encoding)
    if text.count("\n") > MOST_ROWS + 100_000:
        raise InputError(f"{path} has more than the limit of {MOST_ROWS:,} rows.")
    try:
        separator = _separator(text)
        # Spaces after a closing quote are harmless; an unclosed quote would swallow rows.
        padding = re.escape(separator) if separator != " " else r"\n"
        text = re.sub(rf'" +(?={padding}|\n|\Z)', '"', text)
        rows = _filled(_split(text, separator, strict=True))
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    return Source(rows, separator, f"{encoding}, {_SEPARATORS.get(separator, 'one column')}")
