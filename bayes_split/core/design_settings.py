"""The settings that are a campaign's alone, each declared once."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bayes_split.core.errors import InputError, one_of, positive, true_or_false, whole
from bayes_split.core.names import DESIGNS
from bayes_split.core.options import Declared, Heading, setting
from bayes_split.core.settings import share

MOST_STAGES = 100

_count = partial(whole, least=1)


def _rising_stresses(name: str, value: Any) -> tuple[float, ...]:
    is_a_list = isinstance(value, Iterable) and not isinstance(value, str)
    stresses = {positive("a level", level) for level in value} if is_a_list else set()
    if len(stresses) < 2:
        raise InputError(f"{name} must list two different stresses or more, not {value!r}.")
    return tuple(sorted(stresses))


@dataclass(frozen=True, kw_only=True)
class Design(Declared):
    """How a campaign chooses its tests, and how many it has."""

    #: A standard test with a range may leave it out, and starts in the middle.
    first_stress: float = setting(
        None,
        check=positive,
        help="Your guess at where a quarter fail.",
        label="First stress",
        hint="A little below the median; for a staircase, at it.",
        section="rig",
        journal_format=1,
    )
    specimens: int = setting(
        50,
        kind="whole",
        check=_count,
        help="Specimens in each stage.",
        section="design",
        journal_format=1,
    )
    #: It is kept only if the stages cannot be equal. `specimens` is then the largest.
    total: int | None = setting(
        None,
        kind="whole",
        help="Or the specimens in all: any number.",
        label="Specimens in all",
        hint="How many can you test?",
        journal_format=3,
    )
    design: str = setting(
        "splitting",
        kind="text",
        check=partial(one_of, choices=DESIGNS),
        help="splitting, direct (ordinary specimens only), or a standard test.",
        heading=Heading.DESIGN,
        section="design",
        journal_format=1,
    )
    measured: bool = setting(
        False,
        kind="tick",
        check=true_or_false,
        help="Each specimen is loaded until it breaks.",
        heading=Heading.DESIGN,
        label="Each specimen is loaded until it breaks",
        section="design",
        journal_format=3,
    )
    stages: int = setting(
        5,
        kind="whole",
        check=partial(whole, least=1, most=MOST_STAGES),
        help="Stages.",
        heading=Heading.DESIGN,
        section="design",
        journal_format=1,
    )
    group_size: int | None = setting(
        None,
        kind="whole",
        check=_count,
        help="Specimens at a time, in a direct or a screened campaign.",
        heading=Heading.DESIGN,
        section="design",
        journal_format=1,
    )
    precision: float | None = setting(
        None,
        kind="percent",
        check=share,
        help="Finish early; see `finish`.",
        heading=Heading.DESIGN,
        label="Precision",
        hint="How far the bound may lie below the estimate.",
        section="design",
        journal_format=1,
    )
    textbook: bool = setting(
        False,
        kind="tick",
        check=true_or_false,
        help="No pilots; cut at the last stress.",
        heading=Heading.DESIGN,
        section="design",
        journal_format=1,
    )
    step: float | None = setting(
        None,
        check=positive,
        help="The staircase's step. It starts at --first-stress.",
        heading=Heading.STANDARD,
        section="test",
        journal_format=2,
    )
    low: float | None = setting(
        None,
        help="For the others: the low end of a range that holds the median.",
        heading=Heading.STANDARD,
        label="Low",
        hint="Well below the median.",
        section="test",
        journal_format=2,
    )
    high: float | None = setting(
        None,
        help="Its high end.",
        heading=Heading.STANDARD,
        label="High",
        hint="Well above it.",
        section="test",
        journal_format=2,
    )
    sigma: float | None = setting(
        None,
        check=positive,
        help="For neyer and 3pod: a guess at the standard deviation.",
        heading=Heading.STANDARD,
        label="Guess at the standard deviation",
        section="test",
        journal_format=2,
    )
    search: int | None = setting(
        None,
        kind="whole",
        check=_count,
        help="Specimens in 3pod's first two phases.  [default: half]",
        heading=Heading.STANDARD,
        section="test",
        journal_format=2,
    )


@dataclass(frozen=True, kw_only=True)
class Rig(Declared):
    """The stresses that can be applied."""

    min_stress: float | None = setting(
        None,
        check=positive,
        help="The rig's lowest stress.",
        heading=Heading.RIG,
        label="Lowest stress",
        section="rig",
        journal_format=1,
    )
    max_stress: float | None = setting(
        None,
        check=positive,
        help="The rig's highest stress.",
        heading=Heading.RIG,
        label="Highest stress",
        section="rig",
        journal_format=1,
    )
    resolution: float | None = setting(
        None,
        check=positive,
        help="The rig's smallest step of stress.",
        heading=Heading.RIG,
        label="Smallest step of stress",
        section="rig",
        journal_format=1,
    )
    levels: tuple[float, ...] | None = setting(
        None,
        kind="numbers",
        check=_rising_stresses,
        help="The only stresses that the rig can apply, such as 10,12.5,16.",
        heading=Heading.RIG,
        label="Or its only levels",
        hint="Such as 10 12.5 16",
        section="rig",
        journal_format=2,
    )
