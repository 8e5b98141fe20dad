"""Stress-life results from a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.life.curves.lives import Lives
from bayes_split.tables import TrialTable, read_trials
from bayes_split.tables.source import Tabular, path_of
from bayes_split.tables.table import row_list

MOST_SPECIMENS = 5000


def read_specimens(path: Tabular, **options: Any) -> tuple[TrialTable, Array]:
    """Return a table of lives, and its specimens' stress, cycles, outcome and row."""
    return _specimens(read_trials(path, lives=True, **options), path)


def _specimens(table: TrialTable, path: Tabular) -> tuple[TrialTable, Array]:
    if sum(group.specimens for group in table) > MOST_SPECIMENS:
        raise InputError(
            f"{S.file(path_of(path))} has more than the limit of {MOST_SPECIMENS:,} lives."
        )
    if any(
        group.weakened_to is not None or 0 < group.failures < group.specimens for group in table
    ):
        raise InputError(
            f"{S.file(path_of(path))}: each row must be ordinary specimens "
            "with one life and one outcome."
        )
    rows = [
        (g.stress, n, g.failures, row)
        for g, n, row in zip(table, table.cycles or [], table.rows or [])
        if not g.survived
        for _ in range(g.specimens)
    ]
    for _, cycles, _, row in rows:
        if not 0 < cycles < 1e100:
            found = f"not {cycles:g}" if cycles else "and here it is zero or missing"
            raise InputError(
                f"{S.file(path_of(path))}, row {row}: a life must be above zero, {found}."
            )
    if again := [row for group, row in zip(table, table.rows or []) if group.survived]:
        text = f"Left out {row_list(again)}: a retested run-out's life is not a new specimen's."
        table = replace(table, warnings=(*table.retest_warnings, *table.warnings, text))
    return table, np.array(rows).T


def read_lives(path: Tabular, **options: Any) -> Lives:
    """Read a stress-life table.

    Parameters
    ----------
    path : file or DataFrame
        The table, with four failures or more, at two stresses or more.
    **options
        Those of `read_trials`.

    Returns
    -------
    Lives

    Examples
    --------
    >>> import pandas as pd
    >>> from bayes_split import life
    >>> table = {"stress": [300, 260, 230, 200], "cycles": [6e4, 2e5, 4e5, 1e6], "failed": 1}
    >>> life.read_lives(pd.DataFrame(table)).stress.tolist()
    [300.0, 260.0, 230.0, 200.0]
    """
    return lives_of(read_trials(path, lives=True, **options), path)


def lives_of(table: TrialTable, path: Tabular) -> Lives:
    """Return the lives in a table that was read from this path."""
    table, (stress, cycles, failed, row) = _specimens(table, path)
    return Lives(
        stress,
        cycles,
        failed,
        unit=table.unit,
        cycles_name=table.cycles_name,
        summary=table.summary,
        warnings=table.warnings,
        row=row,
        quantity=table.quantity,
        stress_is=table.stress_is,
    )
