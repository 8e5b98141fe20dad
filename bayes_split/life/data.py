"""Stress-life results."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.errors import InputError
from bayes_split.families.ops import Array
from bayes_split.tables import TrialTable, read_trials

MOST_SPECIMENS = 5000


@dataclass(frozen=True)
class Lives:
    """One entry a specimen: its stress, its cycles, and whether it failed (or ran out)."""

    stress: Array
    cycles: Array
    failed: Array
    unit: str = ""
    #: The heading of the cycles, which may be in thousands.
    cycles_name: str = "cycles"
    summary: str = ""
    warnings: tuple[str, ...] = ()
    #: Each specimen's row in its file; without a file, its place from 1.
    row: Array = None
    #: What the test varied, such as "strain".
    quantity: str = "stress"

    def __post_init__(self) -> None:
        object.__setattr__(self, "failed", np.asarray(self.failed, dtype=bool))
        for name in ("stress", "cycles"):
            column = np.asarray(getattr(self, name), dtype=float)
            object.__setattr__(self, name, column)
            if column.ndim != 1 or column.shape != self.failed.shape:
                raise InputError("stress, cycles and failed must be lists of one length.")
            if (bad := ~((column > 0) & (column < 1e100))).any():
                raise InputError(f"{name} must be above zero and finite, not {column[bad][0]:g}.")
        places = np.arange(1, len(self.failed) + 1)
        object.__setattr__(self, "row", places if self.row is None else np.asarray(self.row, int))
        if self.failed.sum() < 4 or len(np.unique(self.stress[self.failed])) < 2:
            raise InputError("An S-N curve needs four failures or more, at two stresses or more.")

    @cached_property
    def reference(self) -> tuple[float, float, float]:
        """The failures' geometric mean stress and life, and their lowest relative stress."""
        stress, life = (
            float(np.exp(np.log(v[self.failed]).mean())) for v in (self.stress, self.cycles)
        )
        return stress, life, float(self.stress[self.failed].min() / stress)

    @cached_property
    def top(self) -> float:
        """The failures' highest relative stress."""
        return float(self.stress[self.failed].max() / self.reference[0])

    def only(self, kept: Array) -> "Lives":
        columns = ("stress", "cycles", "failed", "row")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    def beyond(self, cycles: Array) -> Array:
        """Whether a life is longer than any test, or shorter than any."""
        return (cycles > self.cycles.max()) | (cycles < self.cycles.min())

    def rows(self, stress: Array, cycles: Array) -> dict[str, Array]:
        """Return stresses and lives in the relative form that the curves take."""
        usual_stress, usual_life, floor = self.reference
        relative = stress / usual_stress
        return {
            "stress": relative,
            "log_life": np.log(cycles / usual_life),
            "floor": np.full_like(relative, floor),
            "top": np.full_like(relative, self.top),
        }

    @property
    def columns(self) -> dict[str, Array]:
        return {**self.rows(self.stress, self.cycles), "failed": self.failed.astype(float)}


def read_specimens(path: str | Path, **options: Any) -> tuple[TrialTable, Array]:
    """Return a table of lives, and its specimens' stress, cycles, outcome and row."""
    table = read_trials(path, lives=True, **options)
    if sum(group.specimens for group in table) > MOST_SPECIMENS:
        raise InputError(f"{path} has more than the limit of {MOST_SPECIMENS:,} lives.")
    if any(
        group.weakened_to is not None or 0 < group.failures < group.specimens for group in table
    ):
        raise InputError(
            f"{path}: each row must be ordinary specimens with one life and one outcome."
        )
    rows = [
        (g.stress, n, g.failures, row)
        for g, n, row in zip(table, table.cycles or [], table.rows or [])
        for _ in range(g.specimens)
    ]
    for _, cycles, _, row in rows:
        if not 0 < cycles < 1e100:
            raise InputError(f"{path}, row {row}: a life must be above zero, not {cycles:g}.")
    return table, np.array(rows).T


def read_lives(path: str | Path, **options: Any) -> Lives:
    """Read a stress-life table. The options are those of `read_trials`."""
    table, (stress, cycles, failed, row) = read_specimens(path, **options)
    return Lives(
        stress,
        cycles,
        failed,
        table.unit,
        table.cycles_name,
        table.summary,
        table.warnings,
        row,
        table.quantity,
    )
