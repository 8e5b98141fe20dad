"""Signs that results are not what the lab meant: a slip, another unit, or a rig at its limit.

Every answer runs `doubts` on all its results, so an old journal is checked too. A campaign also
runs it before it saves a typed result, a correction or a sheet. Each check has one cause, and gives
one sentence at most. `benchmarks/false_alarms.py` counts how often they fire on real series.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.messages import Message, S
from bayes_split.core.question import Question
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.specimens import Specimen, histories
from bayes_split.core.wording import amount, counted, life_text, listed
from bayes_split.core.words import FATIGUE, Words
from bayes_split.tables.life_units import MOST_CYCLES, life_factor

#: A life is a stray if it lies this factor, and this many standard deviations, off the S-N line.
_STRAY_FACTOR, _STRAY_SCORE = 50, 6
#: No S-N series leaves so wide a gap between one life and the next.
_WIDEST_GAP = 1000
#: A trend the wrong way is a warning from the first score, and an alarm from the second.
_REVERSED_SCORES = (1.0, 2.5)


@dataclass(frozen=True)
class Results:
    """Results with what is asked of them. `places` say where each one is, as "row 7"."""

    groups: Sequence[Group]
    question: Question
    unit: str = ""
    life_unit: str = "cycles"
    places: Sequence[str] = ()
    words: Words = FATIGUE

    @cached_property
    def timed(self) -> list[int]:
        """Which results have cycles that the answer uses."""
        used = self.question.life is not None
        return [i for i, g in enumerate(self.groups) if used and g.cycles and not g.survived]

    @cached_property
    def cycles(self) -> Array:
        return np.array([self.groups[i].cycles for i in self.timed])

    def where(self, index: int) -> str:
        """Return a result's place in brackets, after a space."""
        return f" ({self.places[index]})" if self.places else ""

    def lives_text(self, indices: Sequence[int]) -> str:
        texts = [
            f"{life_text(self.groups[i].cycles or 0, self.life_unit)} at "
            f"{amount(self.groups[i].stress, self.unit, 6)}{self.where(i)}"
            for i in indices
        ]
        return listed(texts, 3)


def _impossible_lives(results: Results) -> Message | None:
    beyond = results.cycles * life_factor(results.life_unit) > MOST_CYCLES
    if not beyond.any():
        return None
    which = results.lives_text(np.array(results.timed)[beyond].tolist())
    return Alarm(
        Code.LIFE_UNIT,
        f"No rig runs so long as {which}. Were the lives multiplied by mistake? Correct them, or "
        "do not use this answer.",
    )


def _design_life_in_another_unit(results: Results) -> Message | None:
    life, name = results.question.life, results.life_unit
    if life is None or not len(results.cycles):
        return None
    shortest, longest = results.cycles.min(), results.cycles.max()
    is_the_limit = any(math.isclose(life * factor, longest) for factor in (1e3, 1e6))
    if life < shortest / 10 or (life < shortest and is_the_limit):
        return Alarm(
            Code.LIFE_UNIT,
            f"The design life, {life_text(life, name)}, is far below the shortest test, "
            f"{life_text(shortest, name)}. Are the two in the same unit?",
        )
    if len(results.cycles) > 3 and life > longest * (30 if life_factor(name) > 1 else 999):
        return Alarm(
            Code.LIFE_UNIT,
            f"The design life, {life_text(life, name)}, is far above the longest test, "
            f"{life_text(longest, name)}. Are the two in the same unit? A table's heading must say "
            "if its lives are in thousands.",
        )
    return None


def _off_the_line(stress: Array, cycles: Array) -> Array:
    """Return which failures lie far from Theil and Sen's line, which strays cannot pull."""
    x, y = np.log(stress), np.log(cycles)
    few = np.linspace(0, len(x) - 1, min(len(x), 200)).astype(int)
    across, up = (values[few, None] - values[few] for values in (x, y))
    slopes = up[across > 0] / across[across > 0]
    residuals = y - (np.median(slopes) if len(slopes) else 0.0) * x
    residuals -= np.median(residuals)
    scatter = 1.48 * np.median(np.abs(residuals))
    return np.abs(residuals) > max(math.log(_STRAY_FACTOR), _STRAY_SCORE * scatter)


