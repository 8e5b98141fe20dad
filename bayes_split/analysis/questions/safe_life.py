"""How long do parts last at one constant stress?"""

from dataclasses import dataclass

import numpy as np

from bayes_split.analysis import coverage, gate
from bayes_split.analysis.conditions.curves import lives_of
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import point
from bayes_split.core.alarms import standing, while_they_stand
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import positive
from bayes_split.core.estimate import Estimate
from bayes_split.core.measures import with_measure
from bayes_split.core.wording import amount, count_text, percent


@dataclass(frozen=True, kw_only=True)
class SafeLife:
    """The single `cycles` within which at most the share of the `estimate` fail, at a `stress`."""

    stress: float
    cycles: float
    estimate: Estimate
    warnings: tuple[str, ...]
    #: Why it may not be called safe, if it may not.
    reasons: tuple[str, ...]

    @property
    def answer(self) -> Answer:
        estimate, cycles = self.estimate, count_text(self.cycles)
        at = with_measure(amount(self.stress, estimate.unit, 6), estimate.stress_is)
        if estimate.condition:
            at += f" and {estimate.condition}"
        verdict = (
            f"At {at} the safe life is {cycles} cycles: {percent(estimate.confidence, 6)} sure "
            f"that at most {percent(estimate.alpha, 6)} fail sooner"
        )
        if self.cycles < 1:
            verdict = f"No safe life at {at}: the weakest parts may break at once"
        if self.reasons:
            verdict = f"No safe life at {at} {while_they_stand(standing(self.warnings))}"
        row = ["Bound, not claimed" if self.reasons else "Safe life", cycles]
        table = Listing(f"Life at {at}", ["", "Cycles"], [row])
        return Answer(verdict, table, then=self.reasons, warnings=self.warnings)


def safe_life(fitted: Fitted, stress: float) -> SafeLife:
    stress, curves = positive("stress", stress), lives_of(fitted)
    lives = curves.at_one_stress.life(np.array([[stress]]))
    estimate = point.estimate(fitted)
    doubts = [*coverage.of_one_stress(fitted, stress), *point.doubts_for_lives(estimate)]
    warnings = gate.weighed(doubts, fitted.evidence.accepted)
    return SafeLife(
        stress=stress,
        cycles=float(curves.bound(lives)[0]) * fitted.model.life_factor,
        estimate=estimate,
        warnings=warnings,
        reasons=gate.why_not_safe(warnings),
    )
