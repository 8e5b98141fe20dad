"""Specimens that were tested more than once. Each is one specimen."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from bayes_split.records import Group


def _one_specimen(own: Sequence[Group]) -> bool:
    """Whether results, by rising stress, can all be those of one specimen."""
    rising = all(a.stress < b.stress and not a.failures for a, b in itertools.pairwise(own))
    return rising and all(g.specimens == 1 and g._mark == own[0]._mark for g in own)


def linked(groups: Sequence[Group]) -> list[Group]:
    """Return the results, with `survived` set where an id comes back higher after a run-out.

    If most repeated ids cannot be one specimen each, they name lots, and none is linked.
    """
    places, groups = defaultdict(list), list(groups)
    for place in sorted(range(len(groups)), key=lambda i: groups[i].stress):
        places[groups[place].specimen_id].append(place)
    repeated = [own for name, own in places.items() if name and len(own) > 1]
    chains = [own for own in repeated if _one_specimen([groups[i] for i in own])]
    for chain in chains if 2 * len(chains) >= len(repeated) else ():
        for before, after in itertools.pairwise(chain):
            if not groups[after].is_strength:
                groups[after] = replace(groups[after], survived=groups[before].stress)
    return groups


def continued(groups: Sequence[Group]) -> list[bool]:
    """Return which results go on from a run-out that is among them."""
    free: Counter[tuple[str, float]] = Counter()
    for group in groups:
        free[group.specimen_id, group.stress] += group.specimens - group.failures
    found = []
    for group in groups:
        # Its first test may have been recorded without a name.
        keys = [(name, group.survived or 0.0) for name in (group.specimen_id, "")]
        key = next((key for key in keys if free[key] >= group.specimens), None)
        if key is not None:
            free[key] -= group.specimens
        found.append(key is not None)
    return found


def first_tests(groups: Sequence[Group]) -> list[Group]:
    """Return the results without those of specimens that are already among them."""
    groups = linked(groups)
    return [group for group, again in zip(groups, continued(groups)) if not again]


def counts(groups: Sequence[Group]) -> tuple[int, int]:
    """Return how many specimens there were, and how many of them failed."""
    return sum(g.specimens for g in first_tests(groups)), sum(g.failures for g in groups)
