"""Which flaw to machine so that specimens are weakened to a cut (Miranda 2020, section 2.3.2).

Strength is lognormal about a median that falls with flaw size:

    median = sound_strength * (1 + size / threshold_size)^-exponent

An exponent of 1/2 is the El Haddad curve; large flaws follow a power law, as in Murakami's rule.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.wording import amount
from bayes_split.families.base import Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal
from bayes_split.inference.sampling.diagnostics import sampler_warning
from bayes_split.inference.sampling.regression import Regression
from bayes_split.model.trials import Trials

_PRIORS = {
    "sound_strength": LogNormal(1.2, 0.7),
    "threshold_size": LogNormal(0.5, 1.3),
    "exponent": LogNormal(0.3, 0.7),
    "scatter": LogNormal(0.07, 0.9),
}
_POINTS = [0.5, 0.05, 0.95]


def _log_median(values: Values, size: Array, xp: Ops) -> Array:
    fall = values["exponent"] * xp.log1p(size / values["threshold_size"])
    return xp.log(values["sound_strength"]) - fall


def _log_likelihood(values: Values, rows: Values, xp: Ops) -> Array:
    score = (rows["log_stress"] - _log_median(values, rows["size"], xp)) / values["scatter"]
    return rows["failures"] * xp.log_ndtr(score) + rows["runouts"] * xp.log_ndtr(-score)


@dataclass(frozen=True)
class FlawCurve:
    """Posterior draws of the curve, and the range of sizes it was fitted on."""

    draws: Values
    smallest: float
    largest: float
    warnings: tuple[str, ...]

    def strength(self, size: float) -> list[float]:
        """Return the median strength with this flaw, then the ends of its 90% interval."""
        return np.exp(np.quantile(_log_median(self.draws, size, NUMPY), _POINTS)).tolist()

    def size(self, strength: float) -> list[float]:
        """Return the flaw that gives this median strength, then the ends of its 90% interval."""
        fall = np.log(self.draws["sound_strength"] / strength) / self.draws["exponent"]
        sizes = self.draws["threshold_size"] * np.expm1(np.clip(fall, 0, 200))
        return np.quantile(sizes, _POINTS).tolist()

    def outside(self, size: float) -> str | None:
        """Return a warning if the trials do not cover this size."""
        if size > 0 and self.smallest <= size <= self.largest:
            return None
        return (
            f"A flaw size of {amount(size, digits=3)} is outside the calibrated flaws ("
            f"{self.smallest:g} to {self.largest:g}): calibrate near it before machining a batch."
        )


def check_calibration(sizes: Sequence[float], groups: Sequence[Group]) -> None:
    """Refuse trials that cannot show a curve."""
    if len(sizes) != len(groups) or not all(0 <= size < np.inf for size in sizes):
        raise InputError("Each group needs one flaw size, zero or more.")
    if any(group.mark != ORDINARY for group in groups):
        raise InputError("A flaw calibration takes sizes, not cuts or readings.")
    if len(set(sizes)) < 2:
        raise InputError("A flaw curve needs trials at two flaw sizes or more.")
    if not Trials.of(groups).mixed:
        raise InputError("A flaw curve needs both failures and run-outs.")


def fit_flaws(
    sizes: Sequence[float], groups: Sequence[Group], engine: str = "fast", seed: int = 0
) -> FlawCurve:
    """Fit median strength against flaw size to pass/fail trials, one size for each group."""
    check_calibration(sizes, groups)
    rows = [(size, group.stress) for size, group in zip(sizes, groups)]
    levels, which = np.unique(rows, axis=0, return_inverse=True)
    size, stress = levels.T
    failures = np.bincount(which.ravel(), [group.failures for group in groups])
    runouts = np.bincount(which.ravel(), [group.specimens for group in groups]) - failures
    # The priors are relative to typical tested values, so units do not matter.
    scales = {"sound_strength": np.median(stress), "threshold_size": np.median(size[size > 0])}
    columns = {
        "size": size / scales["threshold_size"],
        "log_stress": np.log(stress / scales["sound_strength"]),
        "failures": failures,
        "runouts": runouts,
    }
    draws = Regression(_PRIORS, columns, _log_likelihood).sample(engine, seed)
    values = {name: value * scales.get(name, 1) for name, value in draws.flat.items()}
    warnings = [sampler_warning(draws.diagnostics)]
    fall = _log_median(values, size.min(), NUMPY) - _log_median(values, size.max(), NUMPY)
    if np.median(fall) < np.median(values["scatter"]):
        warnings.append(
            "Strength falls by less than its scatter over these flaws: try larger ones."
        )
    return FlawCurve(values, float(size.min()), float(size.max()), tuple(filter(None, warnings)))
