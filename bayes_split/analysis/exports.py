"""Results as a table that the reader takes back."""

import json
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.recipe import recipe_of
from bayes_split.core.wording import heading
from bayes_split.tables.exported import DEFAULTS, HEADING
from bayes_split.tables.writing import csv_bytes

_COLUMNS = ("specimens", "failures", "weakened_to", "specimen_id", "note")
#: Columns that are written if any result has them, and their fields.
_BRACKETS = {"cycles": "cycles", "survived_stress": "survived", "is_strength": "is_strength"}


def results_table(analysis: Analysis) -> tuple[list[str], list[list[Any]]]:
    """Return a header, and each result with its stage and its mark.

    Stage 0 is a flaw calibration. Every row has the settings, so that no sorting or cutting of the
    table loses them.
    """
    evidence = analysis.fitted.evidence

    def is_used(field: str) -> bool:
        return any(getattr(group, field) for group in evidence.tested)

    names = list(dict.fromkeys([*_COLUMNS, analysis.fitted.model.batches.mark_name]))
    names += filter(is_used, ("lot", "date"))
    brackets = {column: field for column, field in _BRACKETS.items() if is_used(field)}
    settings = json.dumps(recipe_of(evidence) or DEFAULTS)
    rows = [
        [
            number,
            group.stress,
            *(getattr(group, name) for name in names),
            *(float(getattr(group, field) or 0) or None for field in brackets.values()),
            settings,
        ]
        for number, stage in enumerate([evidence.calibration, *evidence.stages])
        for group in stage
    ]
    return ["stage", "stress" + heading("", evidence.unit), *names, *brackets, HEADING], rows


def results_csv(analysis: Analysis) -> bytes:
    return csv_bytes(*results_table(analysis))
