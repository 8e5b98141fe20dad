"""The two families of Broniatowski & Miranda (2026). Both are laws of 1/strength."""

from collections.abc import Mapping
from typing import ClassVar

from bayes_split.core.arrays import Array
from bayes_split.core.messages import S
from bayes_split.families.base import LIMIT, Family, Law, Values
from bayes_split.families.ops import Ops
from bayes_split.families.priors import LogNormal, Prior


class Gpd(Family):
    """F(s) = (1 + c / (a s))^(-1/c): the first model of Broniatowski & Miranda (2026)."""

    name = "gpd"
    summary = "the reciprocal is generalised Pareto, for very wide scatter only"
    priors: ClassVar[Mapping[str, Prior]] = {"c": LogNormal(0.7, 0.8)}
    spread_per_scatter = None
    textbook = ("c", "a")
    stand_ins: ClassVar[Mapping[str, str]] = {"a": "share"}

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return -xp.softplus_inverse(-values["c"] * log_share)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return -xp.softplus(-xp.minimum(score, LIMIT)) / values["c"]

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        return 1.0

    def scale(self, values: Values) -> Array:
        return values["c"] / values["a"]

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"a": law.values["c"] / law.scale(anchor)}


OTHER_WEIBULL = (
    "The family weibull is the papers' law of 1/strength. For the usual Weibull law of strength, "
    f"with its modulus, give {S.family('weibull-strength')}."
)


class InverseWeibull(Family):
    """F(s) = exp(-(scale s)^-shape): the second model of Broniatowski & Miranda (2026)."""

    name = "weibull"
    summary = "the reciprocal is Weibull, a very light lower tail"
    spread_per_scatter = 1.25
    textbook = ("scale", "shape")
    stand_ins: ClassVar[Mapping[str, str]] = {"scale": "share", "shape": "spread"}

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return -xp.log(-log_share)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return -xp.exp(xp.clip(-score, -LIMIT, LIMIT))

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        return values["shape"] if "shape" in values else super().slope(level, values, xp)

    def scale(self, values: Values) -> Array:
        return 1 / values["scale"]

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"scale": 1 / law.scale(anchor), "shape": law.slope}
