"""The four transformed GPDs of Miranda (2020), section 2.7.2.

Each bends the GPD's distribution function G of 1/strength to L(G). With q = 1 - G, the share that
fails is F = 1 - L(1 - q). The forms below are derived from L itself and rearranged so that nothing
cancels as q nears 0; the thesis's printed root form lacks the -1 in its denominator.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

from bayes_split.core.arrays import Array
from bayes_split.families.base import Values
from bayes_split.families.laws import FAR_TAIL
from bayes_split.families.ops import Ops
from bayes_split.families.papers import Gpd
from bayes_split.families.priors import LogNormal, Prior, ScaledBeta

_ROOT_2 = math.sqrt(2)
_ALMOST_ALL = -1e-13


def _in_logs(bend: Callable[..., Array], log_share: Array, values: Values, xp: Ops) -> Array:
    """Apply a bend to a log share. Far in the tail every bend is a constant factor."""
    near = xp.clip(log_share, FAR_TAIL, _ALMOST_ALL)
    bent = xp.log(bend(xp.exp(near), values, xp)) + xp.minimum(log_share - FAR_TAIL, 0.0)
    return xp.minimum(bent, _ALMOST_ALL)


class _TransformedGpd(Gpd):
    @abstractmethod
    def bend(self, q: Array, values: Values, xp: Ops) -> Array:
        """Return F from the GPD's share q."""

    @abstractmethod
    def unbend(self, share: Array, values: Values, xp: Ops) -> Array:
        """Return q from F."""

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return super().score(_in_logs(self.unbend, log_share, values, xp), values, xp)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return _in_logs(self.bend, super().log_share(score, values, xp), values, xp)


class ExponentialGpd(_TransformedGpd):
    """L(x) = (1 - exp(-rate x^power)) / (1 - exp(-rate))."""

    name = "gpd-exponential"
    summary = "the gpd family under an exponential transform"
    priors: ClassVar[Mapping[str, Prior]] = {
        **Gpd.priors,
        "rate": ScaledBeta(0.05, 5.0),
        "power": ScaledBeta(0.2, 1.0),
    }

    def bend(self, q: Array, values: Values, xp: Ops) -> Array:
        inner = -xp.expm1(values["power"] * xp.log1p(-q))
        return xp.expm1(values["rate"] * inner) / xp.expm1(values["rate"])

    def unbend(self, share: Array, values: Values, xp: Ops) -> Array:
        inner = xp.log1p(share * xp.expm1(values["rate"])) / values["rate"]
        return -xp.expm1(xp.log1p(-inner) / values["power"])


class LogarithmicGpd(_TransformedGpd):
    """L(x) = log(1 + x) / log 2."""

    name = "gpd-log"
    summary = "the gpd family under a logarithmic transform"

    def bend(self, q: Array, values: Values, xp: Ops) -> Array:
        return -xp.log1p(-q / 2) / math.log(2)

    def unbend(self, share: Array, values: Values, xp: Ops) -> Array:
        return -2 * xp.expm1(-share * math.log(2))


class RootGpd(_TransformedGpd):
    """L(x) = (sqrt(1 + x) - 1) / (sqrt 2 - 1)."""

    name = "gpd-root"
    summary = "the gpd family under a square-root transform"

    def bend(self, q: Array, values: Values, xp: Ops) -> Array:
        return q / ((_ROOT_2 - 1) * (_ROOT_2 + (2 - q) ** 0.5))

    def unbend(self, share: Array, values: Values, xp: Ops) -> Array:
        drop = share * (_ROOT_2 - 1)
        return drop * (2 * _ROOT_2 - drop)


class FractionGpd(_TransformedGpd):
    """L(x) = (offset + 1) x / (x + offset)."""

    name = "gpd-fraction"
    summary = "the gpd family under a fractional transform"
    priors: ClassVar[Mapping[str, Prior]] = {**Gpd.priors, "offset": LogNormal(1.0, 1.0)}

    def bend(self, q: Array, values: Values, xp: Ops) -> Array:
        return values["offset"] * q / (1 + values["offset"] - q)

    def unbend(self, share: Array, values: Values, xp: Ops) -> Array:
        return share * (1 + values["offset"]) / (values["offset"] + share)
