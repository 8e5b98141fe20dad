"""Warn of rows that are pooled or left out, and loudly when that changes the answer much."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import ratio_in
from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.core.wording import listed, percent, quoted
from bayes_split.tables import trends, vocabulary
from bayes_split.tables.lots import POOLED_LOT
from bayes_split.tables.numbers import label
from bayes_split.tables.table import Table

#: Given each row's group as a number, returns how the groups differ, or None if none can tell.
Compare = Callable[[Array], trends.Split | None]

_MOST_GROUPS = 30
#: A change in log strength that a designer cannot ignore, and a share of rows that is too many.
_MUCH, _MANY = 0.05, 0.25
_ALIKE = trends.Split(0.0, 1.0)


class _Sorting(NamedTuple):
    """A column that sorts the rows, and how its groups differ."""

    column: int
    labels: Array
    #: Whether its heading names a condition of the test.
    known: bool
    split: trends.Split

    @property
    def differ(self) -> bool:
        # Two short staircases far apart are hardly proof, but far too much to pool in silence.
        return self.split.p_value < (0.2 if self.split.gap > 3 * _MUCH else 0.05)

    @property
    def alarming(self) -> bool:
        sure = self.split.p_value < (0.2 if self.known else 0.05)
        return self.differ and sure and self.split.gap > _MUCH

    @property
    def merit(self) -> float:
        """Lower is better. A heading that names a condition is worth a hundredfold in p."""
        return self.split.p_value / (100 if self.known else 1)

    @property
    def gap_text(self) -> str:
        gap = percent(math.expm1(min(self.split.gap, 9)), 2)
        return f" Their strengths differ by about {gap}." if self.differ else ""


def _labels(table: Table, column: int) -> Array:
    keys = {text: label(text) for text in set(table.texts(column))}
    places: dict[object, int] = {}
    return np.array([places.setdefault(keys[text], len(places)) for text in table.texts(column)])


def _ratios_under(table: Table, column: int) -> set[float | None]:
    return {ratio_in(text) for text in table.distinct(column) if text}


def _sortings(table: Table, compare: Compare | None) -> Iterator[_Sorting]:
    """Yield each column whose heading, or whose results, show rows of unlike kinds."""
    conditions = [*table.free, *([table.used[POOLED_LOT]] if POOLED_LOT in table.used else [])]
    texts = [table.used[own] for own in ("specimen id", "note", "date") if own in table.used]
    for column in sorted(conditions) + texts:
        name = table.names[column]
        known = column in conditions and vocabulary.sets_apart(name)
        if not known and (compare is None or vocabulary.is_aftermath(name)):
            continue
        if not known and len(set(table.cells(column))) > 2 * _MOST_GROUPS:
            continue
        if column in table.measurements or vocabulary.is_mean_stress(name):
            continue
        if vocabulary.names_ratios(name) and len(_ratios_under(table, column)) == 1:
            continue  # "0.1", "R = 0,1" and a blank for a ditto are one ratio
        labels = _labels(table, column)
        comparable = 0 < labels.max() < min(_MOST_GROUPS, len(labels) // 3)
        split = compare(labels) if compare and comparable else None
        sorting = _Sorting(column, labels, known, split or _ALIKE)
        if labels.any() and (known or sorting.differ):
            yield sorting


def _go_together(a: Array, b: Array) -> bool:
    """Whether one sorting of the rows mostly follows from the other, by Cramér's V."""
    if max(a.max(), b.max()) > 2 * _MOST_GROUPS:
        return False
    counts = np.zeros((a.max() + 1, b.max() + 1))
    np.add.at(counts, (a, b), 1)
    shared = np.sum(counts**2 / np.outer(counts.sum(axis=1), counts.sum(axis=0))) - 1
    return bool(shared / (min(counts.shape) - 1) > 0.5**2)


def _warn_of(table: Table, sorting: _Sorting, echoes: list[str]) -> None:
    name, values = table.names[sorting.column], table.distinct(sorting.column)
    handle = table.handle(sorting.column)
    own, example = quoted(handle), quoted(f"{handle}={values[0]}")
    text = (
        f"{name!r} has {len(values)} values ({listed([value or 'blank' for value in values], 5)}), "
        f"and unlike tests are pooled.{sorting.gap_text}"
    )
    if echoes:
        text += f" It explains the results better than {listed(echoes)}, which go with it."
    text += f" Keep one kind with {S.where(example)}, or fit each with {S.by(own)}."
    if all(value[-1:].isdigit() for value in values) and not vocabulary.names_lots(name):
        text += f" For one answer over all of them, fit with {S.over(own)}."
    if "lot" not in table.used and (vocabulary.names_lots(name) or not sorting.known):
        text += f" If they are lots of one material, fit with {S.lots(own)}."
    if vocabulary.names_ratios(name) and len(_ratios_under(table, sorting.column) - {None}) > 1:
        table.warn(Alarm(Code.POOLED_RATIOS, text))
    elif sorting.alarming:
        table.warn(
            Alarm(Code.POOLED_LOTS if vocabulary.names_lots(name) else Code.POOLED_CONDITIONS, text)
        )
    else:
        table.warn(text)


