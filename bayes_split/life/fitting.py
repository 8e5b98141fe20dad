"""A fitted S-N curve, and what can be read from it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.analysis.sn_curves import FARTHEST, bisect, haibach_slope, life_on_line
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.errors import between, positive
from bayes_split.core.wording import amount, life_text
from bayes_split.families.base import SCATTER_SHARES
from bayes_split.inference.sampling.diagnostics import Diagnostics, sampler_warning
from bayes_split.inference.sampling.loo import loo_terms, loo_total
from bayes_split.life import checks
from bayes_split.life.curves.lives import Lives

POINTS = [0.5, 0.05, 0.95]
CURVE_DRAWS = 1000


@dataclass(frozen=True)
class StrengthAtLife:
    """The strength law at one life, as a campaign's starting point."""

    first_stress: float
    median: float
    scatter: float
    warnings: list[str]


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
        """Return the cycles by which a fraction of specimens fails.

        Where the curve has fewer than that fraction ever fail, the life is infinite. But the 5%
        point is the safe life, and takes no fatigue limit on trust: beyond the longest test, it
        falls at least as Haibach's slope does.

        Parameters
        ----------
        stress : float or array
            The stresses.
        share : float
            The fraction that fails.

        Returns
        -------
        array
            Three rows: the posterior's median, 5% and 95% points. A column for each stress.

        Examples
        --------
        >>> from bayes_split import life
        >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
        >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
        >>> life.fit_life(lives, engine="fast").life([280, 200], share=0.001).shape
        (3, 2)
        """
        column, share = _column("stress", stress), between("share", share, 0, 1)
        points = self._points(lambda fit: fit.life_draws(column, share))
        points[1] = self._points(lambda fit: fit.life_draws_without_limit(column, share))[1]
        return points

    def strength(self, cycles: ArrayLike, share: float = 0.5) -> Array:
        """Return the stress at which a fraction of specimens fails within a life.

        Parameters
        ----------
        cycles : float or array
            The lives.
        share : float
            The fraction that fails.

        Returns
        -------
        array
            The same three rows as from `life`. A column for each life.

        Examples
        --------
        >>> from bayes_split import life
        >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
        >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
        >>> median, low, high = life.fit_life(lives, engine="fast").strength(1e6)[:, 0].tolist()
        >>> round(median, -1)
        200.0
        """
        column, share = _column("cycles", cycles), between("share", share, 0, 1)
        return self._points(lambda fit: fit.strength_draws(column, share))

    def scatter_at(self, cycles: float) -> tuple[float, float, float]:
        """Return half the 16% to 84% range of strength over its median, and its interval."""

        def ask(fit: "LifeFit") -> Array:
            low, middle, high = (
                fit.strength_draws(np.array([[cycles]]), p) for p in SCATTER_SHARES
            )
            return (high - low) / (2 * middle)

        return tuple(self._points(ask)[:, 0].tolist())

    @property
    def slope(self) -> tuple[float, float, float]:
        """The median curve's k, from the shortest life to the usual one, and its interval."""
        return tuple(self._points(lambda fit: fit.slope_draws)[:, 0].tolist())

    def strength_at(self, cycles: float) -> StrengthAtLife:
        """Return the law of the stress that a specimen survives for `cycles`."""
        shares, lives = (0.1587, 0.25, 0.5, 0.8413), self.lives
        low, first, median, high = (float(self.strength(cycles, p)[0, 0]) for p in shares)
        warnings = []
        lives.check_design_life(cycles)
        if lives.beyond(cycles) or not lives.stress.min() <= median <= lives.stress.max():
            warnings.append(
                f"The strength at {life_text(cycles, lives.cycles_name)} is an extrapolation: "
                f"tests lasted from {lives.cycles.min():,.6g} to {lives.cycles.max():,.10g}, at "
                f"{lives.stress.min():g} to {amount(lives.stress.max(), lives.unit)}."
            )
        return StrengthAtLife(first, median, math.log(high / low) / 2, warnings)


