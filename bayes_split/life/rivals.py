"""The classical S-N curves, each fitted as a small regression of life on stress."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.ops import NUMPY
from bayes_split.families.priors import Prior
from bayes_split.inference.sampling.climbing import maximise
from bayes_split.inference.sampling.regression import Regression
from bayes_split.life.curves.limits import Knee, RandomLimit
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.mixtures import InitiationPropagation, TwoMode
from bayes_split.life.curves.scatter import NORMAL
from bayes_split.life.curves.single import Basquin, Bastenaire, Curve, Stromeyer
from bayes_split.life.fitting import CURVE_DRAWS, LifeFit

CURVES: dict[str, type[Curve]] = {
    curve.name: curve
    for curve in (Basquin, Knee, RandomLimit, Stromeyer, Bastenaire, TwoMode, InitiationPropagation)
}


class RivalFit(LifeFit):
    def __init__(
        self, lives: Lives, curve: Curve, priors: Mapping[str, Prior], engine: str, seed: int
    ) -> None:
        self.lives, self._curve, self.seed = lives, curve, seed
        self.name = self.label = curve.name
        self.summary, self.key, self._caution = curve.summary, curve.key, curve.caution
        if curve.scatter is not NORMAL:
            self.scatter_law, self.label = "weibull", f"{curve.name} with Weibull scatter"
        self._regression = Regression(priors, lives.columns, curve.log_likelihood)
        self._draws = draws = self._regression.sample(engine, seed)
        self.diagnostics, self._sample_stats = draws.diagnostics, draws.sample_stats
        self._variables = {**draws.values, **curve.textbook(draws.values, lives)}
        self._few = {name: v[:: len(v) // CURVE_DRAWS] for name, v in draws.flat.items()}

    def refitted(self, lives: Lives) -> LifeFit:
        return RivalFit(lives, self._curve, self._regression.priors, "fast", self.seed)

    def log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array:
        values = {name: draws[::every] for name, draws in self._few.items()}
        with np.errstate(all="ignore"):
            return self._curve.log_survival(values, self.lives.rows(stress, cycles), NUMPY)

    def _pointwise(self) -> Array:
        return self._regression.pointwise(self._draws.flat)

    def _maximum(self) -> dict[str, Array]:
        point, peak = maximise(self._regression.total, self._draws.coordinates[:, ::8])
        values = self._regression.values(point)
        return {**values, **self._curve.textbook(values, self.lives), "log_likelihood": peak}

    def pymc_model(self) -> Any:
        return self._regression.pymc_model()

    @property
    def shown_parameters(self) -> list[str]:
        """The sampled values are relative, and of no use beside a full set of the textbook's."""
        textbook = self._curve.textbook(self._few, self.lives)
        if len(textbook) > 1 and "gap" not in self._few:
            return list(dict.fromkeys([*textbook, "sigma"]))
        return list(self._variables)

    @property
    def limit_draws(self) -> Array | None:
        if "limit" not in self._few:
            return None
        stress, _, floor = self.lives.reference
        return self._few["limit"][None] * floor * stress
