"""An untested condition, as a fit that the questions can be put to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.analysis.conditions.line import Line
from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.arrays import Array
from bayes_split.families.base import Law
from bayes_split.inference.posterior import Posterior


@dataclass(frozen=True, kw_only=True)
class Interpolated(Posterior):
    """The draws of a point between two conditions. There is no law here, only such points."""

    low: Posterior
    high: Posterior
    line: Line

    @classmethod
    def of(cls, low: Posterior, high: Posterior, line: Line) -> "Interpolated":
        worse = min(low.diagnostics, high.diagnostics, key=lambda one: one.ess)
        return cls(
            low.model, low.coordinates, low.log_weights, worse, low=low, high=high, line=line
        )

    @cached_property
    def log_point(self) -> Array:
        low, high = (side.model.stress(side.log_point) for side in (self.low, self.high))
        return np.log(self.line.drawn(low, high) / self.model.anchor)

    def laws(self, places: Array) -> Law:
        raise NotImplementedError("An untested condition has no law of its own.")

    def thin(self, size: int = 1024) -> "Interpolated":
        return self.of(self.low.thin(size), self.high.thin(size), self.line)

    def asked(self, **changes: Any) -> "Interpolated":
        return self.of(self.low.asked(**changes), self.high.asked(**changes), self.line)


def with_the_earliest_look(fits: Sequence[Fitted]) -> Fitted:
    """Return the fit whose campaign, if it had one, allows the least risk."""

    def risk(fitted: Fitted) -> float:
        evidence = fitted.evidence
        if evidence.looks is None:
            return -1.0 if evidence.is_of_a_campaign else 2.0
        return 0.0 if evidence.looks.is_mid_group else evidence.looks.share_of_risk

    return min(fits, key=risk)


@dataclass(frozen=True, kw_only=True, eq=False)
class Between(Fitted):
    """Its `trials` are those of both neighbours, and only say what it rests on."""

    #: The two tested conditions, by their names.
    neighbours: dict[str, Fitted]
    line: Line

    @classmethod
    def on(cls, line: Line, neighbours: dict[str, Fitted], evidence: Evidence) -> "Between":
        low, high = neighbours.values()
        return cls(
            history=low.history,
            evidence=evidence,
            stages=[low.trials, high.trials],
            trials=low.trials + high.trials,
            standard=low.standard,
            neighbours=neighbours,
            line=line,
        )

    @property
    def sides(self) -> dict[str, Fitted]:
        """The neighbours, at this fit's level and confidence."""
        return {
            name: side.asked(level=self.level, confidence=self.confidence)
            for name, side in self.neighbours.items()
        }

    @cached_property
    def posterior(self) -> Interpolated:
        low, high = self.sides.values()
        return Interpolated.of(low.posterior, high.posterior, self.line)

    @property
    def longest_test(self) -> float:
        return min(side.longest_test for side in self.neighbours.values())

    @property
    def stress_range(self) -> tuple[float, float]:
        low, high = (np.array(side.stress_range) for side in self.neighbours.values())
        lowest, highest = self.line.straight(low, high).tolist()
        return lowest, highest
