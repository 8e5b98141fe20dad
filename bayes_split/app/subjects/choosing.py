"""From files and options to one subject, to a programme, or to several side by side."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from bayes_split.app.subjects.base import OF_BATCHES, READING, Subject, Values, only
from bayes_split.app.subjects.curve_questions import refuse_curve_questions
from bayes_split.app.subjects.programmes import programme_of
from bayes_split.app.subjects.side_by_side import SideBySide
from bayes_split.core.errors import InputError
from bayes_split.core.files import is_journal
from bayes_split.core.messages import S
from bayes_split.tables.layout import FORM, column_values

Reader = Callable[[Path, Values], Subject]
MOST_BATCHES = 30


def _read_batch(read: Reader, file: Path, values: Values, shared: Values) -> Subject:
    return read(file, {k: v for k, v in values.items() if k not in OF_BATCHES} | shared)


def _by_column(read: Reader, file: Path, values: Values) -> SideBySide:
    if is_journal(file):
        raise InputError(f"{S.by} needs a table with that column, and this is a campaign.")
    name, labels = column_values(file, values["by"], **only(values, FORM))
    if len(labels) > MOST_BATCHES:
        raise InputError(f"{name!r} has {len(labels)} values; {S.by} takes {MOST_BATCHES}.")
    readers = {}
    for label in labels:
        where = [*values.get("where", ()), f"{values['by']}={label}"]
        readers[label or "blank"] = partial(_read_batch, read, file, values | {"where": where})
    return SideBySide(name, readers, values)


def two_files(read: Reader, new: Path, old: Path, values: Values) -> SideBySide:
    """Return a new table or campaign against an old one. Reading options go to the tables."""
    labels = (new.name, old.name) if new.name != old.name else (str(new), str(old))
    if labels[0] == labels[1]:
        raise InputError(f"That is one file. To compare batches within it, use `fit` with {S.by}.")
    readers = {}
    for label, file in zip(labels, (new, old)):
        left_out = READING if is_journal(file) and is_journal(new) != is_journal(old) else ()
        its_values = {name: value for name, value in values.items() if name not in left_out}
        readers[label] = partial(_read_batch, read, file, its_values)
    return SideBySide("", readers, values | {"baseline": labels[1]})


def read_subject(read: Reader, file: Path, values: Values, *, of_lives: bool = False) -> Subject:
    """`of_lives` says that the reader gives an S-N curve, with or without a design life."""
    if "over" in values:
        return programme_of(file, values, of_lives=of_lives)
    if "for_" in values or "scale" in values:
        raise InputError(f"{S.for_} and {S.scale} are about a programme: give {S.over} too.")
    if "by" in values:
        refuse_curve_questions(
            values, f"is for one batch: choose it with {S.where}, and leave out {S.by}"
        )
        return _by_column(read, file, values)
    if values.keys() & OF_BATCHES:
        raise InputError(f"{S.baseline} and {S.margin} compare batches: give {S.by} too.")
    return read(file, values)
