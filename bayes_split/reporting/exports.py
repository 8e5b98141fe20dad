"""Results as a table that the reader takes back."""

import json

from bayes_split.analysis.analysis import Analysis
from bayes_split.tables.exported import HEADING
from bayes_split.tables.writing import csv_bytes
from bayes_split.wording import heading

_COLUMNS = ("specimens", "failures", "weakened_to", "specimen_id", "note")


def results_csv(analysis: Analysis) -> bytes:
    """Return each result with its stage and its mark. Stage 0 is a flaw calibration.

    Every row has the settings, so that no sorting or cutting of the table loses them.
    """
    names = list(dict.fromkeys([*_COLUMNS, analysis._history.model.batches.mark_name]))
    settings = {HEADING: json.dumps(analysis._recipe)} if analysis._recipe else {}
    rows = (
        [number, group.stress, *(getattr(group, name) for name in names), *settings.values()]
        for number, stage in enumerate([analysis._calibration, *analysis._stage_groups])
        for group in stage
    )
    return csv_bytes(["stage", "stress" + heading("", analysis.unit), *names, *settings], rows)
