"""A rainflow matrix, with loads along its top and down its side, as a list of its cells."""

import re
from dataclasses import replace
from pathlib import Path

from bayes_split.core.errors import Ambiguity
from bayes_split.core.measures import AMPLITUDE, RANGE
from bayes_split.core.messages import S
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.grid import Row, Source
from bayes_split.tables.loads.classes import edges_of, is_value
from bayes_split.tables.loads.headings import Role, as_load, read_load_heading
from bayes_split.tables.loads.record import ENDS
from bayes_split.tables.numbers import Cell, as_text, looks_numeric
from bayes_split.tables.vocabulary import TOTALS, fold

_SEARCHED_ROWS = 30
_COLUMNS, _ROWS = r"[(\[](?:[Cc]ol(?:umn)?s?|Spalten?)[)\]]", r"[(\[](?:[Rr]ows?|Zeilen?)[)\]]"
_ACROSS = {Role.FROM: "to", Role.TO: "from", Role.RANGE: "mean", Role.AMPLITUDE: "mean"}
_AS_TOLD = {ENDS: ("from", "to"), RANGE: ("range", "mean"), AMPLITUDE: ("amplitude", "mean")}


def _is_total(cell: Cell) -> bool:
    return fold(as_text(cell)).rstrip(" :") in TOTALS | {"all"}


def _labels(cells: list[Cell]) -> list[Cell]:
    return cells[1:-1] if _is_total(cells[-1]) else cells[1:]


def _top_row(rows: list[Row]) -> int | None:
    """Return the place of a row of loads that has a corner, over rows that start with a load."""
    for place, (_, cells) in enumerate(rows[:_SEARCHED_ROWS]):
        if is_value(cells[0]):
            return None
        labels, below = _labels(cells), [row for _, row in rows[place + 1 : place + 4]]
        are_loads = len(labels) > 1 and all(map(is_value, labels)) and len({*labels}) == len(labels)
        is_a_corner = not re.search(r"\d:\d|^\d", as_text(cells[0]))
        if are_loads and is_a_corner and below and is_value(below[0][0]):
            return place if all(len(row) <= len(cells) for row in below) else None
    return None


def _axes(corner: str, labels: list[Cell], loads_are: str | None) -> tuple[str, str] | None:
    """Return the headings of the loads down the side and along the top."""
    names = re.split(r"\\|\||\bvs\b\.?|(?<!N)/|-(?=[a-zA-Z])|(?<=[Ff]rom)[ _](?=[Tt]o)", corner)
    if re.search(_COLUMNS, names[0]):
        names.reverse()
    names = [re.sub(f"{_COLUMNS}|{_ROWS}", "", name) for name in names]
    roles = [read_load_heading(name).role for name in names]
    if len(names) == 2 and Role.NAMELESS not in roles and Role.UNKNOWN not in roles:
        return names[0].strip(), names[1].strip()
    role = read_load_heading(corner).role
    # Beside "range", plain numbers could as well name years or load cases.
    if role in _ACROSS and (role in (Role.FROM, Role.TO) or edges_of(labels[0]) or loads_are):
        return corner, _ACROSS[role]
    if loads_are in _AS_TOLD and as_load(corner).role == Role.LOAD:
        down, across = _AS_TOLD[loads_are]
        return f"{down} {corner.strip('/')}".strip(), across
    return None


def as_list(source: Source, path: Path, loads_are: str | None) -> Source | None:
    """Return a matrix with one row for each of its cells, or None if this is no matrix."""
    if (top := _top_row(source.rows)) is None:
        return None
    number, header = source.rows[top]
    labels = _labels(header)
    if (axes := _axes(as_text(header[0]), labels, loads_are)) is None:
        raise Ambiguity(
            f"{S.file(path)}: this looks like a matrix of counts. Name its two axes in its corner, "
            f"the rows' first, as in range/mean, mean/range or from/to. Or give {S.loads_are} "
            "range or amplitude if the rows are those and the columns are means, or ends if they "
            "are from and to.",
            "What do the rows and the columns of this matrix stand for?",
            {
                f"{down.title()}, and {across}": {"loads_are": told}
                for told, (down, across) in _AS_TOLD.items()
            },
        )
    rows: list[Row] = [(number, [*axes, "count"])]
    for row, cells in source.rows[top + 1 :]:
        if not any(map(looks_numeric, cells)):
            rows.append((row, cells if len(cells) == 1 and not is_value(cells[0]) else []))
        elif not _is_total(cells[0]):
            beyond = ["" for _ in cells[len(header) :]]  # a count with no load is then an error
            counts = [*cells[1 : len(labels) + 1], *cells[len(header) :]]
            filled = (pair for pair in zip([*labels, *beyond], counts) if not is_blank(pair[1]))
            rows += [(row, [cells[0], label, count]) for label, count in filled]
    titles = [" ".join(map(as_text, cells)) for _, cells in source.rows[:top]]
    return replace(
        source,
        rows=[row for row in rows if row[1]],
        form=f"{source.form}, a matrix",
        comments=(*source.comments, *titles),
    )
