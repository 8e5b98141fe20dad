"""Stresses and lives, for an S-N curve."""

from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.app.subjects.base import READING, Subject, Values, only
from bayes_split.core.answer import Listing
from bayes_split.core.errors import between, positive
from bayes_split.core.estimate import Estimate
from bayes_split.life import Paris, fit_curves, minimal_curve, read_lives
from bayes_split.life.blend import Blend
from bayes_split.life.fitting import CURVES
from bayes_split.life.summary import LifeSummary, summarise_lives


class Curves(Subject):
    def __init__(self, file: Path, values: Values) -> None:
        self._alpha = between("alpha", values.get("alpha", 1e-3), 0, 0.5)
        self._cycles = positive("cycles", values["cycles"]) if "cycles" in values else None
        self._long_life = values.get("long_life", 1e6 if values.get("minimal_curve") else None)
        self._names = list(CURVES) if "all" in values.get("curve", ()) else values.get("curve")
        self._options = only(values, ("scatter_law", "engine", "seed", "material"))
        self._options |= {"paris": Paris.read(values["paris"])} if "paris" in values else {}
        self.lives = read_lives(file, **only(values, READING))
        self.summaries = [self.lives.summary]
        if self._long_life is not None:  # a refusal comes before the sampling
            minimal_curve(self.lives, self.lives.stress, self._alpha, self._long_life)

    @cached_property
    def blend(self) -> Blend:
        return fit_curves(self.lives, self._names, **self._options)

    @cached_property
    def _summary(self) -> LifeSummary:
        return summarise_lives(self.blend, self._alpha, self._cycles, self._long_life)

    @property
    def estimate(self) -> Estimate:
        return self._summary.estimate

    @property
    def data(self) -> Values:
        return super().data | self._summary.data

    @property
    def details(self) -> list[str | Listing]:
        return list(self._summary.listings)

    def figure(self) -> Any:
        from bayes_split.life.plot import residual_plot, sn_plot
        from bayes_split.reporting.style import Figure

        left, right = Figure(figsize=(11, 4.2), layout="constrained").subplots(1, 2)
        sn_plot(self.blend, left, alpha=self._alpha, long_life=self._long_life)
        return residual_plot(self.blend, right).figure

    def report(self, title: str) -> Any:
        from bayes_split.life.report import life_report

        return life_report(self.blend, self._summary, title)
