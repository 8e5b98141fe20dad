"""The model of `fit` with a design life, in the form that lets it stand among the rival curves."""

import math
from typing import Any

import numpy as np

from bayes_split.analysis.fit import fit_table
from bayes_split.core.arrays import Array
from bayes_split.core.weights import resample
from bayes_split.families.base import ALMOST_ALL, Law, log_complement
from bayes_split.inference.sampling.climbing import maximise
from bayes_split.inference.sampling.diagnostics import CHAINS, DRAWS
from bayes_split.life.curves.lives import Lives
from bayes_split.life.fitting import CURVE_DRAWS, LifeFit
from bayes_split.model.as_trials import rows_of
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.sn_curve import LIFE_WIDTH
from bayes_split.model.trials import Trials
from bayes_split.tables import TrialTable

TWO_SLOPE = "two-slope"


def _named(law: Law) -> dict[str, Array]:
    """Return the unknowns. Among these curves, the share at the anchor is called the level."""
    return {"level" if name == "share" else name: value for name, value in law.values.items()}


class TwoSlopeFit(LifeFit):
    name = label = TWO_SLOPE
    summary = "a line that may flatten beyond a knee, as in a fit with a design life"
    key = (
        "slope_k is k. Beyond the knee, a share kept of the slope remains and scatter is wider. "
        "spread, theta and bend are the default family's."
    )

    def __init__(self, lives: Lives, material: str | None, engine: str, seed: int) -> None:
        self.lives, self._material, self.seed = lives, material, seed
        table = TrialTable(lives.groups, lives.unit, "", (), cycles_name=lives.cycles_name)
        options = {"life": lives.reference[1], "material": material, "engine": engine, "seed": seed}
        self._analysis = fit_table(table, options)
        self._posterior = posterior = self._analysis.fitted.posterior
        self._model, self.diagnostics = posterior.model, posterior.diagnostics
        if posterior.sample_stats:
            self._places = np.arange(len(posterior.weights))
        else:
            drawn = resample(posterior.weights, CHAINS * DRAWS)
            self._places = np.random.default_rng(seed).permutation(drawn)
        in_chains = self._places.reshape(CHAINS, -1)
        self._variables = _named(posterior.laws(in_chains))
        self._sample_stats = {name: v[in_chains] for name, v in posterior.sample_stats.items()}
        self._few = self._places[np.linspace(0, in_chains.size - 1, CURVE_DRAWS).astype(int)]

    def refitted(self, lives: Lives) -> LifeFit:
        return TwoSlopeFit(lives, self._material, "fast", self.seed)

    def log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array:
        tests = {
            "levels": np.log(stress / self._model.anchor),
            "log_lives": np.log(cycles / self._model.anchor_life),
        }
        law, exposed = self._model.exposed(self._posterior.laws(self._few[::every]), tests)
        return log_complement(np.minimum(law.log_cdf(exposed["levels"]), ALMOST_ALL))

    def _pointwise(self) -> Array:
        trials = Trials.from_rows(filter(None, rows_of(self.lives.groups, self._model)))
        terms = Likelihood(self._model, trials).of_each_group(self._posterior.laws(self._places))
        return terms - math.log(LIFE_WIDTH) * trials.from_new[:, None]

    def _maximum(self) -> dict[str, Array]:
        model, trials = self._model, self._analysis.fitted.trials
        likelihood, starts = Likelihood(model, trials), self._posterior.coordinates[:, self._few]
        point, peak = maximise(lambda points: likelihood.total(model.law(points)), starts)
        of_densities = peak - math.log(LIFE_WIDTH) * (trials.failures @ trials.from_new)
        return {**_named(model.law(point)), "log_likelihood": of_densities}

    def pymc_model(self) -> Any:
        return self._analysis.pymc_model()
