"""Langlie's (1962) one-shot test.

Go back from the last result until failures and run-outs balance, and test halfway between the last
level and the level reached. If they never balance, go halfway to the lower limit after a failure,
or to the upper limit after a run-out.
"""

import numpy as np

from bayes_split.campaign.design.standard.sensitivity import SensitivityTest


class Langlie(SensitivityTest):
    """Langlie's test.

    Parameters
    ----------
    low, high : float
        It stays between these stresses. None should fail at `low`, and all at `high`.
    specimens : int
        The specimens in all.
    alpha : float
        The failure probability whose stress is wanted.
    family : {"normal", "lognormal"}
        With "lognormal" it runs on log stress.

    Examples
    --------
    >>> from bayes_split.comparison import Langlie
    >>> test = Langlie(200, 320)
    >>> test.record(failures=0).stress
    260.0
    >>> test.recommend().stress
    290.0
    """

    def _next_level(self) -> float:
        if not self._groups:
            return (self._low + self._high) / 2
        levels, counts, failures = (column[::-1] for column in self._results())
        excess = np.cumsum(2 * failures - counts)
        balanced = np.flatnonzero(excess == 0)
        limit = self._low if excess[0] > 0 else self._high
        return (levels[0] + (levels[balanced[0]] if len(balanced) else limit)) / 2
