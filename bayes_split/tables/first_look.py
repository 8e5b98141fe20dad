"""A first look at a file that could not be read without a question."""

import contextlib
from pathlib import Path
from typing import Any

from bayes_split.core.answer import Listing
from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.tables.grid import cell_name
from bayes_split.tables.layout import read_table
from bayes_split.tables.numbers import as_text
from bayes_split.tables.source import read_source

_ROWS, _COLUMNS, _LETTERS, _CHOICES = 8, 14, 40, 4


def headings(path: Path, **form: Any) -> dict[str, str]:
    """Return each column's heading, after what names it in an option."""
    with contextlib.suppress(InputError):
        found = read_table(path, **form)
        return {found.handle(i): name or f"column {i + 1}" for i, name in enumerate(found.names)}
    return {}


def _listing(title: str, path: Path, **form: Any) -> Listing:
    rows = read_source(path, **form).rows[:_ROWS]
    width = min(max((len(cells) for _, cells in rows), default=0), _COLUMNS)
    header = ["Row", *(cell_name(1, column)[:-1] for column in range(width))]
    texts = [
        [str(number), *(as_text(cell)[:_LETTERS] for cell in [*cells, *[""] * width][:width])]
        for number, cells in rows
    ]
    return Listing(title, header, texts)


def first_rows(path: Path, **form: Any) -> list[Listing]:
    """Return its first rows. If the sheet or the encoding is in doubt, those of each choice."""
    found = []
    try:
        found.append(_listing("Its first rows", path, **form))
    except Ambiguity as doubt:
        for label, more in list(doubt.choices.items())[:_CHOICES]:
            with contextlib.suppress(InputError):
                found.append(_listing(f"First rows: {label}", path, **{**form, **more}))
    except InputError:
        return []
    return [listing for listing in found if listing.rows]