def stray_lives(results: Results) -> list[int]:
    """Return the results whose lives are far from their fellows'."""
    timed, cycles = np.array(results.timed, dtype=int), results.cycles
    if len(timed) < 4:
        return []
    rising = np.sort(cycles)
    gap = int(np.argmax(rising[1:] / rising[:-1]))
    if rising[gap + 1] > _WIDEST_GAP * rising[gap]:
        below = cycles <= rising[gap]
        return timed[below if 2 * below.sum() < len(below) else ~below].tolist()
    failed = np.array([results.groups[i].failures == results.groups[i].specimens for i in timed])
    if failed.sum() < 5:
        return []
    stress = np.array([results.groups[i].stress for i in timed])
    strays = np.flatnonzero(failed)[_off_the_line(stress[failed], cycles[failed])]
    others = np.delete(cycles, strays)
    # Near a fatigue limit real lives leave the line, but they stay among the others.
    return [timed[i] for i in strays if not others.min() / 2 < cycles[i] < 2 * others.max()]


def _stray_lives(results: Results) -> Message | None:
    if not (strays := stray_lives(results)):
        return None
    return Alarm(
        Code.STRAY_LIFE,
        f"{'A life is' if len(strays) == 1 else f'{len(strays)} lives are'} far out of line with "
        f"the rest: {results.lives_text(strays)}. Check for a slip, or another unit.",
    )


def _lives_look_reversed(groups: Sequence[Group]) -> bool:
    """Whether run-outs mostly ended sooner than failures, and at higher stresses."""
    timed = [group for group in groups[:1000] if group.cycles and not group.survived]
    failures, runouts = (
        np.array([(g.stress, g.cycles) for g in timed if g.failures == share * g.specimens])
        for share in (1, 0)
    )
    if not len(failures) or len(runouts) < 3:
        return False
    higher, sooner = runouts[:, :1] > failures[:, 0], runouts[:, 1:] < failures[:, 1]
    return bool(sooner.mean() > 0.9 and (higher & sooner).mean() > 0.5)


def _trend_score(groups: Sequence[Group]) -> float:
    """Return how many standard errors the failures rank above the run-outs, within each batch."""
    batches: dict[float, dict[float, list[int]]] = {}
    for group in groups:
        counts = batches.setdefault(group.mark, {}).setdefault(group.stress, [0, 0])
        counts[0] += group.specimens
        counts[1] += group.failures
    score = variance = 0.0
    for levels in batches.values():
        specimens, failures = np.array([levels[stress] for stress in sorted(levels)], float).T
        ranks = np.cumsum(specimens) - specimens / 2 - specimens.sum() / 2
        share = failures.sum() / specimens.sum()
        score += ranks @ failures
        variance += share * (1 - share) * (specimens @ ranks**2)
    return score / math.sqrt(variance) if variance else 0.0


def reversed_outcomes(results: Results) -> Message | None:
    groups, rises = results.groups, results.question.rises
    words = results.words
    fix = f"If they are flipped in a table, say which is a {words.failure} with {S.failure_value}."
    if rises and _lives_look_reversed(groups):
        return Alarm(
            Code.REVERSED_OUTCOMES,
            "The outcomes look reversed: the run-outs ended sooner than the failures, and at "
            f"higher stresses. {fix}",
        )
    plain = [group for group in groups if not (group.is_strength or group.survived)]
    if len(plain) < len(groups) / 2 or any(group.is_strength for group in groups):
        return None
    score = -_trend_score(plain) if rises else _trend_score(plain)
    if score <= _REVERSED_SCORES[results.question.life is not None]:
        return None
    text = (
        f"The outcomes look reversed: {words.failure}s get {'rarer' if rises else 'commoner'} as "
        f"the {words.stress} rises. If they should, {'give' if rises else 'leave out'} "
        f"{S.falling}. {fix}"
    )
    return Alarm(Code.REVERSED_OUTCOMES, text) if score > _REVERSED_SCORES[1] else Message(text)


