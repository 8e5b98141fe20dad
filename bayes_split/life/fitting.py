"""A fitted S-N curve, and what can be read from it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, one_of, positive
from bayes_split.core.messages import S
from bayes_split.core.wording import amount, life_text
from bayes_split.families.base import SCATTER_SHARES
from bayes_split.families.materials import Material, get_material
from bayes_split.families.ops import NUMPY
from bayes_split.families.priors import Prior
from bayes_split.inference.sampling.climbing import maximise
from bayes_split.inference.sampling.diagnostics import sampler_warning
from bayes_split.inference.sampling.loo import loo_terms, loo_total
from bayes_split.inference.sampling.regression import Regression
from bayes_split.life import checks
from bayes_split.life.curves.limits import Knee, RandomLimit
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.mixtures import InitiationPropagation, TwoMode
from bayes_split.life.curves.paris import Paris
from bayes_split.life.curves.scatter import NORMAL, SCATTERS
from bayes_split.life.curves.single import Basquin, Bastenaire, Curve, Stromeyer, TwoSlopeCurve
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.trends import rise_p_value
from bayes_split.tables.trials import STEP_TEST

CURVES: dict[str, type[Curve]] = {
    curve.name: curve
    for curve in (Basquin, Knee, RandomLimit, Stromeyer, Bastenaire, TwoMode, InitiationPropagation)
}
#: Only when it is named, since it has its own law of scatter.
CURVES_BY_NAME: dict[str, type[Curve]] = {**CURVES, TwoSlopeCurve.name: TwoSlopeCurve}
POINTS = [0.5, 0.05, 0.95]
_CURVE_DRAWS = 1000
#: A life this far beyond the usual one, in log, counts as unlimited.
_FARTHEST = 25.0


@dataclass(frozen=True)
class StrengthAtLife:
    """The strength law at one life, as a campaign's starting point."""

    first_stress: float
    median: float
    scatter: float
    warnings: list[str]


