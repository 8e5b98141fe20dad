"""Every setting of an analysis or a campaign, declared once.

`Target`, `Assumptions` and `Lab` serve `fit` and campaigns alike, and an export carries them.
`Design` and `Rig` are a campaign's alone. The docstring of `Campaign` explains each at length.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bayes_split.core.errors import (
    InputError,
    between,
    number,
    one_of,
    positive,
    true_or_false,
    valid_seed,
    whole,
)
from bayes_split.core.messages import Setting
from bayes_split.core.names import DEFAULT_FAMILY, DESIGNS
from bayes_split.core.options import Declared, Heading, setting

MOST_STAGES = 100

share = partial(between, low=0, high=1)
_count = partial(whole, least=1)


def _no_smaller(name: str, value: Any) -> float:
    if not 1 <= number(name, value) <= 1e9:
        raise InputError(
            f"{Setting(name)} runs from 1 to 1e9, not {value:g}. To take smaller parts as "
            "stronger would raise the bound on trust alone: design them to the specimens'."
        )
    return float(value)


def _up_to_half(name: str, value: Any) -> float:
    if not 0 <= number(name, value) <= 0.5:
        raise InputError(
            f"{Setting(name)} is a share up to 0.5, such as 0.05 for 5%, not {value:g}."
        )
    return float(value)


def _table_of_priors(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table of priors by name, not {value!r}.")
    return value


def _rising_stresses(name: str, value: Any) -> tuple[float, ...]:
    is_a_list = isinstance(value, Iterable) and not isinstance(value, str)
    stresses = {positive("a level", level) for level in value} if is_a_list else set()
    if len(stresses) < 2:
        raise InputError(f"{name} must list two different stresses or more, not {value!r}.")
    return tuple(sorted(stresses))


@dataclass(frozen=True, kw_only=True)
class Target(Declared):
    """Which point of the law of strength is wanted, and for which parts."""

    alpha: float = setting(
        1e-3,
        kind="percent",
        check=share,
        help="The share that fails; 0.5 is the median.",
        label="Share that may fail",
        hint="50 gives the median.",
        section="model",
        journal_format=1,
    )
    required: float | None = setting(
        None,
        check=positive,
        help="The stress that parts must bear. The answer says whether they do.",
        label="Required stress",
        hint="The answer then says whether it is met.",
        section="model",
        journal_format=4,
    )
    life: float | None = setting(
        None,
        kind="cycles",
        check=positive,
        help="The design life, in cycles. Each specimen's own life then counts.",
        label="Design life",
        hint="The cycles that parts must last.",
        section="model",
        journal_format=3,
    )
    falling: bool = setting(
        False,
        kind="tick",
        check=true_or_false,
        help="Fewer fail as the stress rises, as with a gap.",
        heading=Heading.MODEL,
        label="Fewer fail as the stress rises",
        section="model",
        journal_format=2,
    )
    size_ratio: float = setting(
        1.0,
        check=_no_smaller,
        help="Their stressed volume, area or length, over the specimens'.",
        heading=Heading.PARTS,
        label="Size of the parts",
        hint="Their stressed volume over the specimens'.",
        section="model",
        journal_format=3,
    )
    reject: float = setting(
        0.0,
        kind="percent",
        check=_up_to_half,
        help="With a survey: the worst-looking share that inspection rejects.",
        heading=Heading.PARTS,
        label="Share rejected",
        hint="The worst-looking, by the same reading.",
        section="model",
        journal_format=3,
    )


@dataclass(frozen=True, kw_only=True)
class Assumptions(Declared):
    """What is assumed about strength before any test. `StrengthModel.build` takes each by name."""

    material: str | None = setting(
        None,
        kind="text",
        help="metal or composite: priors from real fatigue tests.",
        label="Material",
        section="model",
        journal_format=3,
    )
    scatter: float | None = setting(
        None,
        kind="percent",
        check=positive,
        help="Known coefficient of variation, such as 0.05.",
        label="Known scatter",
        hint="Standard deviation over mean, from other tests.",
        section="model",
        journal_format=1,
    )
    family: str = setting(
        DEFAULT_FAMILY,
        kind="text",
        help=("pareto-weibull (the default), gpd, weibull, weibull-strength, lognormal or normal."),
        heading=Heading.MODEL,
        label="Family",
        hint="The shape assumed for the law of strength.",
        section="model",
        journal_format=1,
    )
    #: A model file has a section of this name.
    priors: dict[str, Any] = setting({}, check=_table_of_priors, journal_format=1)


@dataclass(frozen=True, kw_only=True)
class Lab(Declared):
    """How the lab gets its specimens. `choose_batches` checks that these go together."""

    #: A `Survey`, once it has been read.
    survey: Any = setting(
        None,
        kind="path",
        help="A table with one reading for each part.",
        heading=Heading.LAB,
        journal_format=2,
    )
    weak: str | None = setting(
        None,
        kind="text",
        help="Which readings look weak: low or high.",
        heading=Heading.LAB,
        label="Which readings look weak",
        journal_format=2,
    )
    machined: bool = setting(
        False,
        kind="tick",
        check=true_or_false,
        help="The survey holds natural flaw sizes, and flaws are machined.",
        heading=Heading.LAB,
        journal_format=2,
    )
    flaw_bias: float | None = setting(
        None,
        help="How much milder a machined flaw is, in log strength.  [default: 0.2]",
        heading=Heading.LAB,
        section="model",
        journal_format=2,
    )
    flaw_error: float | None = setting(
        None,
        help="How unsure that is, as a standard deviation.  [default: 0.2]",
        heading=Heading.LAB,
        section="model",
        journal_format=2,
    )
    cut_error: float = setting(
        0.0,
        kind="percent",
        help="How far the cuts may be off, such as 0.02.",
        heading=Heading.LAB,
        label="How far the cuts may be off",
        hint="0 takes them as exact.",
        section="model",
        journal_format=2,
    )


@dataclass(frozen=True, kw_only=True)
class Design(Declared):
    """How a campaign chooses its tests, and how many it has."""

    #: A standard test with a range may leave it out, and starts in the middle.
    first_stress: float = setting(
        None,
        check=positive,
        help="Your guess at where a quarter fail.",
        label="First stress",
        hint="Where a quarter may fail; for a staircase, half.",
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
        hint="A stress well below the median.",
        section="test",
        journal_format=2,
    )
    high: float | None = setting(
        None,
        help="Its high end.",
        heading=Heading.STANDARD,
        label="High",
        hint="A stress well above it.",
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
        hint="With spaces between: 10 12.5 16",
        section="rig",
        journal_format=2,
    )


@dataclass(frozen=True, kw_only=True)
class Labels(Declared):
    """Words that change no number."""

    unit: str = setting(
        "",
        kind="text",
        check=lambda _, text: str(text),
        help="A label for stresses, such as MPa.",
        label="Unit",
        hint="Only a label.",
        section="rig",
        journal_format=1,
    )


@dataclass(frozen=True, kw_only=True)
class Running(Declared):
    """How the posterior is sampled."""

    engine: str = setting(
        "pymc",
        kind="text",
        help="pymc (NUTS, the default) or fast.",
        heading=Heading.RUNNING,
        journal_format=1,
    )
    seed: int = setting(
        0,
        kind="whole",
        check=lambda _, seed: valid_seed(seed),
        help="The same seed gives the same answer.",
        heading=Heading.RUNNING,
        journal_format=1,
    )
