"""A survey from whatever form the user has it in."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.model.batches.survey import Survey
from bayes_split.tables.source import is_frame
from bayes_split.tables.surveys import SurveyTable, read_survey


def as_survey(
    source: Any, weak: str | None, machined: bool = False, reading_column: str | None = None
) -> Survey | None:
    """Return the survey in a mapping, a Series, a list, a file or what `read_survey` gave."""
    if source is None:
        if weak is not None or reading_column is not None:
            raise InputError(
                f"{S.weak} and {S.reading_column} describe a survey: give {S.survey} too."
            )
        return None
    if isinstance(source, Survey) and weak in (None, source.weak):
        return source
    if weak is None and not machined:
        raise InputError(
            f"Say which readings look weak: {S.weak('low')} (as for stiffness or hardness) or "
            f"{S.weak('high')} (as for the size of a flaw)."
        )
    weak = weak or "high"
    if isinstance(source, str | Path) or is_frame(source):
        source = read_survey(source, reading_column=reading_column, need_ids=not machined)
    if isinstance(source, SurveyTable | Survey):
        return Survey(source.ids, source.readings, weak, source.name)
    if hasattr(source, "columns") or not isinstance(source, Iterable):
        raise InputError(
            "survey takes one reading for each part: a dict, a Series, a list or a table, "
            f"not a {type(source).__name__}."
        )
    pairs = list(source.items() if hasattr(source, "items") else enumerate(source))
    name = getattr(source, "name", None)
    ids, readings = [part for part, _ in pairs], [reading for _, reading in pairs]
    return Survey(ids, readings, weak, name if isinstance(name, str) else "")
