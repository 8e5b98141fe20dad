"""The S-N curve that campaigns use: a line, and a flatter one beyond a knee.

With x = log stress and y = log life, a part fails once it is past both lines:

    u = softmin(x + (y - knee) / k,  (x + kept (y - knee) / k) / wider)        P(N <= n | s) = F(u)

F is a family's law of strength. `kept` is the share of the slope that is kept beyond the knee, and
`wider` how much more strength scatters there. Both x and y are relative to a point on the curve,
where u is zero.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law, Values
from bayes_split.families.materials import Material
from bayes_split.families.ops import Ops
from bayes_split.families.priors import LogitNormal, LogNormal, Normal, Prior

#: A life is a bracket this wide in its logarithm, over which the density hardly changes.
LIFE_WIDTH = 0.01
_USUAL_KNEE, _CODES_KNEE = 2e6, 5e6
#: How far the corner is rounded, in log life.
_SOFTNESS = 0.5
_MOST_STEPS = 30


def curve_priors(cycles: float, material: Material | None = None) -> dict[str, Prior]:
    """Return the priors, for a curve whose point is at this many single cycles."""
    return {
        "slope_k": material.slope_k if material else LogNormal(7.0, 1.0),
        "knee": Normal(math.log(_USUAL_KNEE / cycles), 1.8),
        "kept": LogitNormal(1 / (1 + math.e), 1.8),
        "wider": LogNormal(1.0, 0.6),
    }


def fixed_slope_priors(cycles: float, slope: float) -> dict[str, Prior]:
    """Return the priors that hold the slope, to 0.1%.

    The knee must then be late, as the codes have it: an early one would free the slope again.
    """
    return {"slope_k": LogNormal(slope, 0.001), "knee": Normal(math.log(_CODES_KNEE / cycles), 0.6)}


@dataclass(frozen=True)
class TwoSlope:
    """The curves at some values of `curve_priors`."""

    values: Values
    xp: Ops

    def _lines(self, log_life: Array) -> tuple[Array, Array]:
        """Return what each line adds to x at this life."""
        k, knee, kept = (self.values[name] for name in ("slope_k", "knee", "kept"))
        at_point = self.xp.minimum(-knee, -kept * knee)
        return (log_life - knee - at_point) / k, (kept * (log_life - knee) - at_point) / k

    def _corner(self, x: Array, lines: tuple[Array, Array]) -> tuple[Array, Array]:
        """Return the soft minimum, and how far the first line is above the second in softnesses."""
        first, soft = x + lines[0], _SOFTNESS / self.values["slope_k"]
        gap = (first - (x + lines[1]) / self.values["wider"]) / soft
        return first - soft * self.xp.softplus(gap), gap

    @cached_property
    def _at_point(self) -> Array:
        return self._corner(0.0, self._lines(0.0))[0]

    def exposure(self, log_stress: Array, log_life: Array) -> Array:
        """Return u."""
        return self._corner(log_stress, self._lines(log_life))[0] - self._at_point

    def log_stress(self, exposure: Array, log_life: Array) -> Array:
        """Return x, by Newton's method from the sharp corner. It is concave, so that is safe."""
        wanted, lines, wider = (
            exposure + self._at_point,
            self._lines(log_life),
            self.values["wider"],
        )
        x = self.xp.maximum(wanted - lines[0], wanted * wider - lines[1])
        for _ in range(5):
            found, gap = self._corner(x, lines)
            x = x + (wanted - found) / (1 + self.xp.sigmoid(gap) * (1 / wider - 1))
        return x

    def log_life(self, exposure: Array, log_stress: Array, reach: float) -> Array:
        """Return the log life, within `reach` of zero. As for x, each step stops short of it."""
        k, kept, wider = (self.values[name] for name in ("slope_k", "kept", "wider"))
        wanted, (first, second) = exposure + self._at_point, self._lines(0.0)
        on_lines = wanted - log_stress - first, (wanted * wider - log_stress - second) / kept
        log_life = np.clip(k * np.maximum(*on_lines), -reach, reach)
        for _ in range(_MOST_STEPS):
            found, gap = self._corner(log_stress, self._lines(log_life))
            rise = (1 + self.xp.sigmoid(gap) * (kept / wider - 1)) / k
            before, log_life = log_life, np.clip(log_life + (wanted - found) / rise, -reach, reach)
            if abs(log_life - before).max() < 1e-3:  # the error is then about its square
                break
        return log_life


@dataclass(frozen=True, kw_only=True)
class AtLife(Law):
    """The law of the stress that a part survives for one life. `of_exposure` is F."""

    of_exposure: Law
    log_life: float

    @classmethod
    def of(cls, law: Law, log_life: float) -> "AtLife":
        return cls(
            family=law.family,
            values=law.values,
            level=law.level,
            slope=law.slope,
            xp=law.xp,
            of_exposure=law,
            log_life=log_life,
        )

    @cached_property
    def curve(self) -> TwoSlope:
        return TwoSlope(self.values, self.xp)

    def log_cdf(self, log_ratio: Array) -> Array:
        return self.of_exposure.log_cdf(self.curve.exposure(log_ratio, self.log_life))

    def log_quantile(self, log_share: Array) -> Array:
        return self.curve.log_stress(self.of_exposure.log_quantile(log_share), self.log_life)
