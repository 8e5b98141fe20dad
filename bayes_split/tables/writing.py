"""CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from bayes_split.core.files import write_whole

#: Where a formula could start: at the front, or after anything at which a spreadsheet may split a
#: line. A quote that is already there gets another, so that reading back is exact.
_STARTS = r"(^|[;\t\r\n]){}(?=[ \"']*[=+@-])"
_GUARD, _UNGUARD = (re.compile(_STARTS.format(quote)) for quote in ("", "'"))


def _as_text(value: object) -> object:
    """Keep text that a spreadsheet would run as a formula from running."""
    return _GUARD.sub(r"\1'", value) if isinstance(value, str) else value


def as_typed(text: str) -> str:
    """Return exported text without the quotes that guarded it."""
    return _UNGUARD.sub(r"\1", text) if "'" in text else text


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Return a table. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO(newline="")
    csv.writer(text).writerows(map(_as_text, row) for row in [header, *rows])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    write_whole(path, csv_bytes(header, rows))
