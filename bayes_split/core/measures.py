"""What a test's stress means: range, amplitude or peak, and at which ratio. It is never guessed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number
from bayes_split.core.messages import S, Setting

RANGE, AMPLITUDE, PEAK = MEASURES = ("range", "amplitude", "peak")
#: Ratios are one if their angles are this close, as 0.09 and 0.1 are after loads are rounded.
SAME_ANGLE = 0.04
_NUMBER = r"[-+−–]?\s?(?:\d+(?:[.,]\d+)?|[.,]\d+)"
_AND_ANOTHER = rf"\s*(?:and|or|to|und|bis|et|[,;/&–-]|\.\.+)\s*{_NUMBER}(?!\s*[\w°])"


def named(quantity: str, measure: str | None) -> str:
    """Return a name such as "stress range" or "peak load"."""
    if measure is None or measure in quantity:
        return quantity
    return f"peak {quantity}" if measure == PEAK else f"{quantity} {measure}"


def with_measure(stress: str, measure: str | None) -> str:
    """Write "120 MPa range", if the measure is known."""
    return f"{stress} {measure}" if measure else stress


def stress_ratio(name: str, value: float) -> float:
    """Return R, a cycle's least stress over its greatest. Above 1 it is wholly in compression."""
    if number(name, value) == 1:
        raise InputError(
            f"{Setting(name)} is the least stress over the greatest, and at 1 there is no cycle."
        )
    return float(value)


def ratio_in(text: str) -> float | None:
    """Return the ratio in such text as "-1" or "axial, R = 0,1", if it states just one."""
    stated = re.findall(rf"(?<![^\W\d])R\s*[=:]\s*({_NUMBER})({_AND_ANOTHER})?", text)
    stated = stated or re.findall(rf"^\s*R?\s*({_NUMBER})\s*()(?:\(\D*\)|,\D*)?$", text)
    if any(another for _, another in stated):
        return None
    ratios = {
        float(re.sub("[−–]", "-", one).replace(",", ".").replace(" ", "")) for one, _ in stated
    }
    return ratios.pop() if len(ratios) == 1 and 1 not in ratios else None


def mean_in_amplitudes(ratio: Array) -> Array:
    """Return the mean of a cycle at this ratio whose amplitude is 1."""
    return (1 + ratio) / (1 - ratio)


def angle(ratio: Array) -> Array:
    """Return a ratio's direction in the plane of mean and amplitude, in radians from R = -1."""
    return np.arctan(mean_in_amplitudes(ratio))


def amplitude_in_a_unit(measure: str, ratio: float | None) -> float:
    """Return the amplitude of a cycle whose stress is 1 by this measure."""
    if measure == AMPLITUDE:
        return 1.0
    if measure == RANGE:
        return 0.5
    if ratio is None:
        raise InputError(f"The tests' stresses are peaks: give their {S.ratio}, such as 0.1.")
    check_tension(ratio)
    return (1 - ratio) / 2


def check_tension(ratio: float) -> None:
    if ratio > 1:
        raise InputError(
            f"The tests' ratio is {ratio:g}, and must be below 1 here: tests wholly in "
            "compression cannot be converted."
        )


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """What is known of one cycle of the tests. It is a fact of the results, like their unit."""

    stress_is: str | None = None
    ratio: float | None = None
    #: The two furthest apart, if the tests had no one ratio.
    ratios: tuple[float, float] | None = None

    def admits(self, ratio: float) -> bool:
        ends = self.ratios or (() if self.ratio is None else (self.ratio,))
        angles = [angle(end) for end in ends] or [-math.inf, math.inf]
        return bool(min(angles) - SAME_ANGLE <= angle(ratio) <= max(angles) + SAME_ANGLE)

    @property
    def ratio_text(self) -> str:
        ends = self.ratios or (self.ratio,)
        return "R = " + " to ".join(f"{end:.3g}" for end in ends)

    def has_the_ratio_of(self, other: "Cycle") -> bool:
        """Whether the two may be at one ratio, as far as each is known."""
        if other.ratio is not None:
            return self.admits(other.ratio)
        if self.ratio is not None:
            return other.admits(self.ratio)
        return other.ratios is None or any(map(self.admits, other.ratios))

    def merged(self, other: "Cycle", ours: str, theirs: str | None = None) -> "Cycle":
        """Return what two sources say together, if they agree. With no name, `other` is given."""
        if None not in (self.stress_is, other.stress_is) and self.stress_is != other.stress_is:
            raise InputError(
                f"{ours} says {self.stress_is}, but {theirs or S.stress_is} says "
                f"{other.stress_is}. Mend one."
            )
        if not self.has_the_ratio_of(other):
            raise InputError(
                f"{ours} says {self.ratio_text}, but {theirs or S.ratio} says {other.ratio_text}. "
                "Mend one."
            )
        return Cycle(
            stress_is=self.stress_is or other.stress_is,
            ratio=other.ratio if self.ratio is None else self.ratio,
            ratios=self.ratios or other.ratios,
        )

    def stored(self) -> dict[str, object]:
        """Return what is known, as a journal and an export keep it."""
        return {name: value for name, value in vars(self).items() if value is not None}

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Cycle":
        """Return the cycle in plain values, which may hold other things too."""
        ratios = values.get("ratios")
        return cls(
            stress_is=values.get("stress_is"),
            ratio=values.get("ratio"),
            ratios=(ratios[0], ratios[1]) if ratios else None,
        )
