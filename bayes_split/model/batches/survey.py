"""One reading for each of many parts. Only its rank is used, so its unit does not matter."""

import difflib
import hashlib
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number, one_of
from bayes_split.core.messages import S
from bayes_split.core.records import Part

MOST_PARTS, LEAST_PARTS = 100_000, 10


def _reading(part: Part, value: Any) -> float:
    if isinstance(value, float) and -1e100 < value < 1e100:
        return value
    # pandas' own missing value is neither None nor comparable.
    if value is None or type(value).__name__ == "NAType" or value != value:
        return math.nan
    return number(f"The reading of part {part!r}", value)


class Survey:
    """Parts and their readings. `weak` says whether "low" or "high" readings look weak.

    A part without a reading is never advised, and counts as an ordinary specimen if it is tested.
    """

    def __init__(
        self, ids: Iterable[Any], readings: Iterable[Any], weak: str, name: str = ""
    ) -> None:
        self.ids: list[Part] = [
            int(part) if isinstance(part, Integral) else str(part).strip() for part in ids
        ]
        if len(self.ids) > MOST_PARTS:
            raise InputError(f"The survey has more than the limit of {MOST_PARTS:,} parts.")
        self.readings = np.array([_reading(*pair) for pair in zip(self.ids, readings, strict=True)])
        self.weak, self.name = one_of(S.weak, weak, ("low", "high")), name
        self._sign = 1.0 if weak == "low" else -1.0
        self._places = {str(part): place for place, part in enumerate(self.ids)}
        self._sorted = np.sort(self._sign * self.readings[~np.isnan(self.readings)])
        self._check()

    def _check(self) -> None:
        if "" in self._places:
            raise InputError("Every part in the survey needs an id.")
        if len(self._places) < len(self.ids):
            twice = next(p for place, p in enumerate(self.ids) if self._places[str(p)] != place)
            raise InputError(f"Part {twice!r} is in the survey twice. Give each part one reading.")
        if len(self) < LEAST_PARTS:
            raise InputError(f"A survey needs {LEAST_PARTS} readings or more, not {len(self)}.")
        if self._sorted[0] == self._sorted[-1]:
            raise InputError(
                f"Every reading in the survey is {self._sign * self._sorted[0]:g}, so it cannot "
                "tell weak parts from strong ones. Is it the right column?"
            )

    def __len__(self) -> int:
        return len(self._sorted)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the readings, weakest-looking first."""
        return hashlib.sha256(self._sorted.astype("<f8").tobytes()).hexdigest()

    def matches(self, digest: str) -> bool:
        """Whether a digest, or its start, is that of these readings taken either way up."""
        return any(survey.digest.startswith(digest) for survey in (self, self.flipped()))

    @property
    def missing(self) -> int:
        """The number of parts that have no reading."""
        return len(self.ids) - len(self)

    def with_missing_weakest(self) -> "Survey":
        """Return the survey if each part without a reading looks weaker than any that has one."""
        beyond = self._sorted[0] - 1e-3 * np.ptp(self._sorted)
        readings = np.nan_to_num(self.readings, nan=self._sign * beyond)
        return Survey(self.ids, readings, self.weak, self.name)

    def check_scale(self, name: str, value: float, factor: float) -> None:
        """Refuse a value so far outside the survey that it must be in another unit."""
        low, high = sorted(self._sign * self._sorted[[0, -1]])
        reach = factor * (high - low)
        far = not low - reach <= value <= high + reach
        if not low / factor <= value <= high * factor if low > 0 else far:
            raise InputError(
                f"A {name} of {value:g} is far outside the survey's, {low:g} to {high:g}. "
                "Are they in the same unit?"
            )

    def __repr__(self) -> str:
        return f"Survey({len(self)} readings, {self.weak} is weak, {self.digest[:16]})"

    def __contains__(self, part: object) -> bool:
        return str(part).strip() in self._places

    def stored(self) -> dict[str, Any]:
        """Return the survey as a journal holds it."""
        readings = [None if value != value else value for value in self.readings.tolist()]
        return {"name": self.name, "ids": self.ids, "readings": readings}

    def flipped(self) -> "Survey":
        return Survey(self.ids, self.readings, "low" if self.weak == "high" else "high", self.name)

    def place(self, part: Part) -> int:
        """Return a part's position in the survey as given."""
        name = str(part).strip()
        if name not in self._places:
            near = difflib.get_close_matches(name, list(self._places)[:5000], 1)
            hint = f" Did you mean {near[0]!r}?" if near else ""
            raise InputError(f"Part {name!r} is not in the survey.{hint}")
        return self._places[name]

    def reading(self, part: Part) -> float | None:
        value = float(self.readings[self.place(part)])
        return None if math.isnan(value) else value

    def ranks(self, readings: Array) -> tuple[Array, Array]:
        """Return the shares of the survey that look weaker than each reading, and no stronger.

        A reading counts as the nearest in the survey, so that it cannot slip past a tie.
        """
        keys, known = self._sign * readings, self._sorted
        after = known.searchsorted(keys).clip(1, len(known) - 1)
        keys = known[after - (keys - known[after - 1] <= known[after] - keys)]
        below, up_to = (self._sorted.searchsorted(keys, side) for side in ("left", "right"))
        return below / len(self), up_to / len(self)

    def at_rank(self, ranks: Array) -> Array:
        """Return the readings at these ranks; 0 is the weakest-looking."""
        places = (np.asarray(ranks) * len(self)).astype(int).clip(0, len(self) - 1)
        return self._sign * self._sorted[places]

    def rejected(self, share: float) -> tuple[float, float]:
        """Return the weakest-looking reading that passes, and the share that is really rejected.

        No reading parts tied ones, so they all pass.
        """
        reading = self.at_rank(share + 1e-12)
        return float(reading), float(self.ranks(reading)[0])

    @cached_property
    def _order(self) -> Array:
        # Ties are shuffled, or a grade's parts would be taken in the order they were made.
        shuffled = np.random.default_rng(0).permutation(len(self.ids))
        return shuffled[np.argsort(self._sign * self.readings[shuffled], kind="stable")][
            : len(self)
        ]

    def unused(self, used: Sequence[str]) -> tuple[Array, Array]:
        """Return the places of the parts still free, weakest-looking first, and their ranks."""
        free = np.ones(len(self.ids), dtype=bool)
        free[[self._places[part] for part in used if part in self._places]] = False
        kept = np.flatnonzero(free[self._order])
        return self._order[kept], kept / len(self)