def warn_of_unlike_rows(table: Table, compare: Compare | None = None) -> None:
    """Warn of rows of unlike kinds. Of columns that go together, only the best is named."""
    waiting = sorted(_sortings(table, compare), key=lambda one: (not one.alarming, one.merit))
    while waiting:
        best, *others = waiting
        echoes = [one for one in others if best.differ and _go_together(best.labels, one.labels)]
        _warn_of(table, best, [repr(table.names[one.column]) for one in echoes])
        waiting = [one for one in others if all(one is not echo for echo in echoes)]


def warn_of_mean_stress(table: Table, stress: Array, compare: Compare | None) -> None:
    """Warn of a mean stress that is neither constant nor in step with the stress."""
    for column in (i for i in table.free if vocabulary.is_mean_stress(table.names[i])):
        means = np.array(table.numbers_or_nan(column))
        if not np.isfinite(means).all() or column in table.selected_by:
            continue
        line = np.c_[np.ones(len(stress)), stress]
        apart = means - line @ np.linalg.lstsq(line, means)[0]
        if np.ptp(apart) < 0.1 * np.median(stress):
            continue
        high = (apart > np.median(apart)).astype(int)
        sorting = _Sorting(column, high, True, (compare and compare(high)) or _ALIKE)
        text = (
            f"{table.names[column]!r} runs from {means.min():g} to {means.max():g}, and unlike "
            f"tests are pooled.{sorting.gap_text} The answer is too high for the weakest of "
            "them: fit the tests at one mean stress, or at one stress ratio."
        )
        table.warn(Alarm(Code.POOLED_RATIOS, text) if sorting.alarming else text)


def by_outcomes(stress: Array, specimens: Array, failures: Array) -> Compare:
    """Compare only groups that have both outcomes, so that none is a mere echo of the results."""

    def compare(labels: Array) -> trends.Split | None:
        failed, tested = np.bincount(labels, failures), np.bincount(labels, specimens)
        kept = ((failed > 0) & (failed < tested))[labels]
        own = np.unique(labels[kept], return_inverse=True)[1]
        if not own.any() or _follows(stress[kept], own):
            return None
        return trends.split_of_outcomes(stress[kept], specimens[kept], failures[kept], own)

    return compare


def by_lives(stress: Array, cycles: Array, failed: Array) -> Compare:
    def compare(labels: Array) -> trends.Split | None:
        kept = failed & (np.bincount(labels, failed) >= 3)[labels]
        if not kept.any() or _follows(stress[kept], labels[kept]):
            return None
        return trends.split_of_values(cycles[kept], labels[kept], stress[kept])

    return compare


def either(*ways: Compare) -> Compare:
    """Return the surest difference that any of these finds."""
    return lambda labels: min(
        filter(None, (way(labels) for way in ways)), key=lambda s: s.p_value, default=None
    )


def lots_alarm(groups: Sequence[Group]) -> Alarm | None:
    """Return the alarm that a table of these results would get for its column of lots."""
    names, labels = np.unique([group.lot for group in groups], return_inverse=True)
    if not 1 < len(names) <= min(_MOST_GROUPS, len(labels) // 3):
        return None
    rows = [(g.stress, g.specimens, g.failures, g.cycles or 0) for g in groups]
    stress, specimens, failures, cycles = np.array(rows, dtype=float).T
    has_a_life = (failures == specimens) & (cycles > 0) & [not g.survived for g in groups]
    if all(group.is_strength for group in groups):
        split: trends.Split | None = trends.split_of_values(stress, labels)
    else:
        split = either(
            by_outcomes(stress, specimens, failures), by_lives(stress, cycles, has_a_life)
        )(labels)
    sorting = _Sorting(0, labels, True, split or _ALIKE)
    if not sorting.alarming:
        return None
    pooled = f"Lots {listed(names.tolist(), 5)} are pooled.{sorting.gap_text}"
    return Alarm(Code.POOLED_LOTS, f"{pooled} For lots to come, fit them with {S.lots('lot')}.")


def _follows(stress: Array, labels: Array) -> bool:
    """Whether each group is just one stress under another name."""
    return len(set(zip(labels.tolist(), stress.tolist()))) == len(set(labels.tolist()))


def weigh_lost_rows(table: Table, column: int, shift: Callable[[Array], float] | None) -> None:
    """Make an alarm of a warning about rows left out, if they are many or could move the answer."""
    for text, rows in table.lost.items():
        stress = np.abs(table.numbers_or_nan(column, rows))
        stress = stress[stress > 0]
        many = len(stress) >= max(_MANY * (len(stress) + len(table.rows)), 2)
        if many or (shift and len(stress) and shift(stress) > _MUCH):
            why = f"That is {len(stress)} rows of {len(stress) + len(table.rows)}."
            why = why if many else "If they failed, the answer is much less safe than it looks."
            table.warnings[table.warnings.index(text)] = Alarm(
                Code.ROWS_LEFT_OUT, f"{text.template} {why}"
            )
