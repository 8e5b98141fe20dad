"""Neyer's (1994) D-optimal sensitivity test.

It searches outwards until it has a failure and a run-out, bisects until they are within a guessed
sigma, and then picks each stress to maximise the determinant of the information matrix: under the
guess, shrunk at each step, until results overlap, and under the ML fit afterwards.
"""

from bayes_split.campaign.design.standard.sensitivity import (
    SensitivityTest,
    d_optimal,
    restrained_probit,
)
from bayes_split.core.errors import positive

_SHRINK = 0.8


class Neyer(SensitivityTest):
    """Neyer's D-optimal test.

    Parameters
    ----------
    low, high : float
        A range thought to hold the median.
    sigma : float
        A guess at the standard deviation of strength.
    specimens : int
        The specimens in all.
    alpha : float
        The failure probability whose stress is wanted.
    family : {"normal", "lognormal"}
        With "lognormal" it runs on log stress, and `sigma` is that of log strength.

    Examples
    --------
    >>> from bayes_split.comparison import Neyer
    >>> test = Neyer(200, 320, sigma=15)
    >>> test.record(failures=0).stress
    260.0
    >>> test.recommend().stress
    290.0
    """

    def __init__(
        self,
        low: float,
        high: float,
        sigma: float,
        *,
        specimens: int = 30,
        alpha: float = 1e-3,
        family: str = "normal",
    ) -> None:
        super().__init__(low, high, specimens=specimens, alpha=alpha, family=family)
        self._sigma = positive("sigma", sigma)

    def _next_level(self) -> float:
        if not self._groups:
            return (self._low + self._high) / 2
        levels, counts, failures = self._results()
        least, most = levels.min(), levels.max()
        if not failures.any():
            return max((self._high + most) / 2, most + 2 * self._sigma, 2 * most - least)
        if (failures == counts).all():
            return min((self._low + least) / 2, least - 2 * self._sigma, 2 * least - most)
        survived, failed = self._gap()
        if failed - survived > self._sigma * (1 + 1e-9):
            return (failed + survived) / 2
        if failed >= survived:
            level = d_optimal(levels, counts, (failed + survived) / 2, self._sigma)
            self._sigma *= _SHRINK
            return level
        return d_optimal(levels, counts, *restrained_probit(levels, counts, failures))
