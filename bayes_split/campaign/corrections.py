"""From what a lab says was wrong with a result to the entry that mends it. Nothing is erased."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import Result, stored
from bayes_split.campaign.results import fit_to_store
from bayes_split.campaign.state import State
from bayes_split.errors import InputError
from bayes_split.messages import S
from bayes_split.records import Group
from bayes_split.wording import listed

Changes = Mapping[str, Any]
#: A result and its new form, which is None if it is voided.
Mending = tuple[Result, Group | None]


def find(state: State, specimen_id: str | int | None, entry: int | str | None) -> list[Result]:
    """Return the results with this id, in this entry, or both. There is at least one."""
    if specimen_id in (None, "") and entry is None:
        raise InputError(f"Say which result, with {S.id} or {S.entry}. The log lists them.")
    if not isinstance(entry, int | str | None):
        raise InputError(f'entry is a number such as 7, or text such as "7.2", not {entry!r}.')
    found, wanted = state.results, str(entry).strip()
    if entry is not None:
        found = [one for one in found if wanted in (str(one.place[0]), "{}.{}".format(*one.place))]
        if not found:
            raise InputError(f"Entry {wanted} holds no result that stands. The log lists them.")
    if specimen_id not in (None, ""):
        found = [one for one in found if one.group.specimen_id == str(specimen_id).strip()]
        if not found:
            where = f" in entry {wanted}" * (entry is not None)
            raise InputError(f"There is no result for {specimen_id!r}{where}. The log lists them.")
    return [one for one in found if not one.void] or found


def _changed(state: State, old: Group, changes: Changes) -> Group:
    changes, settings = dict(changes), state.settings
    if "strength" in changes:
        if changes.keys() & {"stress", "failures", "cycles"}:
            raise InputError(
                "A measured strength is the whole result: give only its id and a note."
            )
        return replace(old, stress=changes.pop("strength"), failures=1, is_strength=True, **changes)
    if settings.measured and changes.get("failures", old.failures) != old.failures:
        if changes["failures"]:
            raise InputError(f"This campaign measures strengths: give {S.strength}.")
        changes["is_strength"] = False
    if state.flaw_curve and changes.get("flaw_size"):
        raise InputError(f"With no survey, a flaw's size is only a note: correct the {S.note}.")
    new = replace(old, **changes)
    if "cycles" not in changes and new.failures > old.failures and old.cycles == settings.life:
        return replace(new, cycles=None)  # it failed at some time, not on the very last cycle
    return new


def _retests(others: list[Result], result: Result, new: Group | None) -> list[Mending]:
    """Return what must change among the `others` with a run-out that was tested again."""
    old = result.group
    own = [one for one in others if one.group.specimen_id == old.specimen_id != ""]
    if new and new.survived and new.specimen_id != old.specimen_id:
        raise InputError("A retest keeps its specimen's id. Void it, and record it again.")
    later = [o for o in own if o.group.survived == old.stress and o.place > result.place]
    if later and not result.void:
        if new is None or new.failures or new.specimen_id != old.specimen_id:
            raise InputError(
                f"{old.specimen_id!r} was retested after that run-out, in entry {later[0].label}. "
                "Void the retest first."
            )
        kept: Changes = {"weakened_to": new.weakened_to, "flaw_size": new.flaw_size}
        pairs = ((one, replace(one.group, survived=new.stress, **kept)) for one in later)
        return [(one, group) for one, group in pairs if group != one.group]
    return []


def _mended(state: State, result: Result, changes: Changes) -> Group:
    old = result.group
    (new,) = fit_to_store(state, [_changed(state, old, changes)])
    if new == old and not result.void:
        raise InputError(f"That changes nothing. Give what is right, or {S.void} the result.")
    taken = {one.group.specimen_id for one in state.results if not one.void} - {""}
    fresh = new.specimen_id != old.specimen_id or (result.void and not new.survived)
    if fresh and new.specimen_id in taken:
        raise InputError(f"{new.specimen_id!r} has another result. Correct or void that one first.")
    if new.specimen_id in state.lost:
        raise InputError(f"{new.specimen_id} cannot be both lost and tested.")
    if state.settings.screens and new.specimens > 1:
        raise InputError("A screened result is for one part.")
    return new


def correction(
    state: State, found: list[Result], changes: Changes, void: bool, reason: str
) -> Entry:
    """Return the entry that changes one result, or voids several."""
    if not isinstance(reason, str) or not reason.strip():
        raise InputError(f"Say why, with {S.reason}. The report will show it.")
    if void and changes:
        raise InputError(f"Either {S.void} the result, or give what is right: not both.")
    if len(found) > 1 and not (void and len({one.place[0] for one in found}) == 1):
        labels = listed([one.label for one in found])
        raise InputError(f"That could be the result in entry {labels}. Say which, with {S.entry}.")
    if void and found[0].void:
        raise InputError("That result is already void.")
    new, places = None if void else _mended(state, found[0], changes), {one.place for one in found}
    others = [one for one in state.results if not one.void and one.place not in places]
    pairs = [pair for one in found for pair in ((one, new), *_retests(others, one, new))]
    rows = [
        {
            **dict(zip(("entry", "row"), one.place)),
            "was": None if one.void else stored(one.group),
            "now": group and stored(group),
        }
        for one, group in pairs
    ]
    return {"type": "correction", "changes": rows, "reason": reason.strip()}
