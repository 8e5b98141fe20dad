"""Classes of a histogram, written as text: "150-170", "150 to 170", or pandas' "(150, 170]"."""

import re
from functools import lru_cache

from bayes_split.tables.numbers import Cell, read_number

_NUMBER = r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?"
_BETWEEN = re.compile(
    rf"(?:>=? ?)?({_NUMBER}) ?(?:[-–—~…]|\.\.+|to|bis|à|a) ?(?:<=? ?)?({_NUMBER})( ?[^\d\s]\S*)?"
)
_INTERVAL = re.compile(rf"[(\[\]] ?({_NUMBER}) ?(?:, |;|,(?=[^,]*$)) ?({_NUMBER}) ?[)\[\]]()")
_BELOW = re.compile(rf"(?:<=?|≤) ?()({_NUMBER})( ?[^\d\s]\S*)?")


@lru_cache(maxsize=4096)
def edges_of(cell: Cell) -> tuple[str, str] | None:
    """Return a class's two edges, as cells. One that is only below a limit starts at zero."""
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    cell = re.sub(r"(?<=\d)\.\.+", " to ", cell)
    found = _INTERVAL.fullmatch(cell) or _BETWEEN.fullmatch(cell) or _BELOW.fullmatch(cell)
    if not found:
        return None
    first, second = found[1] or "0", found[2] + (found[3] or "")
    return (first, second) if read_number(first) and read_number(second) else None


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number or a class."""
    return read_number(cell) is not None or edges_of(cell) is not None
