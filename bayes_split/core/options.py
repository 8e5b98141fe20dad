"""How an option is declared. Flags, fields, model files, exports and journals all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal, Self

#: A "percent" is a share in Python and in flags. Only the page reads "table cycles" as it does
#: "cycles", in which 500.000 is half a million: in the table's unit it may well be 500.
Kind = Literal[
    "number",
    "whole",
    "percent",
    "cycles",
    "table cycles",
    "numbers",
    "text",
    "texts",
    "tick",
    "path",
]
#: (name, value) -> the value in its proper type, or an `InputError`.
Check = Callable[[str, Any], Any]


class Heading(StrEnum):
    """The groups of `--help`, in order."""

    COMMON = "Options"
    DESIGN = "The design"
    STANDARD = (
        "Standard tests (--design staircase, langlie, neyer or 3pod; 30 specimens in one stage)"
    )
    RIG = "The rig"
    PARTS = "The parts in service"
    CYCLE = "What the stress means"
    ALARMS = "Alarms"
    CURVE = "A design curve, and a life under service loads"
    LOADS = "Reading the loads"
    MODEL = "The strength model"
    TABLE = "Reading the table"
    LAB = "Screened parts, machined flaws and cuts"
    SURVEY = "Reading the survey"
    RUNNING = "Running"


@dataclass(frozen=True)
class Option:
    """Everything about one option but its name."""

    kind: Kind = "number"
    #: Its line in `--help`. Without one it has no flag.
    help: str = ""
    heading: Heading = Heading.COMMON
    #: What the page and the reports call it, and the line under its field.
    label: str = ""
    hint: str = ""
    default: Any = None
    check: Check | None = None
    #: Its section in a model file, if it may stand in one.
    section: str | None = None
    #: The first journal format that holds it, if a campaign keeps it.
    journal_format: int | None = None


def setting(default: Any, **declared: Any) -> Any:
    """Return a dataclass field that is also an `Option`."""
    metadata = {"option": Option(default=default, **declared)}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def options_of(*records: type["Declared"]) -> dict[str, Option]:
    """Return the options that these records declare, by name."""
    return {item.name: item.metadata["option"] for record in records for item in fields(record)}


@dataclass(frozen=True, kw_only=True)
class Declared:
    """A record of settings. Making one checks each of them."""

    def __post_init__(self) -> None:
        for name, option in options_of(type(self)).items():
            value = getattr(self, name)
            is_unset = value is None and option.default is None
            if option.check and not is_unset:
                object.__setattr__(self, name, option.check(name, value))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Return the record in plain values, which may hold other things too."""
        names = [name for name in options_of(cls) if values.get(name) is not None]
        return cls(**{name: values[name] for name in names})
