"""Warn of rows that are pooled or left out, and loudly when that changes the answer much."""

import math
import shlex
from collections.abc import Callable

import numpy as np

from bayes_split.families.ops import Array
from bayes_split.messages import Alarm, S
from bayes_split.tables import trends, vocabulary
from bayes_split.tables.numbers import label
from bayes_split.tables.table import Table
from bayes_split.wording import listed, percent

#: Given each row's group as a number, returns how the groups differ, or None if none can tell.
Compare = Callable[[Array], trends.Split | None]

_MOST_GROUPS = 30
#: A change in log strength that a designer cannot ignore, and a share of rows that is too many.
_MUCH, _MANY = 0.05, 0.25


def _candidates(table: Table) -> list[int]:
    """Return the columns that could sort the rows: those unused, and ids or notes that repeat."""
    texts = [table.used[purpose] for purpose in ("specimen id", "note") if purpose in table.used]
    return [*table.free, *texts]


def _split(table: Table, column: int, compare: Compare) -> trends.Split | None:
    keys = {text: label(text) for text in set(table.texts(column))}
    places: dict[object, int] = {}
    labels = np.array([places.setdefault(keys[t], len(places)) for t in table.texts(column)])
    return compare(labels) if len(places) <= min(_MOST_GROUPS, len(labels) / 3) else None


def warn_of_unlike_rows(table: Table, compare: Compare | None = None) -> None:
    """Warn of each column whose heading, or whose results, show rows of unlike kinds."""
    for i in _candidates(table):
        name, known = table.names[i], i in table.free and vocabulary.sets_apart(table.names[i])
        if not known and (compare is None or vocabulary.is_aftermath(name)):
            continue
        if not known and len(set(table.cells(i))) > 2 * _MOST_GROUPS:
            continue
        if len(values := table.distinct(i)) < 2:
            continue
        split = (compare and _split(table, i, compare)) or trends.Split(0.0, 1.0)
        # Two short staircases far apart are hardly proof, but far too much to pool in silence.
        differ = split.p_value < (0.2 if split.gap > 3 * _MUCH else 0.05)
        if not (known or differ):
            continue
        own, example = map(shlex.quote, (table.handle(i), f"{table.handle(i)}={values[0]}"))
        gap = f" Their strengths differ by about {percent(math.expm1(min(split.gap, 9)), 2)}."
        text = (
            f"{name!r} has {len(values)} values "
            f"({listed([value or 'blank' for value in values], 5)}), and unlike tests are pooled."
            f"{gap * differ} Keep one kind with {S.where} {example}, or fit each with {S.by(own)}."
        )
        if "lot" not in table.used and (vocabulary.names_lots(name) or not known):
            text += f" If they are lots of one material, fit with {S.lots(own)}."
        sure = split.p_value < (0.2 if known else 0.05)
        table.warn(Alarm(text) if differ and sure and split.gap > _MUCH else text)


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
            table.warnings[table.warnings.index(text)] = Alarm(f"{text.template} {why}")
