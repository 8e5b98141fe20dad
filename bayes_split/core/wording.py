"""How numbers are written for people."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

#: No part sees so many cycles.
_MOST_CYCLES = 1e12


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """Write a stress to a few significant digits, with its unit."""
    text = f"{value:.{digits}g}"
    if "e+" in text and abs(value) < 1e12:
        text = f"{float(text):.0f}"
    elif "e-" in text and abs(value) > 1e-12:
        text = f"{Decimal(text):f}"
    return f"{text}{'' if unit == '%' else ' '}{one_line(unit)}".rstrip()


def digits_for(value: float, width: float) -> int:
    """Return the digits that a figure deserves, when its interval is this wide."""
    if not (0 < value < math.inf and 0 < width < math.inf):
        return 3
    return min(max(math.floor(math.log10(value)) - math.floor(math.log10(width)) + 2, 2), 6)


def life_text(cycles: float, name: str = "cycles") -> str:
    """Write a life. `name` heads its column, and is shown if it may hold a multiple."""
    text = f"{cycles:,.0f}" if cycles >= 1000 else amount(cycles)
    plain = re.fullmatch(r"(cycles?|life|nf?|to|failure|\W|_)+", name.lower())
    return f"{text} cycles" if plain else f"{text} ({name})"


def amount_down(value: float, unit: str = "", digits: int = 4) -> str:
    """Write a lower bound. Rounding must never raise it."""
    if value <= 0:
        return amount(value, unit, digits)
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return amount(math.floor(value / step + 1e-9) * step, unit, digits)


def count_text(count: float, least: float = 1) -> str:
    """Write a safe number of cycles, or of passes down to the `least` that means anything."""
    if count < least:
        return f"under {least:g}"
    if count >= _MOST_CYCLES:
        return f"over {_MOST_CYCLES:,.0f}"
    return f"{float(amount_down(count, digits=2)):,.12g}"


def amount_up(value: float, unit: str = "", digits: int = 4) -> str:
    """Write an upper bound. Rounding must never lower it."""
    if not 0 < value < math.inf:
        return amount(value, unit, digits)
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return amount(math.ceil(value / step - 1e-9) * step, unit, digits)


def percent(share: float, digits: int = 3) -> str:
    """Write a share as a percentage."""
    return amount(100 * share, "%", digits)


def chance_text(chance: float) -> str:
    """Write a chance, rounded down so that it never seems to reach what it does not."""
    if chance < 0.001:
        return "under 0.1%"
    if chance > 0.999:
        return "over 99.9%"
    return amount_down(100 * chance, "%", 3 if chance > 0.9 else 2)


def heading(name: str, unit: str = "") -> str:
    """Write the heading of a column or an axis."""
    text = name[:1].upper() + name[1:]
    return f"{text} ({unit})" if unit else text


def counted(count: int, noun: str) -> str:
    """Write "1 specimen" or "3 specimens"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 12) -> str:
    """Write "a, b, c", or "a, b and 12 more"."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def printable(text: str) -> str:
    """Keep control characters in a user's text from acting on the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def one_line(text: str) -> str:
    """Keep a user's text from starting a line that looks like ours."""
    return printable(text).replace("\n", " ")


def quoted(argument: str) -> str:
    """Write a command's argument in double quotes if it needs any, as cmd.exe takes no others."""
    if re.fullmatch(r"[\w@+=:,./-]+", argument):
        return argument
    return '"' + argument.replace('"', r"\"") + '"'
