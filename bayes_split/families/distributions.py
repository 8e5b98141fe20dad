"""A user's PyMC distribution as a prior: a name and numbers, which SciPy evaluates.

So a journal can keep it as text, and the fast engine can use it without loading PyMC.
"""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number, one_of
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import Prior, Range

#: The key that names the distribution in a prior's table.
KEY = "distribution"


class _Kind(NamedTuple):
    #: The parameters by PyMC's names, in the order of its random variable's inputs.
    parameters: tuple[str, ...]
    #: (scipy.stats, *parameters) -> the same law
    in_scipy: Callable[..., Any]
    #: From the random variable's inputs to the parameters, where the two differ.
    from_inputs: Callable[..., tuple[float, ...]] = lambda *inputs: inputs


def _truncated(stats: Any, mu: float, sigma: float, lower: float, upper: float) -> Any:
    return stats.truncnorm((lower - mu) / sigma, (upper - mu) / sigma, mu, sigma)


_KINDS = {
    "Beta": _Kind(("alpha", "beta"), lambda stats, a, b: stats.beta(a, b)),
    "Cauchy": _Kind(("alpha", "beta"), lambda stats, a, b: stats.cauchy(a, b)),
    "Exponential": _Kind(
        ("lam",), lambda stats, lam: stats.expon(scale=1 / lam), lambda scale: (1 / scale,)
    ),
    "Gamma": _Kind(
        ("alpha", "beta"),
        lambda stats, a, b: stats.gamma(a, scale=1 / b),
        lambda shape, scale: (shape, 1 / scale),
    ),
    "HalfCauchy": _Kind(("beta",), lambda stats, b: stats.halfcauchy(scale=b)),
    "HalfNormal": _Kind(
        ("sigma",), lambda stats, sigma: stats.halfnorm(scale=sigma), lambda _, sigma: (sigma,)
    ),
    "InverseGamma": _Kind(("alpha", "beta"), lambda stats, a, b: stats.invgamma(a, scale=b)),
    "Laplace": _Kind(("mu", "b"), lambda stats, mu, b: stats.laplace(mu, b)),
    "Logistic": _Kind(("mu", "s"), lambda stats, mu, s: stats.logistic(mu, s)),
    "LogNormal": _Kind(
        ("mu", "sigma"), lambda stats, mu, sigma: stats.lognorm(sigma, scale=math.exp(mu))
    ),
    "Normal": _Kind(("mu", "sigma"), lambda stats, mu, sigma: stats.norm(mu, sigma)),
    "StudentT": _Kind(("nu", "mu", "sigma"), lambda stats, nu, mu, sigma: stats.t(nu, mu, sigma)),
    "Triangular": _Kind(
        ("lower", "c", "upper"),
        lambda stats, low, c, high: stats.triang((c - low) / (high - low), low, high - low),
    ),
    "TruncatedNormal": _Kind(("mu", "sigma", "lower", "upper"), _truncated),
    "Uniform": _Kind(("lower", "upper"), lambda stats, low, high: stats.uniform(low, high - low)),
    "Weibull": _Kind(("alpha", "beta"), lambda stats, a, b: stats.weibull_min(a, scale=b)),
}
#: A truncated normal may leave these out.
_OPEN_ENDS = {"lower": -math.inf, "upper": math.inf}


@dataclass(frozen=True)
class Distribution(Prior):
    """A law by its name in PyMC. `domain_` is that of the unknown which it is a prior on."""

    name: str
    parameters: tuple[tuple[str, float], ...]
    domain_: Range
    of_logit: bool = False

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{k}={value:g}' for k, value in self.parameters)})"

    @cached_property
    def law(self) -> Any:
        from scipy import stats  # slow to import, and not needed to record a result

        given, kind = _OPEN_ENDS | dict(self.parameters), _KINDS[self.name]
        return kind.in_scipy(stats, *(given[name] for name in kind.parameters))

    @cached_property
    def support(self) -> Range:
        if self.name in ("TruncatedNormal", "Triangular", "Uniform"):
            ends = _OPEN_ENDS | dict(self.parameters)
            return Range(ends["lower"], ends["upper"])
        return Range(*map(float, self.law.support()))

    @property
    def domain(self) -> Range:
        return self.domain_

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        return self.name, dict(self.parameters)

    def value(self, coordinate: Array, xp: Ops = NUMPY) -> Array:
        drawn = self.support.value(coordinate, xp)
        return xp.sigmoid(drawn) if self.of_logit else drawn

    def log_value(self, coordinate: Array) -> Array:
        return super().log_value(self.support.value(coordinate) if self.of_logit else coordinate)

    @property
    def numbers(self) -> tuple[float, float, float]:
        return 0.0, 0.0, 0.0

    def log_density(self, coordinate: Array, numbers: Array, xp: Ops) -> Array:  # type: ignore[override]
        with np.errstate(all="ignore"):
            log_density = self.law.logpdf(self.support.value(coordinate))
        return log_density + self.support.log_jacobian(coordinate)

    def coordinate(self, probability: Array) -> Array:
        return self.support.coordinate(self.law.ppf(probability))