def _top_over_bottom(values: Array) -> Array:
    """Return the range of the upper three quarters of each sample, over that of the lower one.

    The very lowest values are left out, so that an outlier does not count.
    """
    low, quartile, top = np.quantile(values, [0.05, 0.25, 1], axis=-1, method="higher")
    return (top - quartile) / np.maximum(quartile - low, 1e-12)


@cache
def _least_natural_top(size: int) -> float:
    """Return the ratio that one Weibull sample in 200 is below. Other laws have a longer top."""
    samples = -np.random.default_rng(0).gumbel(size=(4000, size))
    return float(np.quantile(_top_over_bottom(samples), 0.005))


def _piled_at_the_top(results: Results) -> Message | None:
    broken = [g for g in results.groups if g.is_strength and g.mark == ORDINARY]
    if sum(group.specimens for group in broken) < 8 or results.question.upper:
        return None
    values = np.sort(np.repeat([g.stress for g in broken], [g.specimens for g in broken]))
    ties = np.unique(values, return_counts=True)[1]
    top = amount(values[-1], results.unit, 6)
    cure = "If the rig or its gauge stops there, mark those values with >, as not broken."
    if ties[-1] >= max(3, 0.15 * len(values), 2 * ties[:-1].max(initial=0) + 1):
        return Alarm(
            Code.PILED_STRENGTHS, f"{ties[-1]:,} strengths are piled at the top, at {top}. {cure}"
        )
    if len(values) < 15 or len(ties) < len(values) / 3:
        return None
    if _top_over_bottom(np.log(values)) > _least_natural_top(min(len(values), 40)):
        return None
    return Alarm(
        Code.PILED_STRENGTHS,
        f"The strengths are piled at the top, just under {top}, which makes the scatter look small "
        f"and can raise the bound. {cure} If not, the few low values may be of another kind.",
    )


def _counted_twice(results: Results) -> Message | None:
    groups = results.groups
    repeated = [places for places in histories(groups).values() if len(places) > 1]
    copied = [
        places
        for places in repeated
        if len({(groups[i].stress, groups[i].failures, groups[i].cycles) for i in places}) == 1
    ]
    # Where ids name lots or rigs, some of their results agree by chance.
    if not copied or 2 * len(copied) < len(repeated) or len(histories(groups)) < 4:
        return None
    names = listed([Specimen.of(groups[places[0]]) for places in copied], 5)
    return Alarm(
        Code.REPEATED_RESULTS,
        f"The same result stands more than once for {counted(len(copied), results.words.specimen)} "
        f"({names}), and counts each time. Take out any copies. If those are no ids, give a table "
        f"{S.id_column('none')}.",
    )


def _lives(results: Results) -> Message | None:
    """A wrong unit trips several checks, so only the first of them speaks."""
    return (
        _impossible_lives(results) or _design_life_in_another_unit(results) or _stray_lives(results)
    )


_CHECKS: tuple[Callable[[Results], Message | None], ...] = (
    _lives,
    reversed_outcomes,
    _piled_at_the_top,
    _counted_twice,
)


def doubts(results: Results) -> list[Message]:
    """Return what is implausible about results."""
    return [text for check in _CHECKS if (text := check(results))]


def new_doubts(before: Results, after: Results) -> list[Message]:
    """Return the alarms that a change brings. One on lives is new if it names other lives."""
    found = []
    for check in _CHECKS:
        was, now = check(before), check(after)
        if isinstance(now, Alarm) and (
            not isinstance(was, Alarm) or (check is _lives and now != was)
        ):
            found.append(now)
    return list(found)
