"""Stress-life results."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.measures import named
from bayes_split.core.records import Group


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
    #: "range", "amplitude" or "peak", if the table says.
    stress_is: str | None = None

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
            raise InputError(
                "An S-N curve needs four failures or more, at two stresses or more. `fit` takes "
                "fewer, if it is given the design life."
            )

    @property
    def stress_name(self) -> str:
        return named(self.quantity, self.stress_is)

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

    @cached_property
    def groups(self) -> list[Group]:
        specimens = zip(self.stress.tolist(), self.failed.tolist(), self.cycles.tolist())
        return [Group(stress, 1, int(failed), cycles=life) for stress, failed, life in specimens]

    def check_design_life(self, cycles: float) -> None:
        if cycles < min(10, self.cycles.min() / 100):
            raise InputError(
                f"A life of {cycles:g} is far below the shortest tested, {self.cycles.min():g} "
                f"{self.cycles_name}. Give the life itself, not its logarithm."
            )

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
