"""The lives at each stress, and the strength at the design life, as data and as text."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_split.analysis import gate
from bayes_split.analysis.sn_curves import Curves, FittedLives
from bayes_split.core.answer import Listing
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate
from bayes_split.core.question import Question
from bayes_split.core.wording import amount, amount_down, heading, percent
from bayes_split.life.blend import Blend
from bayes_split.life.curves.lives import Lives
from bayes_split.life.em import basquin_ml, minimal_curve

_MOST_LEVELS = 8
#: A life of so many times the longest test is not written as a number.
_FAR_BEYOND = 100
_RULES = {"minus_three_sigma": "Basquin mean - 3 sigma", "minimal_curve": "Piecewise minimal curve"}


def _levels(lives: Lives) -> Array:
    """Return the stresses tested, or a spread of them, from the highest down."""
    stress = np.unique(lives.stress)[::-1]
    return stress if len(stress) <= _MOST_LEVELS else np.geomspace(stress[0], stress[-1], 6)


@dataclass(frozen=True, kw_only=True)
class LifeTable:
    """`median` and `quantile` have a row for each stress: an estimate, then its interval."""

    lives: Lives
    question: Question
    median: Array
    quantile: Array
    safe_life: Array
    #: Where the piecewise minimal curve joins its long mode, if that curve is wanted.
    long_life: float | None

    @classmethod
    def of_model(cls, fitted: FittedLives, lives: Lives, long_life: float | None) -> "LifeTable":
        posterior = fitted.posterior
        question, curves = posterior.model.question, Curves(posterior)
        stress = _levels(lives)[:, None]
        cautious = fitted.at_one_stress.life(stress)
        points = [question.points[1], question.safe_point]
        low, safe_life = np.transpose([posterior.quantile(draws, points) for draws in cautious])
        quantile = np.array([posterior.with_interval(draws) for draws in curves.life(stress)])
        quantile[:, 1] = low
        medians = Curves(posterior.as_tested(alpha=0.5)).life(stress)
        return cls(
            lives=lives,
            question=question,
            median=np.array([posterior.with_interval(draws) for draws in medians]),
            quantile=quantile,
            safe_life=safe_life,
            long_life=long_life,
        )

    @classmethod
    def of_rivals(cls, blend: Blend, alpha: float, long_life: float | None) -> "LifeTable":
        stress = _levels(blend.lives)
        quantile = blend.life(stress, alpha).T
        return cls(
            lives=blend.lives,
            question=Question(alpha=alpha),
            median=blend.life(stress).T,
            quantile=quantile,
            safe_life=quantile[:, 1],
            long_life=long_life,
        )

    def _rules(self) -> dict[str, Array]:
        stress = _levels(self.lives)
        rules = {"minus_three_sigma": basquin_ml(self.lives).minus_three_sigma(stress)}
        if self.long_life is not None:
            alpha = self.question.alpha
            rules["minimal_curve"] = minimal_curve(self.lives, stress, alpha, self.long_life)
        return rules

    @property
    def data(self) -> list[dict[str, Any]]:
        columns = {"median": self.median, "quantile": self.quantile, "safe_life": self.safe_life}
        columns |= self._rules()
        return [
            {
                "stress": stress,
                **{name: column[row].tolist() for name, column in columns.items()},
                "beyond": {
                    name: bool(self.lives.beyond(np.ravel(column[row])[0]))
                    for name, column in columns.items()
                },
            }
            for row, stress in enumerate(_levels(self.lives).tolist())
        ]

    def _text(self, cycles: float, write: Callable[..., str] = amount) -> str:
        if cycles == math.inf:
            return "unlimited*"
        farthest = _FAR_BEYOND * self.lives.cycles.max()
        if cycles > farthest:
            return f"over {float(amount_down(farthest, digits=1)):,.12g}*"
        text = "under 1" if cycles < 1 else f"{float(write(cycles, digits=2)):,.12g}"
        return f"{text}*" if self.lives.beyond(cycles) else text

    def listing(self, estimate: Estimate) -> Listing:
        is_claimed = gate.is_claimed(estimate)
        lives, question = self.lives, self.question
        share = percent(question.alpha, 6)
        columns = {
            heading(lives.stress_name, lives.unit): list(map(amount, _levels(lives))),
            "Safe life" if is_claimed else "Bound, not claimed": [
                self._text(life, amount_down) for life in self.safe_life
            ],
            f"{share} life": list(map(self._text, self.quantile[:, 0])),
            "Median life": list(map(self._text, self.median[:, 0])),
            **{_RULES[name]: list(map(self._text, rule)) for name, rule in self._rules().items()},
        }
        note = "* is outside the range of lives tested, so it rests on the curve alone."
        if is_claimed:
            sure = percent(question.confidence, 6)
            note = f"It is {sure} sure that at most {share} fail within a safe life. {note}"
        rows = list(map(list, zip(*columns.values())))
        return Listing(f"Life in {lives.cycles_name}", list(columns), rows, note)
