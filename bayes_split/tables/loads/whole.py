"""All the values of a long table, by pandas. Its first rows, read as cells, say how."""

import csv
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.tables.loads.clocks import seconds
from bayes_split.tables.loads.columns import Columns, NotPlain
from bayes_split.tables.loads.record import MOST_POINTS

_CHUNK = 2**18
_SPARE_LINES = 1000


def check_length(points: int, name: object) -> None:
    if points > MOST_POINTS:
        raise InputError(
            f"{S.file(name)} has more than the limit of {MOST_POINTS:,} rows. Keep only the "
            "turning points, which give the same cycles."
        )


def count_lines(path: Path) -> int:
    """Return a file's lines, or refuse it as soon as they are too many."""
    feeds = returns = 0
    with path.open("rb") as file:
        while block := file.read(2**22):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
            check_length(max(feeds, returns) - _SPARE_LINES, path)
    return max(feeds, returns) + 1


def _as_numbers(columns: Columns, column: int, values: Any, first_place: int) -> Array:
    if column in columns.clocks:
        return seconds(values, str(columns.table.rows[0][1][column]))
    if values.dtype.kind in "iuf":
        return values.to_numpy(float, na_value=np.nan)
    import pandas

    is_text = pandas.to_numeric(values.astype(str).str.replace(",", "."), errors="coerce").isna()
    place = int((is_text & values.notna()).to_numpy().argmax())
    raise NotPlain(
        f"row {columns.row(first_place + place)}: {values.iloc[place]!r} under "
        f"{columns.name(column)} is not a plain number"
    )


def _gathered(
    columns: Columns, wanted: Collection[int], chunks: Iterable[Any], most: int
) -> dict[int, Array]:
    """Join the chunks, if they start as the rows that were read as cells do."""
    whole = {column: np.empty(most) for column in wanted}
    empty = [i for i in range(len(columns.texts)) if not any(columns.table.texts(i))]
    length = 0
    for chunk in chunks:
        for column in wanted:
            values = _as_numbers(columns, column, chunk.iloc[:, column], length)
            whole[column][length : length + len(chunk)] = values
        for column in [*empty, *range(len(columns.texts), chunk.shape[1])]:
            if column not in columns.set_aside and chunk.iloc[:, column].notna().any():
                raise NotPlain(f"column {column + 1} is empty at first, and not later")
        length += len(chunk)
    for column, values in whole.items():
        first = columns.first_values(column)
        if not np.allclose(values[: len(first)], first, rtol=1e-12, atol=0, equal_nan=True):
            raise NotPlain(f"the cells under {columns.name(column)} are not plain numbers")
    return {column: values[:length] for column, values in whole.items()}


def from_frame(frame: Any, columns: Columns, wanted: Collection[int]) -> dict[int, Array]:
    return _gathered(columns, wanted, [frame], len(frame))


def _blank_lines_at_the_end(path: Path, separator: str) -> int:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2**16, 0))
        end = file.read().replace(b"\0", b"")
    blank = end[len(end.rstrip(b" \t\r\n\x1a" + separator.encode())) :]
    return max(len(blank.splitlines()) - 1, 0)


def from_file(
    path: Path, encoding: str, lines: int, columns: Columns, wanted: Collection[int]
) -> dict[int, Array]:
    import pandas

    table = columns.table
    marks = {table.decimal} if table.decimal else table.decimal_marks
    try:
        with pandas.read_csv(
            path,
            sep=r"\s+" if table.separator == " " else table.separator,
            decimal="," if marks == {","} and table.separator != "," else ".",
            encoding=encoding,
            compression=None,
            skiprows=table.rows[0][0] - 1,
            header=None,
            # One more than there are, to catch a number that is split in two.
            names=range(len(table.names) + 1),
            dtype=dict.fromkeys(columns.clocks, "str"),
            na_values=["NAN"],
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            chunksize=_CHUNK,
        ) as chunks:
            whole = _gathered(columns, wanted, chunks, lines)
    except (ValueError, csv.Error, pandas.errors.ParserError) as error:
        raise NotPlain(" ".join(str(error).split())) from error
    blank = _blank_lines_at_the_end(path, table.separator)
    length = len(next(iter(whole.values())))
    while blank and all(np.isnan(values[length - 1]) for values in whole.values()):
        length, blank = length - 1, blank - 1
    check_length(length, path)
    return {column: values[:length] for column, values in whole.items()}