class LifeFit(Answers):
    """The posterior of one curve. `fit_life` makes it."""

    #: The curve in a few words, what its parameters are, and what is known to be wrong with it.
    summary: str
    key: str
    _caution: str = ""
    label: str
    scatter_law: str = "lognormal"
    diagnostics: Diagnostics
    seed: int
    #: Each parameter's draws and the sampler's statistics, as (chain, draw).
    _variables: dict[str, Array]
    _sample_stats: dict[str, Array]

    @abstractmethod
    def refitted(self, lives: Lives) -> "LifeFit":
        """Return a quick fit of the same curve to other lives."""

    @abstractmethod
    def log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array:
        """Return the log share that outlives, for `CURVE_DRAWS` draws along the last axis."""

    @abstractmethod
    def _pointwise(self) -> Array:
        """Return the log likelihood of log life, (specimen, draw)."""

    @abstractmethod
    def _maximum(self) -> dict[str, Array]: ...

    @abstractmethod
    def pymc_model(self) -> Any:
        """Return the `pm.Model`."""

    @property
    def shown_parameters(self) -> list[str]:
        return list(self._variables)

    @property
    def limit_draws(self) -> Array | None:
        """The median fatigue limit, if the curve has one."""
        return None

    @cached_property
    def findings(self) -> checks.Findings:
        return checks.examine(self)

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the sampling, the curve, or single results."""
        return self.faults(misfits=True, strays=True)

    def faults(self, misfits: bool, strays: bool) -> list[str]:
        faults = [(Code.SAMPLER, sampler_warning(self.diagnostics))]
        faults += [(Code.CURVE_MISFIT, text) for text in self.findings.misfits if misfits]
        warnings: list[str] = [
            Alarm(code, f"{self.label}: {text}") for code, text in faults if text
        ]
        if self._caution:
            warnings.append(f"{self.name} {self._caution}")
        return [*warnings, *self.findings.strays] if strays else warnings

    @property
    def parameters(self) -> dict[str, list[float]]:
        """Each parameter's median, then the ends of its 90% interval."""
        return {name: np.quantile(v, POINTS).tolist() for name, v in self._variables.items()}

    @cached_property
    def maximum_likelihood(self) -> dict[str, float]:
        """The likeliest parameters, with no prior, and the `log_likelihood` of log life there."""
        return {name: float(value) for name, value in self._maximum().items()}

    def life_draws(self, stress: Array, share: float) -> Array:
        middle = np.full((len(stress), CURVE_DRAWS), math.log(self.lives.reference[1]))
        ends, least = (middle - FARTHEST, middle + FARTHEST), math.log1p(-share)
        log_life = bisect(lambda y: self.log_survival(stress, np.exp(y)) < least, *ends)
        return np.where(log_life > ends[1] - 0.01, np.inf, np.exp(log_life))

    def strength_draws(self, cycles: Array, share: float) -> Array:
        middle = np.full((len(cycles), CURVE_DRAWS), math.log(self.lives.reference[0]))
        ends, least = (middle - 10, middle + 10), math.log1p(-share)
        return np.exp(bisect(lambda x: self.log_survival(np.exp(x), cycles) < least, *ends))

    @cached_property
    def slope_draws(self) -> Array:
        ends = np.array([[self.lives.cycles[self.lives.failed].min()], [self.lives.reference[1]]])
        drop = -np.diff(np.log(self.strength_draws(ends, 0.5)), axis=0)
        return np.ptp(np.log(ends)) / drop.clip(1e-9)

    def life_draws_without_limit(self, stress: Array, share: float) -> Array:
        """Return lives that go on from the longest test with a slope of 2k - 1 at the flattest."""
        longest = self.lives.cycles.max()
        there = self.strength_draws(np.array([[longest]]), share)
        at_most = life_on_line(stress, there, longest, haibach_slope(self.slope_draws))
        return np.minimum(self.life_draws(stress, share), at_most)

    def _points(self, ask: Callable[["LifeFit"], Array]) -> Array:
        return np.quantile(ask(self), POINTS, axis=1, method="inverted_cdf")

    @cached_property
    def loo_terms(self) -> tuple[Array, float]:
        return loo_terms(self._pointwise())

    @property
    def loo(self) -> tuple[float, float, float]:
        """PSIS-LOO on log life: the score (higher is better), its s.e., the worst Pareto k."""
        scores, worst = self.loo_terms
        return *loo_total(scores, np.ones(len(scores))), worst

    @cached_property
    def idata(self) -> Any:
        """The draws and each specimen's log likelihood, as the installed ArviZ takes them."""
        from bayes_split.inference.sampling.compat import inference_data

        shape = next(iter(self._variables.values())).shape
        groups = {
            "posterior": self._variables,
            "log_likelihood": {"cycles": self._pointwise().T.reshape(*shape, -1)},
            "observed_data": {"cycles": self.lives.cycles},
            "constant_data": {"stress": self.lives.stress, "failed": self.lives.failed.astype(int)},
        }
        if self._sample_stats:
            groups["sample_stats"] = self._sample_stats
        dims = {name: ["specimen"] for name in ("cycles", "stress", "failed")}
        return inference_data(
            groups,
            {"specimen": np.arange(1, len(self.lives.cycles) + 1)},
            dims,
            {"curve": self.name},
        )
