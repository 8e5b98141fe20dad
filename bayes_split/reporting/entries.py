"""A journal's entries in words."""

from typing import Any

from bayes_split.records import Group
from bayes_split.wording import amount, counted, life_text, listed, percent


def results_text(groups: list[Group], unit: str) -> str:
    first = groups[0]
    failures, specimens = sum(g.failures for g in groups), sum(g.specimens for g in groups)
    if all(group.is_strength for group in groups) and len(groups) <= 12:
        values = (f"{g.specimen_id} {amount(g.stress, unit, 6)}".strip() for g in groups)
        return f"{counted(specimens, 'strength')}: {', '.join(values)}"
    text = f"{counted(failures, 'failure')} among {counted(specimens, 'specimen')}"
    at = f"{text} at {amount(first.stress, unit, 6)}"
    at += f" ({first.specimen_id})" if len(groups) == 1 and first.specimen_id else ""
    at += f" after {life_text(first.cycles)}" if len(groups) == 1 and first.cycles else ""
    at += f", a retest after {amount(first.survived, unit, 6)}" if first.survived else ""
    if first.reading is not None and len(groups) == 1:
        return at
    if first.reading is not None and all(group.stress == first.stress for group in groups):
        broken = [group.specimen_id for group in groups if group.failures]
        return f"{at}: {listed(broken)} failed" if broken else at
    if len(groups) > 1:
        return f"{text} in {len(groups):,} rows"
    if first.flaw_size is not None:
        return f"{at}, with a flaw of {amount(first.flaw_size, digits=6)}"
    cut = first.weakened_to
    return f"{at}, {'ordinary' if cut is None else f'weakened to {amount(cut, unit, 6)}'}"


def entry_text(entry: dict[str, Any], unit: str) -> str:
    match entry:
        case {"type": "results"}:
            text = results_text([Group(**group) for group in entry["groups"]], unit)
            text += f", from {entry['source']}" if entry.get("source") else ""
            return text + (f"; {listed(entry['lost'])} lost" if entry.get("lost") else "")
        case {"type": "lost"}:
            return f"{listed(entry['lost'])} lost"
        case {"type": "cut_error"}:
            return f"a cut error of {percent(entry['cut_error'])}"
        case {"type": "extend"}:
            return counted(entry["stages"], "more stage")
        case {"type": "precision", "precision": wanted}:
            return f"finish at a precision of {percent(wanted)}" if wanted else "run every stage"
        case {"type": "undo"}:
            return f"undo of entry {entry['undoes']}"
    return "a flaw calibration"
