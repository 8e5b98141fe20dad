"""Each block's amplitude and mean, from whichever two figures of its cycle the table gives."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.measures import AMPLITUDE, RANGE, amplitude_in_a_unit, mean_in_amplitudes
from bayes_split.core.messages import S
from bayes_split.tables.loads.asking import which_reading
from bayes_split.tables.loads.columns import Columns
from bayes_split.tables.loads.headings import LOWER, SIZES, UPPER, Role, as_load, as_ratio
from bayes_split.tables.loads.record import ENDS, Chosen

_PAIRS_OF_ENDS = ((Role.FROM, Role.TO), (Role.LEAST, Role.PEAK))
_ENDS = {Role.FROM: "start", Role.TO: "end", Role.LEAST: "minimum", Role.PEAK: "peak"}


@dataclass(frozen=True, kw_only=True)
class Stresses:
    amplitude: Array
    mean: Array | None
    is_by_ratio: bool = False


def _use(columns: Columns, purpose: str, column: int) -> None:
    is_nameless = columns.headings[column].role == Role.NAMELESS
    columns.use(purpose, column, as_load("" if is_nameless else columns.texts[column]))


def _one(columns: Columns, role: Role) -> int | None:
    """Return the column with this role. Of a class's two edges, it is the upper."""
    found = columns.with_role(role)
    if {columns.headings[i].edge for i in found} == {LOWER, UPPER} and len(found) == 2:
        found = [i for i in found if columns.headings[i].edge == UPPER]
    plain = [i for i in found if columns.headings[i].edge is None]
    if len(found) > 1 and len(plain) == 1:
        found = [i for i in found if columns.headings[i].edge == UPPER and role in SIZES] or plain
    if len(found) > 1 and role in (*SIZES, Role.LOAD):
        raise columns.table.either("load", found, S.loads_column)
    if len(found) > 1 and role == Role.MEAN:
        raise columns.table.either("mean", found, S.mean_column)
    if len(found) > 1:
        names = " or ".join(map(columns.name, found))
        raise columns.table.error(
            f"the {role} could be {names}. Set one aside with {S.loads_ignore}."
        )
    return found[0] if found else None


def _other_edge(columns: Columns, column: int) -> int | None:
    heading = columns.headings[column]
    wanted = {LOWER: UPPER, UPPER: LOWER}.get(heading.edge or "")
    others = [i for i in columns.with_role(heading.role) if columns.headings[i].edge == wanted]
    return others[0] if wanted and len(others) == 1 else None


def _edges(columns: Columns, purpose: str, column: int) -> tuple[Array, Array] | None:
    """Take a column, and return the edges of its classes if it has any."""
    _use(columns, purpose, column)
    if column in columns.of_classes:
        return columns.edges(column)
    if (other := _other_edge(columns, column)) is None:
        return None
    _use(columns, f"other edge of the {purpose}", other)
    first, second = columns.values(column), columns.values(other)
    return np.minimum(first, second), np.maximum(first, second)


def _middles(columns: Columns, purpose: str, column: int) -> Array:
    if (edges := _edges(columns, purpose, column)) is None:
        return columns.values(column)
    what = "means" if purpose == "mean" else "the cycles' ends"
    columns.taken_as.append(f"Classes of {what} are taken at their middles.")
    return (edges[0] + edges[1]) / 2


def _upper_edges(columns: Columns, edges: tuple[Array, Array], kind: str, column: int) -> Array:
    # pandas widens the first class a little, to take in its lowest value.
    columns.refuse_any(column, edges[0], edges[0] < -0.01 * edges[1].max())
    columns.taken_as.append(f"Classes of {kind}s are taken at their upper edges.")
    return edges[1] * amplitude_in_a_unit(kind, None)


def _amplitudes(columns: Columns, column: int, kind: str) -> Array:
    if (edges := _edges(columns, kind, column)) is not None:
        return _upper_edges(columns, edges, kind, column)
    if columns.headings[column].edge == LOWER:
        columns.alarm(
            f"{columns.name(column)} seems to hold only the lower edges of classes, which are "
            "less than their cycles. Give the upper edges."
        )
    return columns.sizes(column) * amplitude_in_a_unit(kind, None)


def _look_like_classes(first: Array, second: Array) -> bool:
    """Whether pairs of loads lie side by side without overlap, as a histogram's classes do."""
    if len(first) < 2 or not (np.all(first < second) or np.all(first > second)):
        return False
    low, high = np.unique(np.sort([first, second], axis=0), axis=1)
    return len(low) > 1 and low[0] >= 0 and bool(np.all(low[1:] >= high[:-1]))


def _from_two_ends(columns: Columns, ends: tuple[int, int], stated: str | None) -> Stresses:
    roles = [columns.headings[i].role for i in ends]
    first, second = (_middles(columns, _ENDS[role], i) for role, i in zip(roles, ends))
    names, are_classes = " and ".join(map(columns.name, ends)), _look_like_classes(first, second)
    if stated in (RANGE, AMPLITUDE) and (are_classes or len(first) == 1):
        edges = np.minimum(first, second), np.maximum(first, second)
        return Stresses(amplitude=_upper_edges(columns, edges, stated, ends[0]), mean=None)
    if stated in (RANGE, AMPLITUDE):
        raise columns.table.error(
            f"{names} hold each cycle's ends, but {S.loads_are} says {stated}."
        )
    if are_classes and stated is None:
        doubt = (
            f"{names} may be the edges of classes, or each cycle's two ends. Give {S.loads_are} "
            f"range or amplitude for classes, or {ENDS}."
        )
        if roles[0] == Role.FROM:
            labels = {"Classes of ranges": RANGE, "Classes of amplitudes": AMPLITUDE}
            labels["Each cycle's two ends"] = ENDS
            choices = {label: {"loads_are": kind} for label, kind in labels.items()}
            raise columns.table.ask(doubt, f"What do {names} hold?", choices)
        columns.alarm(f"{doubt} They are taken as ends.")
    return Stresses(amplitude=abs(second - first) / 2, mean=(first + second) / 2)


