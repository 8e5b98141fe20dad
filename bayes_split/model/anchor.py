"""The anchor: the stress at which the prior on the share that fails is stated."""

import itertools
import math
from collections.abc import Sequence

from scipy import special

from bayes_split.core.names import STANDARD
from bayes_split.core.records import Group
from bayes_split.families.priors import LogitStudent, Prior

#: A campaign's first stress is the engineer's guess at the 25% point.
FIRST_STRESS_PRIOR = LogitStudent(float(special.expit(-1.1)), 1.2)
#: A table's anchor is read off its results, so it gets a wider prior.
TABLE_ANCHOR_PRIOR = LogitStudent(0.5, 2.0)
#: The lots tested may all lie far from the usual one.
LOTS_ANCHOR_PRIOR = LogitStudent(0.5, 8.0)
#: A first stress is refuted if the search ends this factor from it.
_REFUTED = 1.4
_SHORTEST_SEARCH = 3


def _end_of_search(groups: Sequence[Group]) -> float | None:
    """Return the stress at which a long run of one outcome first met the other, if it has."""
    if not groups or 0 < groups[0].failures < groups[0].specimens:
        return None
    all_failed = groups[0].failures > 0

    def is_like_the_first(group: Group) -> bool:
        return group.failures == (group.specimens if all_failed else 0)

    search = list(itertools.takewhile(is_like_the_first, groups))
    if len(search) == len(groups) or len({group.stress for group in search}) < _SHORTEST_SEARCH:
        return None
    other_outcome = groups[len(search)]
    if other_outcome.weakened_to is not None:
        return None
    return math.sqrt(other_outcome.stress * search[-1].stress)


def campaign_anchor(
    first_stress: float, design: str, groups: Sequence[Group] = ()
) -> tuple[float, Prior]:
    """Return a campaign's anchor, and the prior on the share that fails there.

    A standard test starts from a rough guess at the median. A guess that a long search has refuted
    gives way to where the search ended, or the model would put the distance down to scatter.
    """
    ended_at = _end_of_search(groups)
    if ended_at is not None and not first_stress / _REFUTED < ended_at < first_stress * _REFUTED:
        return ended_at, TABLE_ANCHOR_PRIOR
    if design in STANDARD:
        return first_stress, TABLE_ANCHOR_PRIOR
    return first_stress, FIRST_STRESS_PRIOR
