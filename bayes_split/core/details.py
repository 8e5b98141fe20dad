"""What a test was of, and how it was done: free text for the report."""

from collections.abc import Mapping
from typing import Any

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.measures import Cycle, ratio_in

#: Each detail's label, and an example.
DETAILS = {
    "material": ("Material", "42CrMo4, quenched and tempered"),
    "lot": ("Lot", "Heat 8812"),
    "specimen": ("Specimen", "Hourglass, 6 mm, polished"),
    "loading": ("Loading", "Axial, 80 Hz, in air"),
    "stress_ratio": ("Stress ratio", "R = -1"),
    "runout_life": ("Run-out life", "10,000,000 cycles"),
    "rig": ("Rig", "Resonance rig 2"),
    "standard": ("Standard", "ISO 1099"),
    "tested_by": ("Tested by", "a name"),
}
_LONGEST = 2000


def checked_details(given: Mapping[str, Any]) -> dict[str, str]:
    """Return details as text. One that is None or empty is to be cleared."""
    found = {
        one_of("detail", name.replace("-", "_"), DETAILS): "" if text is None else str(text).strip()
        for name, text in given.items()
    }
    if long := [name for name, text in found.items() if len(text) > _LONGEST]:
        raise InputError(f"The detail {long[0]} is longer than the limit of {_LONGEST:,} letters.")
    return found


def with_details(cycle: Cycle, details: Mapping[str, str], source: str) -> Cycle:
    """Return what a `source` says of the cycle, with any stress ratio that the details state."""
    stated = Cycle(ratio=ratio_in(details.get("stress_ratio", "")))
    return cycle.merged(stated, source, "the stress ratio in the details")


def labelled(details: Mapping[str, str]) -> dict[str, str]:
    """Return the details that are filled in, by their labels."""
    return {label: details[name] for name, (label, _) in DETAILS.items() if details.get(name)}
