"""The times of a history, as loggers and workbooks write them, and what they show is missing."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.tables.numbers import Cell
from bayes_split.tables.sheets import DATE

_DAY = 86_400
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")
_DAYS = re.compile(r"\d+(\.\d+)?(e-\d+)?")
_CLOCK = r"(?:(?P<h>\d+):)?(?P<m>\d+):(?P<s>\d\d(?:[.,]\d+)?)(?: ?(?P<half>[AaPp])[Mm])?"


def is_time(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell.startswith(DATE) or re.search(r"\d:\d\d", cell))


def _time_of_day(texts: Any) -> Array:
    """The order of day and month is not known, so the date is left out."""
    import pyarrow
    from pyarrow import compute

    found = compute.extract_regex(pyarrow.array(texts, pyarrow.string(), from_pandas=True), _CLOCK)

    def field(name: str) -> Array:
        digits = compute.replace_substring(compute.struct_field(found, name), ",", ".")
        values = compute.cast(compute.utf8_lpad(digits, 1, "0"), pyarrow.float64())
        return values.to_numpy(zero_copy_only=False)

    half = compute.utf8_lower(compute.struct_field(found, "half")).fill_null("")
    is_am, is_pm = (compute.equal(half, one).to_numpy(zero_copy_only=False) for one in "ap")
    hours = np.where(is_am | is_pm, field("h") % 12 + 12 * is_pm, field("h"))
    return 3600 * hours + 60 * field("m") + field("s")


def seconds(cells: Sequence[Cell] | Any, example: str) -> Array:
    """Return times that are written like the `example`, in seconds. What is none gives NaN."""
    import pandas

    texts = pandas.Series(cells)
    if example.startswith(DATE):
        texts, example = texts.astype(str).str.removeprefix(DATE), example.removeprefix(DATE)
    if _DAYS.fullmatch(example):
        return _DAY * pandas.to_numeric(texts, errors="coerce").to_numpy(float)
    if _ISO.match(example):
        times = pandas.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        return (times - pandas.Timestamp(2000, 1, 1, tz="UTC")).dt.total_seconds().to_numpy(float)
    has_no_seconds = example.count(":") == 1 and re.search(r"\d[./]\d+[./]\d", example)
    return _time_of_day(texts.astype(str)) * (60 if has_no_seconds else 1)


def steps_of(times: Array, *, is_a_clock: bool) -> Array:
    """Return the steps between times, forwards. A clock with no date starts again at midnight."""
    steps = np.diff(times)
    if np.count_nonzero(steps < 0) > 0.9 * np.count_nonzero(steps):  # the newest is first
        steps *= -1
    if is_a_clock and np.nanmin(times) >= 0 and np.nanmax(times) <= _DAY:
        steps[steps < -_DAY / 2] += _DAY
    return steps
