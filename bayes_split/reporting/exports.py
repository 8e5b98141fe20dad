"""Results as a table that the reader takes back."""

from bayes_split.analysis.analysis import Analysis
from bayes_split.reporting.listings import with_unit
from bayes_split.tables.writing import csv_bytes

_COLUMNS = ("specimens", "failures", "weakened_to", "specimen_id", "note")


def results_csv(analysis: Analysis) -> bytes:
    """Return each result with its stage, and its reading or flaw size where it has one."""
    names = list(dict.fromkeys([*_COLUMNS, analysis._history.model.batches.mark_name]))
    rows = (
        [number, group.stress, *(getattr(group, name) for name in names)]
        for number, stage in enumerate(analysis._stage_groups, 1)
        for group in stage
    )
    return csv_bytes(["stage", with_unit("stress", analysis.unit), *names], rows)
