"""Langlie's (1962) one-shot test.

Go back from the last result until failures and run-outs balance, and test halfway between the last
level and the level reached. If they never balance, go halfway to the lower limit after a failure,
or to the upper limit after a run-out.
"""

import numpy as np

from bayes_split.campaign.design.standard.sensitivity import SensitivityTest


class Langlie(SensitivityTest):
    """Langlie's test. It stays between `low`, where none should fail, and `high`."""

    def _next_level(self) -> float:
        if not self._groups:
            return (self._low + self._high) / 2
        levels, counts, failures = (column[::-1] for column in self._results())
        excess = np.cumsum(2 * failures - counts)
        balanced = np.flatnonzero(excess == 0)
        limit = self._low if excess[0] > 0 else self._high
        return (levels[0] + (levels[balanced[0]] if len(balanced) else limit)) / 2
