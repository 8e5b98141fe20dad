"""A journal's entries in the words of the bench."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from bayes_split.campaign.state import State
from bayes_split.core.details import DETAILS
from bayes_split.core.records import Group
from bayes_split.core.settings import Labels
from bayes_split.core.wording import amount, counted, life_text, listed, one_line, percent
from bayes_split.core.words import Words


def local_time(entry: Mapping[str, Any]) -> datetime:
    return datetime.fromisoformat(entry["time"]).astimezone()


def progress_text(state: State, is_done: bool) -> str:
    """Write "12 of 30 tested", and whether the campaign is finished."""
    tested = sum(result.specimens_used for result in state.results)
    planned = state.settings.budget(state.total_stages)
    text = f"{tested} of {planned} tested"
    if tested > planned:
        text = f"{tested} tested, where {planned} were planned"
    return f"{text}, finished" if is_done else text


def outcome(failures: int, specimens: int, words: Words) -> str:
    """Write "failed", "ran out", "3 of 12 failed" or "all 12 ran out"."""
    word = words.failed if failures else words.ran_out
    if specimens == 1:
        return word
    return f"{f'{failures:,} of' if 0 < failures < specimens else 'all'} {specimens:,} {word}"


def result_text(group: Group, labels: Labels) -> str:
    """Write "G20 failed at 430 MPa"."""
    text = "broke" if group.is_strength else outcome(group.failures, group.specimens, labels.words)
    if group.specimens == 1:
        text = f"{group.specimen_id or f'one {labels.words.specimen}'} {text}"
    text += f" at {amount(group.stress, labels.unit, 6)}"
    text += f" after {life_text(group.cycles)}" if group.cycles else ""
    text += f" ({group.specimen_id})" if group.specimens > 1 and group.specimen_id else ""
    text += f", lot {group.lot}" if group.lot else ""
    text += f", a retest after {amount(group.survived, labels.unit, 6)}" if group.survived else ""
    text += f", with a flaw of {amount(group.flaw_size, digits=6)}" if group.flaw_size else ""
    return text + (
        f", weakened to {amount(group.weakened_to, labels.unit, 6)}" if group.weakened_to else ""
    )


def results_text(groups: Sequence[Group], labels: Labels) -> str:
    if len(groups) == 1:
        return result_text(groups[0], labels)
    failures, specimens = sum(g.failures for g in groups), sum(g.specimens for g in groups)
    if all(group.is_strength for group in groups):
        values = [f"{g.specimen_id} {amount(g.stress, labels.unit, 6)}".strip() for g in groups]
        return f"{counted(specimens, 'strength')}: {listed(values)}"
    text = outcome(failures, specimens, labels.words)
    if len({group.stress for group in groups}) > 1:
        return f"{text}, in {len(groups):,} rows"
    broken = [group.specimen_id for group in groups if group.failures and group.specimen_id]
    text += f" at {amount(groups[0].stress, labels.unit, 6)}"
    return f"{text}: {listed(broken)}" if broken else text


def _change_text(change: Mapping[str, Any], labels: Labels) -> str:
    was, now = (change[name] and Group(**change[name]) for name in ("was", "now"))
    if not now:
        return f"voided: {result_text(was, labels)}"
    if not was:
        return f"restored: {result_text(now, labels)}"
    old, new = result_text(was, labels), result_text(now, labels)
    text = f"corrected to: {new}"
    if old != new:
        text += f" (was: {old})"
    if was.note and was.note != now.note:
        text += f"; its note was “{was.note}”"
    return text


def _loss_change_text(change: Mapping[str, Any]) -> str:
    was, now = (
        change[name] and _lost_text([change[name]["specimen_id"]], change[name]["note"])
        for name in ("was", "now")
    )
    if was and now:
        return f"corrected to: {now} (was: {was})"
    return f"restored: {now}" if now else f"voided: {was}"


def _lost_text(parts: Sequence[str], note: str) -> str:
    return f"{listed(parts)} lost ({note})" if note else f"{listed(parts)} lost"


def _correction_text(entry: Mapping[str, Any], labels: Labels) -> str:
    changes, losses = entry["changes"], entry.get("losses", [])
    texts = [_change_text(change, labels) for change in changes]
    if changes and not any(change["now"] for change in changes):
        texts = [f"voided: {results_text([Group(**change['was']) for change in changes], labels)}"]
    lines = listed(list(dict.fromkeys(change["entry"] for change in (*changes, *losses))))
    texts += map(_loss_change_text, losses)
    return f"entry {lines} {'; '.join(texts)}. Reason: {entry['reason']}"


def entry_text(entry: Mapping[str, Any], labels: Labels) -> str:
    return one_line(_entry_text(entry, labels))


def _entry_text(entry: Mapping[str, Any], labels: Labels) -> str:
    match entry:
        case {"type": "results"}:
            text = results_text([Group(**group) for group in entry["groups"]], labels)
            text += f", from {entry['source']}" if entry.get("source") else ""
            return text + (f"; {listed(entry['lost'])} lost" if entry.get("lost") else "")
        case {"type": "correction"}:
            return _correction_text(entry, labels)
        case {"type": "details", "details": changed}:
            names = (DETAILS.get(name, [name])[0].lower() for name in changed)
            return "details: " + "; ".join(
                f"{label} {f'“{text}”' if text else 'cleared'}"
                for label, text in zip(names, changed.values())
            )
        case {"type": "lost"}:
            return _lost_text(entry["lost"], entry.get("note", ""))
        case {"type": "cut_error"}:
            return f"a cut error of {percent(entry['cut_error'])}"
        case {"type": "extend"}:
            return counted(entry["stages"], "more stage")
        case {"type": "replace"}:
            return f"one more {labels.words.specimen}, for a voided one"
        case {"type": "precision", "now": True}:
            return "finish now"
        case {"type": "precision", "precision": wanted}:
            return f"finish at a precision of {percent(wanted)}" if wanted else "run every stage"
        case {"type": "required", "required": stress}:
            return (
                f"a requirement of {amount(stress, labels.unit, 6)}" if stress else "no requirement"
            )
        case {"type": "accept", "alarms": alarms}:
            why = f". Reason: {entry['reason']}" if entry.get("reason") else ""
            return f"accepted {listed([alarm['code'] for alarm in alarms])}{why}"
        case {"type": "advice"}:
            return f"advice from the user's own draws: {amount(entry['stress'], labels.unit, 6)}"
        case {"type": "undo"}:
            return f"undo of entry {entry['undoes']}"
    return "a flaw calibration"
