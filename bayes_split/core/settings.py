"""The settings of an analysis, each declared once. They serve `fit` and campaigns alike.

An export carries `Target`, `Assumptions`, `Lab` and `Told`. A campaign's further settings are in
`core.design_settings`. The docstring of `Campaign` explains each at length.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from bayes_split.core.alarms import checked_codes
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
from bayes_split.core.measures import MEASURES, Cycle, stress_ratio
from bayes_split.core.messages import Setting
from bayes_split.core.names import DEFAULT_FAMILY
from bayes_split.core.options import Declared, Heading, setting
from bayes_split.core.words import Words, words_of

share = partial(between, low=0, high=1)


def _no_smaller(name: str, value: Any) -> float:
    if not 1 <= number(name, value) <= 1e9:
        raise InputError(
            f"{Setting(name)} runs from 1 to 1e9, not {value:g}. To take smaller parts as "
            "stronger would raise the bound on trust alone: design them to the specimens'."
        )
    return float(value)


def _up_to_half(name: str, value: Any) -> float:
    if not 0 <= number(name, value) <= 0.5:
        option = Setting(name)
        raise InputError(
            f"{option} is a share up to {option.at(0.5)}, such as {option.at(0.05)}, not "
            f"{option.at(value)}."
        )
    return float(value)


def _table_of_priors(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table of priors by name, not {value!r}.")
    return value


def _sampler(name: str, value: Any) -> dict[str, Any]:
    checks: dict[str, Any] = {
        "draws": partial(whole, least=100, most=100_000),
        "chains": partial(whole, least=2, most=64),
        "target_accept": share,
    }
    if not isinstance(value, dict):
        raise InputError(f"{name} is a dict of {', '.join(checks)}, not {value!r}.")
    return {key: checks[one_of(f"key of {name}", key, checks)](key, v) for key, v in value.items()}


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
        help="metal, weld or composite: priors from real fatigue tests.",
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
    slope: float | None = setting(
        None,
        check=partial(between, low=1, high=100),
        help="Fix the S-N slope, such as 3 for welds.",
        heading=Heading.MODEL,
        label="Fixed S-N slope",
        hint="Such as 3 for welds. Blank lets the results say.",
        section="model",
        journal_format=4,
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
class Labels(Declared):
    """The unit and the words, which change no number."""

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
    firing: bool = setting(
        False,
        kind="tick",
        check=true_or_false,
        help="Speak of shots that fired, for an all-fire or no-fire point.",
        heading=Heading.MODEL,
        section="rig",
        journal_format=4,
    )

    @property
    def words(self) -> Words:
        return words_of(self.firing)


@dataclass(frozen=True, kw_only=True)
class Told(Declared):
    """What the user knows of the results beyond their table. None of it changes the fit."""

    stress_is: str | None = setting(
        None,
        kind="text",
        check=lambda name, word: one_of(Setting(name), word, MEASURES),
        help="What the tests' stress is, unless its heading says: range, amplitude or peak.",
        heading=Heading.CYCLE,
        label="The tests' stress is",
        hint="Range and amplitude differ by a factor of two.",
        section="test",
        journal_format=5,
    )
    ratio: float | None = setting(
        None,
        check=stress_ratio,
        help="The tests' stress ratio R, such as 0.1 or -1, unless the table says.",
        heading=Heading.CYCLE,
        label="The tests' stress ratio",
        hint="R, such as 0.1. Needed for peaks, and for loads with means.",
        section="test",
        journal_format=5,
    )
    accept: tuple[str, ...] = setting(
        (),
        kind="texts",
        check=checked_codes,
        help="The code of an alarm that you have looked into. A campaign and a report keep that.",
        heading=Heading.ALARMS,
        label="Accept an alarm",
        hint="Their codes, once you have looked into them. The report lists them.",
        journal_format=5,
    )

    @property
    def cycle(self) -> Cycle:
        return Cycle(stress_is=self.stress_is, ratio=self.ratio)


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
    sampler: dict[str, Any] = setting({}, check=_sampler, journal_format=5)
    seed: int = setting(
        0,
        kind="whole",
        check=lambda _, seed: valid_seed(seed),
        help="The same seed gives the same answer.",
        heading=Heading.RUNNING,
        journal_format=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sampler and self.engine == "fast":
            raise InputError("sampler is for NUTS, which the fast engine does not run.")
