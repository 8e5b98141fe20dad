"""Loads as Python holds them: arrays, dicts, pandas' Series and frames, and pyLife's histograms."""

from numbers import Real
from typing import Any

import numpy as np

from bayes_split.core.errors import InputError
from bayes_split.tables.source import is_frame

#: A histogram has no more classes than this along one axis.
_MOST_CLASSES = 1024


def _is_a_matrix(frame: Any) -> bool:
    """Whether a frame's columns are labelled by loads, and not only numbered by pandas."""
    import pandas

    labels = frame.columns
    if isinstance(labels, pandas.RangeIndex) and not frame.index.name:
        return False
    are_loads = all(isinstance(label, Real | pandas.Interval) for label in labels)
    return len(labels) > 1 and are_loads and labels.dtype.kind != "b"


def _index_may_matter(values: Any) -> bool:
    """Whether an index with no name may be the classes or the times, and not row numbers."""
    index = values.index
    if index.dtype.kind in "mM" or index.nlevels > 1:
        return True
    if str(index.dtype).startswith(("interval", "category")):
        return True
    if is_frame(values) or index.dtype.kind not in "iufO" or len(index) > _MOST_CLASSES:
        return False
    are_counts = values.dtype.kind in "iuf" and not (values < 0).any()
    return are_counts and not (index.dtype.kind == "i" and (np.diff(index) == 1).all())


def _with_its_index(loads: Any) -> Any:
    """Return a frame that has in its columns whatever the index says."""
    frame = loads if is_frame(loads) else loads.to_frame("value" if not loads.name else loads.name)
    if is_frame(loads) and _is_a_matrix(frame):
        corner = "/".join(str(name) for name in (frame.index.name, frame.columns.name) if name)
        return frame.rename(columns=str).rename_axis(corner or "/").reset_index()
    names = [name for name in frame.index.names if name is not None]
    if names and set(names) <= set(frame.columns):
        return frame.reset_index(drop=True)
    if not names and not _index_may_matter(loads):
        return frame.reset_index(drop=True)
    if not names and frame.index.nlevels == 1:
        frame = frame.rename_axis("time" if frame.index.dtype.kind in "mM" else "class")
    return frame.reset_index(allow_duplicates=True)


def _with_times_in_seconds(frame: Any) -> Any:
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "mM":
            times = frame.iloc[:, place]
            frame = frame.set_axis(
                [*frame.columns[:place], "time", *frame.columns[place + 1 :]], axis=1
            )
            frame.isetitem(place, (times - times.min()).dt.total_seconds())
    return frame


def as_frame(loads: Any) -> Any:
    """Return loads of any kind as a DataFrame whose index means nothing."""
    import pandas

    if hasattr(loads, "to_pandas"):
        loads = loads.to_pandas()
    if isinstance(loads, dict):
        columns = {name: np.atleast_1d(values) for name, values in loads.items()}
        shapes = {values.shape for values in columns.values()}
        if len(shapes) != 1 or len(shapes.pop()) != 1:
            raise InputError("The columns of the loads must be lists of one length.")
        loads = pandas.DataFrame(columns)
    if is_frame(loads) or isinstance(loads, pandas.Series):
        return _with_times_in_seconds(_with_its_index(loads))
    try:
        values = np.asarray(loads)
    except ValueError:
        values = np.empty((0, 0))
    if values.ndim != 1:
        raise InputError("Blocks need named columns, as in a DataFrame: range or amplitude, count.")
    return pandas.DataFrame({"load": values}, copy=False)
