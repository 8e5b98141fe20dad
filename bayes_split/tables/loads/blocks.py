"""Blocks of cycles. Every column of numbers is used, agrees with those that are, or is an alarm."""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.messages import S
from bayes_split.tables.heading_parts import unit_in
from bayes_split.tables.loads.asking import which_reading
from bayes_split.tables.loads.columns import Columns, are_row_numbers
from bayes_split.tables.loads.counts import cycles_in_each
from bayes_split.tables.loads.headings import SIZES, Role
from bayes_split.tables.loads.record import Chosen, Loads
from bayes_split.tables.loads.stresses import Stresses, read_stresses
from bayes_split.tables.vocabulary import same_unit

#: Two columns agree within this share of the largest load, since each may be rounded.
_ROUNDING = 0.02


def _implied(role: Role, stresses: Stresses) -> Array | None:
    """Return what a column with this role must hold, if the others already say."""
    amplitude, mean = stresses.amplitude, stresses.mean
    implied = {Role.RANGE: 2 * amplitude, Role.AMPLITUDE: amplitude}
    if mean is not None:
        low, high = mean - amplitude, mean + amplitude
        implied |= {Role.MEAN: mean, Role.PEAK: high, Role.LEAST: low}
        implied[Role.RATIO] = low / np.where(high == 0, np.nan, high)
    return implied.get(role)


def _is_harmless(columns: Columns, column: int, stresses: Stresses, count: Array) -> bool:
    heading, values = columns.headings[column], columns.values_or_nan(column)
    if heading.role in (Role.IDLE, Role.RUNNING_TOTAL, Role.INDEX):
        return True
    if (implied := _implied(heading.role, stresses)) is not None:
        has_classes = any("edge" in text for text in columns.taken_as)
        if has_classes and heading.role in SIZES and np.all(values <= implied):
            return True  # such as the middles, beside the upper edges that were taken
        size = np.maximum(abs(implied), 1) if heading.role == Role.RATIO else np.abs(implied).max()
        return not np.any(abs(values - implied) > _ROUNDING * size) and not np.isnan(values).all()
    if heading.role in (Role.SHARE, Role.COUNT):
        shares = count / count.sum()
        if any(np.allclose(values / whole, shares, atol=0.006) for whole in (1, 100)):
            return True
    if heading.role == Role.TIME:  # when each cycle came, and not how long a block lasted
        return bool(np.all(count <= 1))
    is_a_label = heading.words <= {"no", "nr", "level", "bin", "class", "cycle", "number"}
    if heading.role == Role.COUNT and not is_a_label:
        return False
    starts_right = values[0] in (0, 1) and (len(values) > 2 or is_a_label)
    return starts_right and (are_row_numbers(values) or len(values) == 1) and not heading.unit


def _may_be_means(columns: Columns, column: int) -> bool:
    has_numbers = column in columns.of_classes or not np.isnan(columns.first_values(column)).any()
    return has_numbers and columns.headings[column].role != Role.COUNT


def _account_for_the_rest(columns: Columns, stresses: Stresses, count: Array) -> None:
    for column in columns.left:
        if _is_harmless(columns, column, stresses, count):
            continue
        cure = ""
        if _implied(columns.headings[column].role, stresses) is not None:
            cure = "They disagree with the columns that are. "
        elif stresses.mean is None and _may_be_means(columns, column):
            cure = f"If they are means, give {S.mean_column(columns.handle(column))}. "
        columns.warn_of_unread(column, cure)


def _unit(columns: Columns) -> str:
    """Return the one unit of all the loads, from their headings, their cells or its own column."""
    table = columns.table
    units = [
        table.headings[i].unit
        for what, i in table.used.items()
        if what not in ("count", "half cycles")
    ]
    for column in set(table.free) - set(columns.numeric) - columns.set_aside:
        texts = [text for text in table.distinct(column) if text]
        if all((found := unit_in(text)) and found[0] == text for text in texts):
            units += texts
    units = [unit for unit in units if unit]
    for other in units[1:]:
        if not same_unit(other, units[0]):
            raise table.error(f"some loads are in {units[0]}, and some in {other}. Convert one.")
    return units[0] if units else ""


def _counts_without_a_name(columns: Columns, chosen: Chosen) -> list[int]:
    """Return pandas' column with no name, or none if each row is surely one cycle. Or else ask."""
    # One that comes first is the index.
    nameless = [
        i for i in columns.with_role(Role.NAMELESS) if i > 0 and i not in columns.table.named
    ]
    if len(nameless) == 1 and columns.headings[nameless[0]].words <= {"value"}:
        return nameless
    others = [i for i in columns.left if i not in columns.with_role(Role.INDEX, Role.NAMELESS)]
    if sorted(columns.headings[i].role for i in others) == [Role.FROM, Role.TO]:
        return []
    raise which_reading(columns, chosen, "blocks need their counts.")


def read_blocks(
    columns: Columns, chosen: Chosen, size: int | None, counts: list[int], ratio: float | None
) -> Loads:
    """`size` is the column that the user named, and `ratio` one that a title states."""
    if not counts and chosen.count_column is None:
        counts = _counts_without_a_name(columns, chosen)
    columns.load([i for i in columns.left if i not in columns.of_classes])
    count = cycles_in_each(columns, counts)
    stresses = read_stresses(columns, chosen, size, ratio)
    if not (count * stresses.amplitude).any():
        raise columns.table.error("no block has both a load and a count above zero.")
    unit = _unit(columns)
    _account_for_the_rest(columns, stresses, count)
    return Loads(count=count, unit=unit, **vars(stresses))
