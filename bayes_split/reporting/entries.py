"""A journal's entries in words."""

from typing import Any

from bayes_split.records import Group
from bayes_split.wording import amount, counted, percent


def results_text(groups: list[Group], unit: str) -> str:
    failures, specimens = sum(g.failures for g in groups), sum(g.specimens for g in groups)
    text = f"{counted(failures, 'failure')} among {counted(specimens, 'specimen')}"
    if len(groups) > 1:
        return f"{text} in {len(groups):,} rows"
    cut = groups[0].weakened_to
    kind = "ordinary" if cut is None else f"weakened to {amount(cut, unit, 6)}"
    return f"{text} at {amount(groups[0].stress, unit, 6)}, {kind}"


def entry_text(entry: dict[str, Any], unit: str) -> str:
    if entry["type"] == "results":
        source = f", from {entry['source']}" if entry.get("source") else ""
        return results_text([Group(**group) for group in entry["groups"]], unit) + source
    if entry["type"] == "extend":
        return f"{counted(entry['stages'], 'more stage')}"
    if entry["type"] == "precision":
        return (
            f"finish at a precision of {percent(entry['precision'])}"
            if entry["precision"]
            else "run every stage"
        )
    return f"undo of entry {entry['undoes']}" if entry["type"] == "undo" else "a flaw calibration"
