"""A fitted S-N curve, and what can be read from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.errors import between, one_of, positive
from bayes_split.families.ops import NUMPY, Array
from bayes_split.life.curves import CURVES, Curve, Stromeyer
from bayes_split.life.data import Lives
from bayes_split.sampling.diagnostics import sampler_warning
from bayes_split.sampling.loo import loo_score
from bayes_split.sampling.regression import Draws, Regression
from bayes_split.wording import amount

_CURVE_DRAWS = 400


@dataclass(frozen=True)
class StrengthAtLife:
    """The strength law at one life, as a campaign's starting point."""

    first_stress: float
    median: float
    scatter: float
    warnings: list[str]


def _bisect(too_high: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(24):
        middle = (low + high) / 2
        over = too_high(middle)
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return (low + high) / 2


class LifeFit:
    """The posterior of one curve. `fit_life` makes it."""

    def __init__(self, lives: Lives, curve: Curve, regression: Regression, draws: Draws) -> None:
        self.lives, self.name, self.diagnostics = lives, curve.name, draws.diagnostics
        self._curve, self._regression, self._draws = curve, regression, draws
        self._few = {name: v[:: len(v) // _CURVE_DRAWS] for name, v in draws.flat.items()}

    @property
    def warnings(self) -> list[str]:
        """Says so when the sampler did not converge."""
        return [f"{self.name}: {text}" for text in [sampler_warning(self.diagnostics)] if text]

    @cached_property
    def _variables(self) -> dict[str, Array]:
        return {
            **self._draws.values,
            **self._curve.textbook(self._draws.values, *self.lives.reference),
        }

    @property
    def parameters(self) -> dict[str, list[float]]:
        """Each parameter's median, then the ends of its 90% interval."""
        return {
            name: np.quantile(v, [0.5, 0.05, 0.95]).tolist() for name, v in self._variables.items()
        }

    def _failed_by(self, stress: Array, cycles: Array) -> Array:
        """Return each draw's share failed; the draws run along the last axis."""
        return -np.expm1(self._curve.terms(self._few, self.lives.rows(stress, cycles), NUMPY)[1])

    def life(self, stress: ArrayLike, share: float = 0.5) -> Array:
        """Return the cycles by which a `share` fails: rows of median, 5% and 95% points."""
        between("share", share, 0, 1)
        column = np.array([positive("stress", value) for value in np.atleast_1d(stress)])[:, None]
        middle = np.full((len(column), _CURVE_DRAWS), math.log(self.lives.reference[1]))
        log_life = _bisect(
            lambda y: self._failed_by(column, np.exp(y)) > share, middle - 30, middle + 30
        )
        return np.exp(np.quantile(log_life, [0.5, 0.05, 0.95], axis=1))

    def strength_at(self, cycles: float) -> StrengthAtLife:
        """Return the predictive law of the stress that a specimen survives for `cycles`."""
        lives, cycles = self.lives, positive("cycles", cycles)
        shares, middle = (
            np.array([[0.1587], [0.25], [0.5], [0.8413]]),
            np.full((4, 1), math.log(lives.reference[0])),
        )
        log_stress = _bisect(
            lambda x: self._failed_by(np.exp(x), cycles).mean(axis=1, keepdims=True) > shares,
            middle - 8,
            middle + 8,
        )
        low, first, median, high = np.exp(log_stress[:, 0]).tolist()
        broke, warnings = lives.cycles[lives.failed], []
        if not (
            broke.min() <= cycles <= broke.max()
            and lives.stress.min() <= first <= lives.stress.max()
        ):
            warnings.append(
                f"The strength at {cycles:g} {lives.cycles_name} is an extrapolation: "
                "failures were seen from "
                f"{broke.min():g} to {broke.max():g}, in tests from {lives.stress.min():g} to "
                f"{amount(lives.stress.max(), lives.unit)}."
            )
        if isinstance(self._curve, Stromeyer):
            warnings.append(
                f"{self.name} gives all parts one endurance limit, so it "
                "understates scatter near it."
            )
        return StrengthAtLife(first, median, math.log(high / low) / 2, warnings)

    @cached_property
    def _pointwise(self) -> Array:
        return self._regression.pointwise(self._draws.flat)

    @cached_property
    def loo(self) -> tuple[float, float, float]:
        """PSIS-LOO on log life: the score (higher is better), its s.e., the worst Pareto k."""
        return loo_score(self._pointwise, np.ones(len(self._pointwise)))

    def pymc_model(self) -> Any:
        """Return the `pm.Model`."""
        return self._regression.pymc_model()

    @cached_property
    def idata(self) -> Any:
        """The draws and each specimen's log likelihood, as the installed ArviZ takes them."""
        from bayes_split.sampling.compat import inference_data

        shape = next(iter(self._variables.values())).shape
        groups = {
            "posterior": self._variables,
            "log_likelihood": {"cycles": self._pointwise.T.reshape(*shape, -1)},
            "observed_data": {"cycles": self.lives.cycles},
            "constant_data": {"stress": self.lives.stress, "failed": self.lives.failed.astype(int)},
        }
        groups |= {"sample_stats": self._draws.sample_stats} if self._draws.sample_stats else {}
        dims = {name: ["specimen"] for name in ("cycles", "stress", "failed")}
        return inference_data(
            groups, {"specimen": np.arange(1, len(self._pointwise) + 1)}, dims, {"curve": self.name}
        )


def fit_life(
    lives: Lives, curve: str = "basquin", *, engine: str = "pymc", seed: int = 0
) -> LifeFit:
    """Fit "basquin", "stromeyer", "bastenaire", "two-mode" or "initiation-propagation"."""
    chosen = CURVES[one_of("curve", curve, CURVES)]
    regression = Regression(chosen.priors, lives.columns, chosen.log_likelihood)
    return LifeFit(lives, chosen, regression, regression.sample(engine, seed))