def _ratios(columns: Columns, size: int, stated_ratio: float | None) -> Array | None:
    """Return each block's ratio: from its column, the heading of the loads, or a title."""
    if (column := _one(columns, Role.RATIO)) is not None:
        columns.use("ratio", column, as_ratio(columns.texts[column]))
        return columns.ratios(column)
    ratio = columns.headings[size].ratio
    if ratio is None and (ratio := stated_ratio) is None:
        return None
    columns.taken_as.append(f"All are at R = {ratio:g}, as the file says.")
    return np.full(len(columns), ratio)


def _mean_column(columns: Columns, chosen: Chosen) -> int | None:
    if chosen.mean_column is None:
        return _one(columns, Role.MEAN)
    if chosen.mean_column.lower() == "none":
        columns.set_aside.update(columns.with_role(Role.MEAN))
        return None
    columns.table.named.add(
        column := columns.table.column_called(chosen.mean_column, S.mean_column)
    )
    return column


def _with_means(
    columns: Columns, amplitude: Array, size: int, mean: int | None, stated_ratio: float | None
) -> Stresses:
    if mean is not None:
        return Stresses(amplitude=amplitude, mean=_middles(columns, "mean", mean))
    for role, side in ((Role.LEAST, 1), (Role.PEAK, -1)):
        if (end := _one(columns, role)) is not None:
            mean_values = _middles(columns, _ENDS[role], end) + side * amplitude
            return Stresses(amplitude=amplitude, mean=mean_values)
    if (ratios := _ratios(columns, size, stated_ratio)) is None:
        return Stresses(amplitude=amplitude, mean=None)
    means = amplitude * mean_in_amplitudes(ratios)
    return Stresses(amplitude=amplitude, mean=means, is_by_ratio=True)


def _from_peaks(columns: Columns, peak: int, mean: int | None, ratio: float | None) -> Stresses:
    peaks = _middles(columns, "peak", peak)
    if mean is not None:
        means = _middles(columns, "mean", mean)
        return Stresses(amplitude=abs(peaks - means), mean=means)
    if (ratios := _ratios(columns, peak, ratio)) is None:
        raise columns.table.error(
            f"{columns.name(peak)} holds only one end of each cycle. Peaks need a column of minima "
            "too, or of means or ratios."
        )
    # In compression, labs differ on which end is the "maximum".
    columns.refuse_any(peak, peaks, (peaks < 0) | (ratios > 1))
    amplitude = peaks * (1 - ratios) / 2
    return Stresses(amplitude=amplitude, mean=peaks - amplitude, is_by_ratio=True)


def _ends(columns: Columns, size: int | None) -> tuple[int, int] | None:
    for roles in _PAIRS_OF_ENDS:
        if size is not None and columns.headings[size].role not in roles:
            continue
        first, second = (
            size
            if size is not None and columns.headings[size].role == role
            else _one(columns, role)
            for role in roles
        )
        if first is not None and second is not None:
            return first, second
    return None


def _size_column(columns: Columns, chosen: Chosen) -> int:
    """Return the column of loads that are not said to be ranges, amplitudes or two ends."""
    if (column := _one(columns, Role.PEAK)) is not None:
        return column
    if (column := _one(columns, Role.LOAD)) is not None:
        return column
    if len(of_classes := [i for i in columns.of_classes if i in columns.left]) == 1:
        return of_classes[0]
    raise which_reading(columns, chosen, "found no column of ranges or amplitudes.")


def read_stresses(
    columns: Columns, chosen: Chosen, size: int | None, stated_ratio: float | None
) -> Stresses:
    """`size` is the column that the user named, and `stated_ratio` one from a title."""
    stated, mean = chosen.loads_are, _mean_column(columns, chosen)
    if mean is not None:
        columns.headings[mean] = replace(columns.headings[mean], role=Role.MEAN)
    for role in SIZES if stated != ENDS else ():
        size = _one(columns, role) if size is None else size
    if ends := _ends(columns, size):
        if chosen.mean_column and mean is not None and stated in (None, ENDS):
            raise columns.table.error(
                f"the ends give each cycle's mean: leave out {S.mean_column}."
            )
        found = _from_two_ends(columns, ends, stated)
        if found.mean is not None:
            return found
        return _with_means(columns, found.amplitude, ends[0], mean, stated_ratio)
    if stated == ENDS:
        raise columns.table.error(
            "the ends of the cycles need the headings from and to, or min and max."
        )
    size = _size_column(columns, chosen) if size is None else size
    name, role = columns.name(size), columns.headings[size].role
    if stated and role in (*SIZES, Role.PEAK) and role != stated:
        raise columns.table.error(f"{name} holds the {role}, but {S.loads_are} says {stated}.")
    if role == Role.PEAK:
        return _from_peaks(columns, size, mean, stated_ratio)
    if (kind := role.value if role in SIZES else stated) is None:
        raise columns.table.ask(
            f"{name} is not said to hold ranges or amplitudes, which differ by a factor of two. "
            f"Give {S.loads_are(RANGE)} or {S.loads_are(AMPLITUDE)}.",
            f"What does {name} hold?",
            {"Ranges": {"loads_are": RANGE}, "Amplitudes": {"loads_are": AMPLITUDE}},
        )
    return _with_means(columns, _amplitudes(columns, size, kind), size, mean, stated_ratio)