def from_table(name: str, table: Mapping[str, Any], replaced: Prior, of_logit: bool) -> Prior:
    """Return the prior that a table describes, if it can stand in for the one `replaced`."""
    kind = one_of(f"distribution for the prior {name}", table[KEY], _KINDS)
    wanted, given = _KINDS[kind].parameters, table.keys() - {KEY}
    optional = _OPEN_ENDS.keys() if kind == "TruncatedNormal" else set()
    if not {*wanted} - optional <= given <= {*wanted}:
        raise InputError(f"The prior {name}: a {kind} takes {', '.join(wanted)}.")
    numbers = tuple((k, number(f"The prior {name}: {k}", table[k])) for k in wanted if k in given)
    prior = Distribution(kind, numbers, replaced.domain, of_logit)
    try:
        with np.errstate(all="ignore"):
            is_a_law = prior.law.ppf(0.25) < prior.law.ppf(0.75)
    except (ZeroDivisionError, OverflowError):
        is_a_law = False
    if not is_a_law:
        raise InputError(f"The prior {name}: {prior} is no distribution. Check its numbers.")
    (low, high), allowed = prior.support, Range() if of_logit else replaced.domain
    if low < allowed.low or high > allowed.high:
        raise InputError(
            f"The prior {name}: {prior} runs from {low:g} to {high:g}, but {name} lies between "
            f"{allowed.low:g} and {allowed.high:g}. Use a law within those, such as a "
            "TruncatedNormal."
        )
    if low == -math.inf and high < math.inf:
        raise InputError(f"The prior {name}: give {prior} a lower end too.")
    return prior


def _as_table(name: str, variable: Any) -> dict[str, Any]:
    """Return an unnamed PyMC variable's distribution and numbers."""
    import pymc as pm
    from pytensor.graph.basic import Constant
    from pytensor.graph.traversal import ancestors

    operation = variable.owner and variable.owner.op
    kinds = (kind for kind in _KINDS if isinstance(operation, getattr(pm, kind)))
    if (kind := next(kinds, None)) is None:
        shown = getattr(operation, "_print_name", ["formula"])[0]
        raise InputError(
            f"The prior {name} is a {shown}, which cannot serve. Choose from: {', '.join(_KINDS)}. "
            "For any other, change pymc_model() and pass your draws to with_posterior()."
        )
    inputs = operation.dist_params(variable.owner)
    leaves = (node for node in ancestors(inputs) if node.owner is None)
    if variable.ndim or not all(isinstance(node, Constant) for node in leaves):
        raise InputError(f"The prior {name} must be a scalar {kind} with plain numbers in it.")
    # PyMC holds numbers in single precision where it can, and sometimes as their inverses.
    numbers = _KINDS[kind].from_inputs(*(float(one.eval(mode="FAST_COMPILE")) for one in inputs))
    rounded = zip(_KINDS[kind].parameters, (float(f"{value:.7g}") for value in numbers))
    return {KEY: kind, **{key: value for key, value in rounded if math.isfinite(value)}}


def as_tables(priors: Mapping[str, Any] | None) -> Any:
    """Return a user's priors as plain values, with each PyMC distribution as a table."""
    if not isinstance(priors, Mapping):
        return priors
    return {
        name: _as_table(name, prior) if hasattr(prior, "owner") else deepcopy(prior)
        for name, prior in priors.items()
    }
