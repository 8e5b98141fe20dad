"""The stress ratio of a table's tests: from a heading, a column of ratios, or each cycle's ends."""

import re

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import AMPLITUDE, PEAK, RANGE, SAME_ANGLE, Cycle, angle, ratio_in
from bayes_split.tables import vocabulary
from bayes_split.tables.table import Table

#: A stress that varies by less than this share of the largest in the tests was held constant.
_CONSTANT = 0.02


def _cycle_at(ratios: Array) -> Cycle:
    """Return the one ratio that these are, or else the two that are furthest apart."""
    angles = angle(ratios)
    if np.ptp(angles) <= SAME_ANGLE:
        middle = np.sort(ratios)[len(ratios) // 2]
        return Cycle(ratio=float(f"{middle:.3g}") + 0.0)
    low, high = (float(f"{ratios[end]:.3g}") + 0.0 for end in (angles.argmin(), angles.argmax()))
    return Cycle(ratios=(low, high))


def _stated_ratios(table: Table) -> tuple[int, Array] | None:
    """Return the column of ratios and its values. A cell may be left blank, as a ditto."""
    for column in (i for i in table.free if vocabulary.names_ratios(table.names[i])):
        ratios = [ratio_in(text) for text in set(table.texts(column)) if re.search(r"\d", text)]
        if ratios and None not in ratios:
            return column, np.array(ratios)
    return None


def _other_stresses(table: Table, stress: int) -> dict[str, int]:
    """Return each other column that gives a stress of the cycle, by which one it gives."""
    found: dict[str, int] = {}
    for column in table.free:
        part = vocabulary.part_of_cycle(table.names[column])
        is_alike = vocabulary.same_unit(table.headings[column].unit, table.headings[stress].unit)
        if part and is_alike and np.isfinite(table.numbers_or_nan(column)).any():
            found.setdefault(part, column)
    return found


def _ends(known: dict[str, Array]) -> tuple[Array, Array] | None:
    """Return each cycle's least and greatest stress, from any two of its figures."""
    amplitude = known[RANGE] / 2 if RANGE in known else known.get(AMPLITUDE)
    if PEAK in known and "least" in known:
        return known["least"], known[PEAK]
    if PEAK in known and "mean" in known:
        return 2 * known["mean"] - known[PEAK], known[PEAK]
    if amplitude is None:
        return None
    for part, side in (("mean", 0), ("least", 1), (PEAK, -1)):
        if part in known:
            mean = known[part] + side * np.abs(amplitude)
            return mean - np.abs(amplitude), mean + np.abs(amplitude)
    return None


def _pooled(cycle: Cycle, names: str, stress_is: str | None) -> Alarm:
    assert cycle.ratios is not None
    lowest, highest = cycle.ratios
    weakest = "for the weakest of them"
    if stress_is == PEAK:
        weakest = f"for R = {lowest:g}, which has the widest range at one peak"
    elif stress_is is not None:
        weakest = f"for R = {highest:g}, which has the highest mean at one {stress_is}"
    return Alarm(
        Code.POOLED_RATIOS,
        f"by {names}, the tests ran at {cycle.ratio_text}, and unlike tests are pooled. The "
        f"answer is too high {weakest}: fit the tests at one stress ratio, or at one mean stress.",
    )


def _from_the_ends(table: Table, stress: int, stress_is: str | None) -> Cycle | None:
    """Return the ratio that the cycles' ends give. Warn if it varies, and nothing else is held."""
    columns = _other_stresses(table, stress) | ({stress_is: stress} if stress_is else {})
    known = {part: np.array(table.numbers_or_nan(column)) for part, column in columns.items()}
    if (ends := _ends(known)) is None:
        return None
    # In compression, labs differ on which end is the "maximum".
    low, high = np.sort(ends, axis=0)[:, np.isfinite(ends).all(axis=0) & (ends[0] != ends[1])]
    if not len(low):
        return None
    table.consulted.update(columns.values())
    size = np.abs([low, high]).max()
    cycle = _cycle_at(low / np.where(high == 0, -1e-3 * size, high))
    is_held = any(np.ptp(part) <= _CONSTANT * size for part in (low, high, (low + high) / 2))
    if cycle.ratios and not is_held and _stated_ratios(table) is None:
        names = " and ".join(repr(table.names[column]) for column in sorted(columns.values()))
        table.warn(_pooled(cycle, names, stress_is))
    return cycle


def find_cycle(table: Table, stress: int) -> Cycle:
    """Return what the table says its stress means. Columns that disagree are refused."""
    name, stress_is = table.names[stress], vocabulary.measure(table.names[stress])
    in_heading = ratio_in(name) if "=" in name else None
    sources = [(repr(name), Cycle(stress_is=stress_is, ratio=in_heading))]
    if stated := _stated_ratios(table):
        table.consulted.add(stated[0])
        sources.append((repr(table.names[stated[0]]), _cycle_at(stated[1])))
    derived = _from_the_ends(table, stress, stress_is)
    is_in_compression = any((cycle.ratio or 0) > 1 for _, cycle in sources)
    if derived and not is_in_compression:  # there the loads are often written without their signs
        sources.append(("the ratio of its stresses", derived))
    (first, cycle), *others = sources
    for source, other in others:
        if not cycle.has_the_ratio_of(other):
            raise table.error(
                f"{first} says {cycle.ratio_text}, but {source} says {other.ratio_text}. Mend one."
            )
        first, cycle = source, cycle.merged(other, first, source)
    if cycle.ratio is not None:
        table.remarks.setdefault(stress, f"at {cycle.ratio_text}")
    return cycle
