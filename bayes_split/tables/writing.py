"""CSV that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path


def _as_text(value: object) -> object:
    """Keep text that a spreadsheet would run as a formula from running."""
    if isinstance(value, str) and (
        value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r")
    ):
        return f"'{value}"
    return value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table. The byte-order mark makes Excel read it as UTF-8."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, header))
        writer.writerows(map(_as_text, row) for row in rows)
