"""The error that bad input raises, and the checks that raise it."""

import math
import re
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any, cast

from bayes_split.core.messages import Message, Setting, message


class InputError(ValueError):
    """Input that cannot be used. The message names the value and, where it can, the fix."""

    #: Whether it is about a file of service loads, and not about the results.
    is_of_loads = False

    def __init__(self, *parts: Any) -> None:
        super().__init__(*(message(part) if isinstance(part, str) else part for part in parts))

    @property
    def message(self) -> Message:
        return self.args[0]


class Ambiguity(InputError):
    """A table that can be read in several ways. Each choice is a label and the options for it."""

    def __init__(
        self,
        message: str,
        question: str = "",
        choices: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        super().__init__(message)
        self.question, self.choices = question, choices or {}


class UsedUp(InputError):
    """There is no part left to test."""


def _called(name: object) -> object:
    """Return a setting as each front end words it. Any other name stays as it is."""
    return Setting(name).itself if isinstance(name, str) and re.fullmatch("[a-z_]+", name) else name


def _value(name: str, value: float) -> object:
    return Setting(name).at(value) if isinstance(_called(name), Setting) else f"{value:g}"


def number(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    if not isinstance(value, Real):
        raise InputError(f"{_called(name)} must be a number, not {value!r}.")
    if not -1e100 < cast(float, value) < 1e100:
        raise InputError(f"{_called(name)} must be a finite number below 1e100, not {value}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """Return `value` as a finite float above zero."""
    if number(name, value) < 1e-100:
        raise InputError(f"{_called(name)} must be above zero, not {value:g}.")
    return float(value)


def between(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float strictly between two limits."""
    if not low < number(name, value) < high:
        ends = f"{_value(name, low)} and {_value(name, high)}"
        raise InputError(
            f"{_called(name)} must lie strictly between {ends}, not {_value(name, value)}."
        )
    return float(value)


def whole(name: str, value: Any, least: int = 0, most: float = 10**9) -> int:
    """Return `value` as an integer within limits."""
    if number(name, value) < least or value != math.floor(value):
        raise InputError(f"{_called(name)} must be a whole number, {least} or more, not {value:g}.")
    if value > most:
        raise InputError(f"{_called(name)} must be at most {most:,}, not {value}.")
    return int(value)


def valid_seed(value: Any) -> int:
    """Return `value` as a seed for NumPy's generators."""
    return whole("seed", value, most=2**64 - 1)


def true_or_false(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{_called(name)} must be true or false, not {value!r}.")
    return bool(value)


def one_of(name: object, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")
    return value
