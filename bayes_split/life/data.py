"""Stress-life results."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.errors import InputError
from bayes_split.families.ops import Array
from bayes_split.tables import read_trials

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

    def __post_init__(self) -> None:
        object.__setattr__(self, "failed", np.asarray(self.failed, dtype=bool))
        for name in ("stress", "cycles"):
            column = np.asarray(getattr(self, name), dtype=float)
            object.__setattr__(self, name, column)
            if column.ndim != 1 or column.shape != self.failed.shape:
                raise InputError("stress, cycles and failed must be lists of one length.")
            if (bad := ~((column > 0) & (column < 1e100))).any():
                raise InputError(f"{name} must be above zero and finite, not {column[bad][0]:g}.")
        if self.failed.sum() < 4 or len(np.unique(self.stress[self.failed])) < 2:
            raise InputError("An S-N curve needs four failures or more, at two stresses or more.")

    @cached_property
    def reference(self) -> tuple[float, float, float]:
        """The failures' geometric mean stress and life, and their lowest relative stress."""
        stress, life = (
            float(np.exp(np.log(v[self.failed]).mean())) for v in (self.stress, self.cycles)
        )
        return stress, life, float(self.stress[self.failed].min() / stress)

    def rows(self, stress: Array, cycles: Array) -> dict[str, Array]:
        """Return stresses and lives in the relative form that the curves take."""
        usual_stress, usual_life, floor = self.reference
        relative = stress / usual_stress
        return {
            "stress": relative,
            "log_life": np.log(cycles / usual_life),
            "floor": np.full_like(relative, floor),
        }

    @property
    def columns(self) -> dict[str, Array]:
        return {**self.rows(self.stress, self.cycles), "failed": self.failed.astype(float)}


def read_lives(path: str | Path, **options: Any) -> Lives:
    """Read a stress-life table. The options are those of `read_trials`."""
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
        (g.stress, n, g.failures)
        for g, n in zip(table, table.cycles or [])
        for _ in range(g.specimens)
    ]
    stress, cycles, failed = np.array(rows).T
    return Lives(
        stress, cycles, failed, table.unit, table.cycles_name, table.summary, table.warnings
    )
