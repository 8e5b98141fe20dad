"""All that a file says beside its loads, which may tell at what condition they act."""

import re

import numpy as np

from bayes_split.tables.loads.columns import Columns, NotPlain
from bayes_split.tables.vocabulary import names_a_size, sets_apart

_FIGURES = re.compile(r"[\d\s.,+eE-]*")


def _span(columns: Columns, column: int) -> str:
    try:
        values = columns.values_or_nan(column)
    except NotPlain:  # a column that is not used must not get a long file refused
        values = columns.first_values(column)
    values = values[np.isfinite(values)]
    return f"{values.min():g} to {values.max():g}" if len(values) else ""


def remarks_of(columns: Columns, sheet: str) -> tuple[str, ...]:
    """A column that was set aside, or that chose the rows, may still name their condition."""
    table = columns.table
    file_name = re.sub(r"(?i)temp(?![a-z])", "", table.path.stem)  # there it means temporary
    remarks = [*columns.prose, file_name, sheet]
    for column in sorted(set(table.free) - set(columns.clocks)):
        heading = re.sub(r"\d+", "", columns.texts[column])  # without the number of its channel
        if column not in columns.numeric:
            texts = [f"{heading}: {text}" for text in table.distinct(column) if text]
            remarks += texts or [columns.texts[column]]
        elif sets_apart(heading) or names_a_size(heading):
            with_words = [text for text in table.distinct(column) if not _FIGURES.fullmatch(text)]
            remarks += [f"{heading}: {text}" for text in (_span(columns, column), *with_words)]
    return tuple(dict.fromkeys(filter(None, remarks)))
