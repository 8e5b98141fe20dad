"""What is asked of a fitted S-N curve. None of it changes the fit, and no campaign keeps it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from bayes_split.core.errors import InputError, number, one_of, positive
from bayes_split.core.messages import Setting
from bayes_split.core.options import Declared, Heading, Option, setting

HAIBACH, ELEMENTARY = "haibach", "elementary"
_of_the_curve = partial(setting, heading=Heading.CURVE)


def _up_to_one(name: str, value: Any) -> float:
    if not 0 < number(name, value) <= 1:
        raise InputError(f"{Setting(name)} must be above 0 and at most 1, not {value:g}.")
    return float(value)


def _miners_rule(name: str, value: Any) -> str:
    if value == "original":
        raise InputError(
            "A fatigue limit does not hold under varying loads, so Miner's original rule is "
            f"unsafe. Give {Setting(name)} {HAIBACH} or {ELEMENTARY}."
        )
    return one_of(Setting(name), value, (HAIBACH, ELEMENTARY))


@dataclass(frozen=True, kw_only=True)
class Service(Declared):
    """How the damage of service loads is summed."""

    walker: float | None = _of_the_curve(
        None,
        check=_up_to_one,
        help="Walker's exponent for mean stress; 1 ignores means.  [default: 0.5, with no credit "
        "for a lower mean than the tests']",
        label="Walker's exponent",
        hint="Blank is 0.5, with no credit for low means; 1 ignores means.",
    )
    damage_sum: float = _of_the_curve(
        0.3,
        check=_up_to_one,
        help="The Miner sum that is allowed.",
        label="Allowed damage sum",
        hint="Real parts often fail well before 1.",
    )
    miner: str = _of_the_curve(
        HAIBACH,
        kind="text",
        check=_miners_rule,
        help="The slope beyond the knee: haibach (the default) or elementary.",
        label="Beyond the knee",
    )
    required_passes: float | None = _of_the_curve(
        None,
        kind="cycles",
        check=positive,
        help="The passes of the loads that parts must last.",
        label="Required passes",
        hint="The answer then gives the chance of failure.",
    )


#: What a command may be asked for, beyond the design value.
WANTED = {
    "at": Option(
        "number",
        "Give the safe life at this stress.",
        Heading.CURVE,
        label="Safe life at the stress",
    ),
    "curve_out": Option(
        "path", "Write the design curve: .csv, or .json for pyLife.", Heading.CURVE
    ),
    "loads": Option(
        "path",
        "Give the life under these loads: a table of blocks, or a history.",
        Heading.CURVE,
        label="Service loads",
    ),
}
