"""Which specimen a result belongs to. Tables, typed results, imports and corrections all ask here.

A specimen is its lot and its id. It may have several results, at rising stresses, of which only
the last can be a failure. Those after the first are retests, and say what stress they `survived`.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.core.wording import counted, listed

#: If more than one repeated id in so many cannot be one specimen, the ids name something else.
_SLIP_RATE = 5


class Specimen(NamedTuple):
    """A specimen's name. Without an id it is anonymous."""

    lot: str
    id: str

    @classmethod
    def of(cls, group: Group) -> "Specimen":
        return cls(group.lot, group.specimen_id)

    def may_be(self, other: "Specimen") -> bool:
        """Whether the two have one id, and are not known to be from different lots."""
        lots_agree = self.lot == other.lot or not (self.lot and other.lot)
        return bool(self.id) and self.id == other.id and lots_agree

    def __str__(self) -> str:
        return f"{self.id!r} of lot {self.lot}" if self.lot else repr(self.id)


def histories(groups: Sequence[Group]) -> dict[Specimen, list[int]]:
    """Return the places of each named specimen's results, by rising stress."""
    places = defaultdict(list)
    for place in sorted(range(len(groups)), key=lambda i: groups[i].stress):
        if groups[place].specimen_id:
            places[Specimen.of(groups[place])].append(place)
    return dict(places)


def contradiction(history: Sequence[Group]) -> str | None:
    """Return why results, by rising stress, cannot all be those of one specimen."""
    for before, after in itertools.pairwise(history):
        if before.specimens > 1 or after.specimens > 1:
            return "names a group of specimens, and another result too"
        if before.stress == after.stress:
            return f"has two results at {before.stress:g}"
        if before.failures:
            return f"has failed at {before.stress:g}, so it cannot be tested at {after.stress:g}"
        if before.mark != after.mark:
            return "has two results with different cuts, readings or flaws"
    return None


def linked(groups: Sequence[Group]) -> list[Group]:
    """Return the results, with `survived` set where a specimen comes back higher after a run-out.

    One impossible history may be a slip of the pen. Several show that the ids are not those of
    specimens, and then none is linked.
    """
    groups = list(groups)
    repeated = [places for places in histories(groups).values() if len(places) > 1]
    possible = [places for places in repeated if not contradiction([groups[i] for i in places])]
    if len(repeated) - len(possible) > max(1, len(repeated) / _SLIP_RATE):
        return groups
    for places in possible:
        for before, after in itertools.pairwise(places):
            if not groups[after].is_strength:
                groups[after] = replace(groups[after], survived=groups[before].stress)
    return groups


def guessed_failures(groups: Sequence[Group]) -> list[Alarm]:
    """Return an alarm for an analysis of first tests, if it would lose failures by a guess."""
    names = [
        str(Specimen.of(guess))
        for stated, guess in zip(groups, linked(groups))
        if guess.failures and guess.survived and not stated.survived
    ]
    if not names:
        return []
    return [
        Alarm(
            Code.GUESSED_RETESTS,
            f"{counted(len(names), 'failure')} left out: the same id ran out at a lower stress, "
            f"so {listed(names, 5)} counted as retested. If these are other specimens, the answer "
            f"is too high. Give them their own ids or lots, or a table {S.id_column('none')}.",
        )
    ]


def _first_tests_of(retest: Group) -> list[tuple[Specimen, float]]:
    """Return the run-outs that a retest may go on from. One may have been recorded with no name."""
    names = (Specimen.of(retest), Specimen(retest.lot, ""), Specimen("", ""))
    return [(name, retest.survived or 0.0) for name in names]


def continued(groups: Sequence[Group]) -> list[bool]:
    """Return which results go on from a run-out that is among them."""
    if not any(group.survived for group in groups):
        return [False] * len(groups)
    runouts: Counter[tuple[Specimen, float]] = Counter()
    for group in groups:
        runouts[Specimen.of(group), group.stress] += group.specimens - group.failures
    found = []
    for group in groups:
        tests = _first_tests_of(group)
        first = next((test for test in tests if runouts[test] >= group.specimens), None)
        if first is not None:
            runouts[first] -= group.specimens
        found.append(first is not None)
    return found


def each_specimen(groups: Sequence[Group]) -> list[list[tuple[int, bool]]]:
    """Return each specimen's tests, as the place of the result and whether the specimen failed."""
    specimens: list[list[tuple[int, bool]]] = []
    runouts: defaultdict[object, list[list[tuple[int, bool]]]] = defaultdict(list)
    again = continued(groups)
    for place in sorted(range(len(groups)), key=lambda i: groups[i].stress):
        group = groups[place]
        for number in range(group.specimens):
            if again[place]:
                tests = next(runouts[key] for key in _first_tests_of(group) if runouts[key]).pop()
            else:
                specimens.append(tests := [])
            tests.append((place, number < group.failures))
            if number >= group.failures:
                runouts[Specimen.of(group), group.stress].append(tests)
    return sorted(specimens, key=lambda tests: tests[0][0])


def new_specimens(groups: Sequence[Group]) -> list[Group]:
    """Return the results without the stated retests of specimens that are among them."""
    return [group for group, again in zip(groups, continued(groups)) if not again]


def first_tests(groups: Sequence[Group]) -> list[Group]:
    """Return the results without retests, whether stated or guessed."""
    return new_specimens(linked(groups))


def counts(groups: Sequence[Group]) -> tuple[int, int]:
    """Return how many specimens there were, and how many of them failed."""
    return sum(g.specimens for g in first_tests(groups)), sum(g.failures for g in groups)
