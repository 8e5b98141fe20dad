"""From a file or a frame to `Loads`: quickly if it is long and plain, or else cell by cell."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import S
from bayes_split.tables.grid import MOST_BYTES, MOST_ROWS, Source
from bayes_split.tables.loads import whole
from bayes_split.tables.loads.blocks import read_blocks
from bayes_split.tables.loads.columns import Columns, NotPlain, WholeReader
from bayes_split.tables.loads.counts import count_columns
from bayes_split.tables.loads.frames import as_frame
from bayes_split.tables.loads.header import columns_of
from bayes_split.tables.loads.headings import SIZES, Role
from bayes_split.tables.loads.history import read_history
from bayes_split.tables.loads.prose import ratio_in_prose, with_the_prose
from bayes_split.tables.loads.record import HISTORY, READINGS, Chosen, Loads
from bayes_split.tables.loads.remarks import remarks_of
from bayes_split.tables.source import path_of, read_source, read_start
from bayes_split.tables.vocabulary import fold

#: So many rows of a long table are read as cells, to learn its form.
_FIRST_ROWS = 500


def _set_aside(columns: Columns, names: str | None) -> None:
    """`names` has commas between them, unless it is one heading."""
    table = columns.table
    if names is not None:
        is_one = fold(names) in map(fold, table.names)
        for name in [names] if is_one else names.split(","):
            columns.set_aside.add(table.column_called(name, S.loads_ignore))


def _are_blocks(columns: Columns, chosen: Chosen, size: int | None, counts: list[int]) -> bool:
    if chosen.loads_are is not None:
        return chosen.loads_are != HISTORY
    among = columns.left if size is None else [size]
    roles = {columns.headings[i].role for i in among}
    has_two_ends = {Role.FROM, Role.TO} <= roles or {Role.LEAST, Role.PEAK} <= roles
    has_classes = not set(among).isdisjoint(columns.of_classes)
    return bool(counts or chosen.mean_column or roles & {*SIZES} or has_two_ends or has_classes)


def _read(
    source: Source, read_whole: WholeReader | None, path: Path, chosen: Chosen, form: dict[str, Any]
) -> Loads:
    named = [chosen.loads_column, chosen.count_column, chosen.mean_column]
    columns = columns_of(source, path, list(filter(None, named)), chosen.loads_are, form)
    table, size = columns.table, None
    if read_whole and table.rows[-1][0] - table.rows[0][0] != len(table.rows) - 1:
        raise NotPlain("its rows do not follow one another")
    columns.read_whole = read_whole
    _set_aside(columns, chosen.loads_ignore)
    if chosen.loads_column is not None and chosen.loads_column.lower() != "none":
        columns.table.named.add(size := table.column_called(chosen.loads_column, S.loads_column))
    if chosen.loads_are == HISTORY:
        for name in ("count_column", "mean_column"):
            if (getattr(chosen, name) or "none").lower() != "none":
                raise InputError(f"A history has no {getattr(S, name)}: leave that out.")
    counts = [] if chosen.loads_are == HISTORY else count_columns(columns, chosen)
    if _are_blocks(columns, chosen, size, counts):
        loads = read_blocks(columns, chosen, size, counts, ratio_in_prose(columns))
    else:
        loads = read_history(columns, chosen, size)
    loads = with_the_prose(columns, loads)
    size_text = loads.size_text
    return replace(
        loads,
        remarks=remarks_of(columns, source.sheet),
        taken_as=tuple(dict.fromkeys(columns.taken_as)),
        summary=table.summary(f"{size_text[0].upper()}{size_text[1:]} a pass"),
        warnings=tuple(table.warnings),
    )


def _from_python(loads: Any, read: Callable[..., Loads], is_selected: bool) -> Loads:
    import pandas

    frame = as_frame(loads)
    whole.check_length(len(frame), "The array")
    if isinstance(loads, pandas.Series) and loads.name and frame.shape[1] == 1:
        read = partial(read, is_named=True)
    if len(frame) > _FIRST_ROWS and not is_selected:
        try:
            return read(read_source(frame.iloc[:_FIRST_ROWS]), partial(whole.from_frame, frame))
        except NotPlain as error:
            if len(frame) > MOST_ROWS:
                raise InputError(f"The loads, {error}.") from None
    return read(read_source(frame), None)


def _from_file(path: Path, read: Callable[..., Loads], form: dict[str, Any]) -> Loads:
    sheet, encoding = form.pop("sheet", None), form.pop("encoding", None)
    start = None if sheet or form.get("where") else read_start(path, encoding, _FIRST_ROWS)
    if start is not None:
        lines = whole.count_lines(path)
        try:
            return read(start, partial(whole.from_file, path, start.encoding, lines))
        except NotPlain as error:
            if lines > MOST_ROWS or path.stat().st_size > MOST_BYTES:
                text = f"So long a file must hold only plain numbers and times, but {error}."
                raise InputError(f"{S.file(path)}: {text}") from None
    return read(read_source(path, sheet, encoding), None)


def read_loads(
    loads: Any,
    *,
    loads_are: str | None = None,
    loads_column: str | None = None,
    count_column: str | None = None,
    mean_column: str | None = None,
    loads_ignore: str | None = None,
    **form: Any,
) -> Loads:
    """Read blocks, if the table has counts or names a range or an amplitude; or else a history."""
    if loads_are is not None:
        one_of(S.loads_are, loads_are, READINGS)
    chosen = Chosen(
        loads_are=loads_are,
        loads_column=loads_column,
        count_column=count_column,
        mean_column=mean_column,
        loads_ignore=loads_ignore,
    )
    is_a_file = isinstance(loads, str | os.PathLike)
    path = path_of(loads) if is_a_file else Path("DataFrame")

    def read(source: Source, read_whole: WholeReader | None, is_named: bool = False) -> Loads:
        told = replace(chosen, loads_column=loads_column or "1") if is_named else chosen
        return _read(source, read_whole, path, told, form)

    if is_a_file:
        return _from_file(path, read, form)
    return _from_python(loads, read, is_selected=bool(form.get("where")))
