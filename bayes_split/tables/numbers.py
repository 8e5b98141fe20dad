"""Cells, and numbers as people type them. A cell such as 1.234 has two readings."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from bayes_split.tables.vocabulary import UNITS, fold

#: A workbook's numbers stay floats; everything else is text.
Cell = str | float

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"))
_PLAIN = {**_INVISIBLE, **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " "), 0x2212: "-"}
_PLAIN |= {0xFF00 + code: chr(0x20 + code) for code in range(0x0B, 0x1A)}  # full-width numbers
_POWERS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_NUMBER = re.compile(
    r"'?(?P<over>[>≥]=?)? ?(?P<sign>[-+])?(?P<digits>[0-9.,][0-9.,'’ ]*?)"
    r"(?:[eE](?P<power>[-+]?[0-9]{1,3}))?(?: ?(?P<unit>[A-Za-zµ%][A-Za-zµ/²^2]*))?"
)
_TIMES_TEN = re.compile(r"(?:(?<=[0-9]) ?[x×*·] ?|(?<![0-9.,])(?P<bare>))10\^([0-9]+)")
_BY_DECIMAL_MARK = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'’ ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


class Percent(float):
    """A workbook's number that is shown as a percentage, in percent."""


class Scaled(float):
    """A workbook's number that is shown in thousands or millions, as it is shown."""


@dataclass(frozen=True)
class Reading:
    """A cell's value under each decimal mark that fits it, its unit, and a leading ">"."""

    values: dict[str, float]
    unit: str = ""
    over: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def clean(value: object) -> Cell:
    """Return a raw value as a cell, without padding or invisible characters."""
    if isinstance(value, str):
        return (value if value.isascii() else value.translate(_PLAIN)).strip()
    if isinstance(value, float):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(maxsize=4096, typed=True)
def read_number(cell: Cell) -> Reading | None:
    """Return the readings of a cell, or None if it is no number."""
    if isinstance(cell, float):
        return Reading(
            {".": float(cell), ",": float(cell)}, "%" if isinstance(cell, Percent) else ""
        )
    text = re.sub("(?<=10)([⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda m: "^" + m[1].translate(_POWERS), cell[:60])
    text = _TIMES_TEN.sub(lambda m: f"{'' if m['bare'] is None else 1}e{m[2]}", text)
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
    match = _NUMBER.fullmatch(text)
    if not match or len(cell) > 60 or not re.search("[0-9]", match["digits"]):
        return None
    if match["unit"] and match["unit"].lower() not in UNITS:
        return None
    values = {}
    for mark, pattern in _BY_DECIMAL_MARK.items():
        if pattern.fullmatch(match["digits"]):
            digits = re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
            values[mark] = float(f"{match['sign'] or ''}{digits}e{match['power'] or 0}")
    return Reading(values, match["unit"] or "", bool(match["over"])) if values else None


def looks_numeric(cell: Cell) -> bool:
    return read_number(cell) is not None


def label(text: str) -> str | Decimal:
    """Return what cells share if they name one thing: 1 and 1.0 do, 316L and 316N do not."""
    reading = read_number(text)
    if not reading or reading.unit or reading.over or reading.ambiguous:
        return fold(text)
    # A float would confuse long serial numbers.
    return Decimal(text if text.isdecimal() else repr(max(reading.values.values())))


def read_cycles(text: str, life: float | None = None) -> float | None:
    """Return cycles that were typed with marks between thousands, such as 500.000 or 1,000,000.

    Cycles are whole, so such a mark is never a decimal one. But a design `life` under 1000 shows
    that lives are kept in thousands or millions, and then 2.345 is what it seems.
    """
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*", text.strip())
    if not grouped or (life is not None and life < 1000):
        return None
    return float(re.sub(r"\D", "", text))