def _bisect(too_high: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(22):
        middle = (low + high) / 2
        over = too_high(middle)
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return (low + high) / 2


def _column(name: str, values: ArrayLike) -> Array:
    return np.array([positive(name, value) for value in np.atleast_1d(values)])[:, None]


class Answers(ABC):
    """What one curve, or several together, say about life and strength."""

    lives: Lives
    name: str

    @abstractmethod
    def _points(self, ask: Callable[["LifeFit"], Array]) -> Array:
        """Return the median, 5% and 95% points of a quantity whose draws each curve gives."""

    def life(self, stress: ArrayLike, share: float = 0.5) -> Array:
        """Return the cycles by which a `share` fails: rows of median, 5% and 95% points.

        Where the curve has fewer than that share ever fail, the life is infinite. But the 5% point
        is the safe life, and takes no fatigue limit on trust: beyond the longest test, it falls at
        least as Haibach's slope does.
        """
        column, share = _column("stress", stress), between("share", share, 0, 1)
        points = self._points(lambda fit: fit._life_draws(column, share))
        points[1] = self._points(lambda fit: fit._life_draws_without_limit(column, share))[1]
        return points

    def strength(self, cycles: ArrayLike, share: float = 0.5) -> Array:
        """Return the stress at which a `share` fails by `cycles`, in the rows of `life`."""
        column, share = _column("cycles", cycles), between("share", share, 0, 1)
        return self._points(lambda fit: fit._strength_draws(column, share))

    def _scatter(self, cycles: float) -> tuple[float, float, float]:
        """Return half the 16% to 84% range of strength over its median, and its interval."""

        def ask(fit: "LifeFit") -> Array:
            low, middle, high = (
                fit._strength_draws(np.array([[cycles]]), p) for p in SCATTER_SHARES
            )
            return (high - low) / (2 * middle)

        return tuple(self._points(ask)[:, 0].tolist())

    @property
    def _slope(self) -> tuple[float, float, float]:
        """The median curve's k, from the shortest life to the usual one, and its interval."""
        return tuple(self._points(lambda fit: fit._slope_draws)[:, 0].tolist())

    def strength_at(self, cycles: float) -> StrengthAtLife:
        """Return the law of the stress that a specimen survives for `cycles`."""
        shares, lives = (0.1587, 0.25, 0.5, 0.8413), self.lives
        low, first, median, high = (float(self.strength(cycles, p)[0, 0]) for p in shares)
        warnings = []
        if cycles < min(10, lives.cycles.min() / 100):
            raise InputError(
                f"A life of {cycles:g} is far below the shortest tested, {lives.cycles.min():g} "
                f"{lives.cycles_name}. Give the life itself, not its logarithm."
            )
        if lives.beyond(cycles) or not lives.stress.min() <= median <= lives.stress.max():
            warnings.append(
                f"The strength at {life_text(cycles, lives.cycles_name)} is an extrapolation: "
                f"tests lasted from {lives.cycles.min():,.6g} to {lives.cycles.max():,.10g}, at "
                f"{lives.stress.min():g} to {amount(lives.stress.max(), lives.unit)}."
            )
        return StrengthAtLife(first, median, math.log(high / low) / 2, warnings)


class LifeFit(Answers):
    """The posterior of one curve. `fit_life` makes it."""

    def __init__(
        self,
        lives: Lives,
        curve: Curve,
        priors: Mapping[str, Prior],
        engine: str,
        seed: int,
        material: Material | None = None,
    ) -> None:
        self._material = material
        self.lives, self.name, self._curve, self._seed = lives, curve.name, curve, seed
        self.scatter_law = "lognormal" if curve.scatter is NORMAL else "weibull"
        self.label = self.name + " with Weibull scatter" * (self.scatter_law == "weibull")
        self._regression = Regression(priors, lives.columns, curve.log_likelihood)
        self._draws = self._regression.sample(engine, seed)
        self.diagnostics = self._draws.diagnostics
        self._few = {name: v[:: len(v) // _CURVE_DRAWS] for name, v in self._draws.flat.items()}

    def _on(self, lives: Lives) -> "LifeFit":
        """Return a quick fit of the same curve to other lives."""
        return LifeFit(lives, self._curve, self._regression.priors, "fast", self._seed)

    @cached_property
    def _findings(self) -> checks.Findings:
        return checks.examine(self)

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the sampling, the curve, or single results."""
        return self._warnings(misfits=True, strays=True)

    def _warnings(self, misfits: bool, strays: bool) -> list[str]:
        own = [sampler_warning(self.diagnostics), *self._findings.misfits * misfits]
        caution = [f"{self.name} {self._curve.caution}"] if self._curve.caution else []
        labelled = (f"{self.label}: {text}" for text in own if text)
        return [*labelled, *caution, *self._findings.strays * strays]

    @cached_property
    def _variables(self) -> dict[str, Array]:
        return {**self._draws.values, **self._curve.textbook(self._draws.values, self.lives)}

    @property
    def parameters(self) -> dict[str, list[float]]:
        """Each parameter's median, then the ends of its 90% interval."""
        return {name: np.quantile(v, POINTS).tolist() for name, v in self._variables.items()}

    @cached_property
    def maximum_likelihood(self) -> dict[str, float]:
        """The likeliest parameters, with no prior, and the `log_likelihood` of log life there."""
        point, peak = maximise(self._regression.total, self._draws.coordinates[:, ::8])
        values = self._regression.values(point)
        found = {**values, **self._curve.textbook(values, self.lives), "log_likelihood": peak}
        return {name: float(value) for name, value in found.items()}

    def _log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array:
        """Return each draw's log share that outlives; the draws run along the last axis."""
        values = {name: draws[::every] for name, draws in self._few.items()}
        with np.errstate(all="ignore"):
            return self._curve.log_survival(values, self.lives.rows(stress, cycles), NUMPY)

    def _life_draws(self, stress: Array, share: float) -> Array:
        middle = np.full((len(stress), _CURVE_DRAWS), math.log(self.lives.reference[1]))
        ends, least = (middle - _FARTHEST, middle + _FARTHEST), math.log1p(-share)
        log_life = _bisect(lambda y: self._log_survival(stress, np.exp(y)) < least, *ends)
        return np.where(log_life > ends[1] - 0.01, np.inf, np.exp(log_life))

    def _strength_draws(self, cycles: Array, share: float) -> Array:
        middle = np.full((len(cycles), _CURVE_DRAWS), math.log(self.lives.reference[0]))
        ends, least = (middle - 10, middle + 10), math.log1p(-share)
        return np.exp(_bisect(lambda x: self._log_survival(np.exp(x), cycles) < least, *ends))

    @cached_property
    def _slope_draws(self) -> Array:
        ends = np.array([[self.lives.cycles[self.lives.failed].min()], [self.lives.reference[1]]])
        drop = -np.diff(np.log(self._strength_draws(ends, 0.5)), axis=0)
        return np.ptp(np.log(ends)) / drop.clip(1e-9)

    def _life_draws_without_limit(self, stress: Array, share: float) -> Array:
        """Return lives that go on from the longest test with a slope of 2k - 1 at the flattest."""
        longest, k = self.lives.cycles.max(), self._slope_draws
        below = np.log(self._strength_draws(np.array([[longest]]), share) / stress).clip(0)
        farthest = longest * np.exp(np.minimum(np.maximum(2 * k - 1, k) * below, _FARTHEST))
        return np.minimum(self._life_draws(stress, share), farthest)

    def _points(self, ask: Callable[["LifeFit"], Array]) -> Array:
        return np.quantile(ask(self), POINTS, axis=1, method="inverted_cdf")

    @cached_property
    def _pointwise(self) -> Array:
        return self._regression.pointwise(self._draws.flat)

    @cached_property
    def _loo_terms(self) -> tuple[Array, float]:
        return loo_terms(self._pointwise)

    @property
    def loo(self) -> tuple[float, float, float]:
        """PSIS-LOO on log life: the score (higher is better), its s.e., the worst Pareto k."""
        scores, worst = self._loo_terms
        return *loo_total(scores, np.ones(len(scores))), worst

    def pymc_model(self) -> Any:
        """Return the `pm.Model`."""
        return self._regression.pymc_model()

    @cached_property
    def idata(self) -> Any:
        """The draws and each specimen's log likelihood, as the installed ArviZ takes them."""
        from bayes_split.inference.sampling.compat import inference_data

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
    lives: Lives,
    curve: str = "basquin",
    *,
    engine: str = "pymc",
    seed: int = 0,
    scatter_law: str = "lognormal",
    paris: Paris | None = None,
    material: str | None = None,
) -> LifeFit:
    """Fit one curve. For a bound to design to, use `fit_curves`, which does not rest on one.

    `scatter_law` is "lognormal" or "weibull". `paris` sets the priors of propagation life in
    "initiation-propagation", and `material` those of "two-slope".
    """
    if rise_p_value(lives.stress[lives.failed], lives.cycles[lives.failed]) < 0.01:
        raise InputError(f"In these results {STEP_TEST}")
    chosen = CURVES_BY_NAME[one_of("curve", curve, CURVES_BY_NAME)](
        SCATTERS[one_of("scatter law", scatter_law, SCATTERS)]
    )
    known = None if material is None else get_material(material)
    summed = isinstance(chosen, InitiationPropagation)
    if summed and scatter_law != "lognormal":
        raise InputError(f"{curve} adds two lognormal lives, so it takes no other scatter law.")
    priors = {**chosen.priors, **(paris.priors(lives) if paris and summed else {})}
    if isinstance(chosen, TwoSlopeCurve):
        if scatter_law != "lognormal":
            raise InputError(f"{curve} has its own law of scatter, so it takes no other.")
        priors = chosen.priors_for(lives.reference[1] * life_factor(lives.cycles_name), known)
    elif known:
        raise InputError(f"{S.material} has its own curve and scatter, so leave out {S.curve}.")
    return LifeFit(lives, chosen, priors, engine, seed, known)
