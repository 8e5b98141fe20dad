"""The stress ratio of a table's tests: from a heading, a column of ratios, or each cycle's ends."""

import re
from dataclasses import replace

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import AMPLITUDE, PEAK, RANGE, SAME_ANGLE, Cycle, angle, ratio_in
from bayes_split.core.messages import S
from bayes_split.core.scales import ENDLESS_RATIO, are_one_ratio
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


def cycle_columns(table: Table, unit: str = "") -> dict[str, int]:
    """Return each free column that gives a stress of the cycle in one unit, by which it gives."""
    found: dict[str, int] = {}
    for column in table.free:
        part = vocabulary.part_of_cycle(table.names[column])
        is_alike = vocabulary.same_unit(table.headings[column].unit, unit)
        if part and is_alike and np.isfinite(table.numbers_or_nan(column)).any():
            found.setdefault(part, column)
            unit = unit or table.headings[column].unit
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


def _ratios(low: Array, high: Array) -> Array:
    return np.where(high == 0, ENDLESS_RATIO, low / np.where(high == 0, 1, high))


def _nominal(ratio: float) -> str:
    """Write the roundest ratio that the rounding of loads could have turned into this one."""
    rounder = (round(ratio, 1) + 0.0, round(ratio, 2) + 0.0)
    return f"{next((one for one in rounder if are_one_ratio(one, ratio)), ratio):.3g}"


def add_ratio_column(table: Table) -> int | None:
    """Write out each row's ratio, if the table gives its cycles' ends. Return that column."""
    columns = cycle_columns(table)
    ends = _ends({part: np.array(table.numbers_or_nan(i)) for part, i in columns.items()})
    if ends is None:
        return None
    ratios = _ratios(*np.sort(ends, axis=0))
    return table.add_column("R", [_nominal(r) if np.isfinite(r) else "" for r in ratios])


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
        f"answer is too high {weakest}: fit the tests at one mean stress, or each ratio "
        f"with {S.over('R')}.",
    )


def _from_the_ends(table: Table, stress: int, stress_is: str | None) -> Cycle | None:
    """Return the ratio that the cycles' ends give. Warn if it varies, and nothing else is held."""
    columns = cycle_columns(table, table.headings[stress].unit)
    columns |= {stress_is: stress} if stress_is else {}
    known = {part: np.array(table.numbers_or_nan(column)) for part, column in columns.items()}
    if (ends := _ends(known)) is None:
        return None
    # In compression, labs differ on which end is the "maximum".
    low, high = np.sort(ends, axis=0)[:, np.isfinite(ends).all(axis=0) & (ends[0] != ends[1])]
    if not len(low):
        return None
    table.consulted.update(columns.values())
    size = np.abs([low, high]).max()
    cycle = _cycle_at(_ratios(low, high))
    is_held = any(np.ptp(part) <= _CONSTANT * size for part in (low, high, (low + high) / 2))
    stated = _stated_ratios(table)
    is_said_to_be_one = stated is not None and _cycle_at(stated[1]).ratio is not None
    if cycle.ratios and (is_said_to_be_one or (stated is None and not is_held)):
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
    is_negative = (np.array(table.numbers_or_nan(stress)) < 0).all()
    if is_negative and derived is None and cycle.ratio is not None and abs(cycle.ratio) < 1:
        # Some labs write the ratio of the ends' sizes.
        cycle = replace(cycle, ratio=float(f"{1 / (cycle.ratio or 1 / ENDLESS_RATIO):.3g}"))
        table.warn(
            f"the stresses are negative, so the tests are taken to be at {cycle.ratio_text}."
        )
    if cycle.ratio is not None:
        table.remarks.setdefault(stress, f"at {cycle.ratio_text}")
    return cycle
