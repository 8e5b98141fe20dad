"""The staircase (up-and-down) test, and the analysis of Dixon & Mood (1948)."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from bayes_split.analysis import cautions
from bayes_split.batches.trials import Trials
from bayes_split.comparison.base import Rival, estimate_of
from bayes_split.comparison.mle import fit_mle
from bayes_split.errors import InputError, between, one_of, positive
from bayes_split.records import Estimate, Group, Step

#: Below this variance ratio the formula for sigma fails, and 0.53 steps stands in for it.
_LEAST_RATIO = 0.3


def dixon_mood(groups: Iterable[Group], *, alpha: float = 1e-3) -> Estimate:
    """Return the normal law that a staircase gives by counting its rarer outcome."""
    groups, alpha = list(groups), between("alpha", alpha, 0, 0.5)
    trials = Trials.of(groups)
    if trials.marked.any() or not trials.mixed or len(trials) < 2:
        raise InputError(
            "Dixon-Mood needs failures and run-outs of ordinary specimens, at two stresses or more."
        )
    gaps = -np.diff(trials.stress)
    step = float(gaps.mean())
    if np.abs(gaps / step - 1).max() > 0.05:
        raise InputError(
            f"Dixon-Mood needs equal steps, but these run from {gaps.min():g} to {gaps.max():g}. "
            "Use --method mle or --method bayes."
        )
    on_failures = trials.failures.sum() <= trials.runouts.sum()
    counts = trials.failures if on_failures else trials.runouts
    centre = np.average(trials.stress, weights=counts)
    ratio = float(np.average(((trials.stress - centre) / step) ** 2, weights=counts))
    mu = float(centre) + (-step if on_failures else step) / 2
    sigma = 1.62 * step * (ratio + 0.029) if ratio >= _LEAST_RATIO else 0.53 * step
    warnings = [
        cautions.flipped(trials),
        "A staircase measures the median well and the scatter poorly: this is an extrapolation.",
    ]
    if ratio < _LEAST_RATIO:
        warnings.append(
            f"Dixon-Mood's validity ratio is {ratio:.2f}, below {_LEAST_RATIO}: sigma is not "
            "measured, and is set to 0.53 steps."
        )
    if sigma > 2 * step:
        warnings.append("The step is under half of sigma, outside Dixon-Mood's range.")
    if np.abs(trials.failures[:-1] - trials.runouts[1:]).max() > 1:
        warnings.append("These counts cannot come from one up-and-down sequence, as it assumes.")
    stress = max(mu + sigma * float(special.ndtri(alpha)), 0.0)
    parameters = {"mu": mu, "sigma": sigma, "step": step, "ratio": ratio}
    return estimate_of(
        groups,
        stress,
        alpha,
        "dixon-mood",
        family="normal",
        parameters=parameters,
        warnings=tuple(filter(None, warnings)),
    )


class Staircase(Rival):
    """One specimen at a time: a step down after a failure, a step up after a run-out.

    `analysis` is "mle", on `family`, or "dixon-mood".
    """

    def __init__(
        self,
        first_stress: float,
        step: float,
        *,
        specimens: int = 30,
        alpha: float = 1e-3,
        family: str = "normal",
        analysis: str = "mle",
    ) -> None:
        super().__init__(alpha, specimens)
        self.first_stress, self.step = (
            positive("first_stress", first_stress),
            positive("step", step),
        )
        self.family, self.analysis = family, one_of("analysis", analysis, ("mle", "dixon-mood"))

    def _next(self) -> Step:
        if not self._groups:
            return Step(1, self.first_stress, None, 1)
        last = self._groups[-1]
        stress = last.stress + (-self.step if last.failures else self.step)
        # Rounded so that a level met twice is one level; a step to zero or below is not taken.
        stress = float(f"{stress:.12g}") if stress > 1e-9 * self.step else last.stress
        return Step(len(self._groups) + 1, stress, None, 1)

    def estimate(self) -> Estimate:
        if self.analysis == "dixon-mood":
            return dixon_mood(self._groups, alpha=self.alpha)
        return fit_mle(self._groups, family=self.family, alpha=self.alpha)
