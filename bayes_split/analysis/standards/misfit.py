"""Does a law that was fitted by a classical method match the counts?"""

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.wording import amount
from bayes_split.model.trials import Trials


def misfit(trials: Trials, shares: Array, fitted: int, law: str) -> str | None:
    """Warn if a classical fit misses the counts, by Pearson's chi-square.

    Its law is simulated, since most groups are too small for the textbook's.
    """
    shares = shares.clip(1e-12, 1 - 1e-12)
    counts = np.random.default_rng(0).binomial(trials.specimens, shares, (2000, len(trials)))
    expected = trials.specimens * shares
    terms = (np.vstack([trials.failures, counts]) - expected) ** 2 / (expected * (1 - shares))
    totals, worst = terms.sum(axis=1), int(terms[0].argmax())
    if np.mean(totals[1:] >= totals[0]) >= 0.01:
        return None
    return Alarm(
        Code.CONTRADICTED_FAMILY,
        f"The {law} law does not fit these results (chi-square {totals[0]:.0f} on "
        f"{max(len(trials) - fitted, 1)} degrees of freedom): at {amount(trials.stress[worst])}, "
        f"{trials.failures[worst]} of {trials.specimens[worst]} failed where it expects "
        f"{amount(expected[worst], digits=2)}. Do not design to its figures.",
    )
