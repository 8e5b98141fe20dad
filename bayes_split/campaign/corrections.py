"""From what a lab says was wrong with a result to the entry that mends it. Nothing is erased."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import Loss, Result
from bayes_split.campaign.reported import fit_to_store, lost_ids
from bayes_split.campaign.state import State
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import Group, stored_group
from bayes_split.core.specimens import Specimen
from bayes_split.core.wording import listed

Changes = Mapping[str, Any]
#: A result and its new form, which is None if it is voided.
Mending = tuple[Result, Group | None]
Recorded = Result | Loss
_OF_THE_SPECIMEN = ("lot", "weakened_to", "flaw_size")


def find(state: State, specimen_id: str | int | None, entry: int | str | None) -> list[Recorded]:
    """Return the results and losses with this id, in this entry, or both: at least one."""
    if specimen_id in (None, "") and entry is None:
        raise InputError(f"Say which result, with {S.id} or {S.entry}. The log lists them.")
    if not isinstance(entry, int | str | None):
        raise InputError(f'entry is a number such as 7, or text such as "7.2", not {entry!r}.')
    found: list[Recorded] = [*state.results, *state.losses]
    wanted = str(entry).strip()
    if entry is not None:
        found = [
            item for item in found if wanted in (str(item.place[0]), "{}.{}".format(*item.place))
        ]
        if not found:
            raise InputError(f"Entry {wanted} holds no result that stands. The log lists them.")
    if specimen_id not in (None, ""):
        found = [item for item in found if item.specimen_id == str(specimen_id).strip()]
        if not found:
            where = "" if entry is None else f" in entry {wanted}"
            raise InputError(f"There is no result for {specimen_id!r}{where}. The log lists them.")
    standing = [item for item in found if not item.void] or found
    return [item for item in standing if isinstance(item, Result)] or standing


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


def _mended(state: State, result: Result, changes: Changes) -> Group:
    old = result.group
    (new,) = fit_to_store(state, [_changed(state, old, changes)])
    if stored_group(new) == stored_group(old) and not result.void:
        raise InputError(f"That changes nothing. Give what is right, or {S.void} the result.")
    others = (item for item in state.results if not item.void and item is not result)
    joins = Specimen.of(new) != Specimen.of(old) or result.void
    taken = {Specimen.of(item.group) for item in others if not item.retest}
    if joins and not result.retest and new.specimen_id and Specimen.of(new) in taken:
        raise InputError(f"{Specimen.of(new)} has another result. Correct or void that one first.")
    if state.settings.screens and new.specimens > 1:
        raise InputError("A screened result is for one part.")
    return new


def _with_retests(state: State, mendings: Sequence[Mending]) -> list[Mending]:
    """Add what follows for retests: each takes its lot, its mark and what it survived anew."""
    changed = {result.place: (result, new) for result, new in mendings}
    specimens = defaultdict(list)
    for result in state.results:
        group = changed.get(result.place, (result, None if result.void else result.group))[1]
        if group and group.specimen_id == result.specimen_id != "":
            specimens[Specimen.of(result.group)].append((result, group))
    for history in specimens.values():
        history.sort(key=lambda pair: pair[1].stress)
        first = history[0][1]
        shared: Changes = {name: getattr(first, name) for name in _OF_THE_SPECIMEN}
        for (_, before), (result, group) in itertools.pairwise(history):
            if group.survived and not before.failures and before.stress < group.stress:
                new = replace(group, survived=before.stress, **shared)
                if new != group:
                    changed[result.place] = result, new
    return list(changed.values())


def _row(item: Recorded, was: Entry, now: Entry | None) -> Entry:
    return {"entry": item.place[0], "row": item.row, "was": None if item.void else was, "now": now}


def mending_entry(state: State, mendings: Sequence[Mending], reason: str) -> Entry:
    """Return the entry that gives results their new forms."""
    rows = [
        _row(result, stored_group(result.group), stored_group(new) if new else None)
        for result, new in _with_retests(state, mendings)
    ]
    return {"type": "correction", "changes": rows, "reason": reason}


def _loss_row(state: State, loss: Loss, changes: Changes, void: bool) -> Entry:
    if changes.keys() - {"specimen_id", "note"}:
        raise InputError(
            f"A loss has only its part and its note. If {loss.specimen_id} was tested after all, "
            "just record its result."
        )
    was = {"specimen_id": loss.specimen_id, "note": loss.note}
    now = {**was, **changes}
    if "specimen_id" in changes:
        (now["specimen_id"],) = lost_ids(state, changes["specimen_id"])
    if now == was and not (void or loss.void):
        raise InputError(f"That changes nothing. Give what is right, or {S.void} the loss.")
    return _row(loss, was, None if void else now)


def correction(
    state: State,
    specimen_id: str | int | None,
    label: int | str | None,
    changes: Changes,
    void: bool,
    reason: str,
) -> Entry:
    """Return the entry that changes one result or loss, or voids those of one entry."""
    found = find(state, specimen_id, label)
    changes = {"specimen_id" if name == "new_id" else name: new for name, new in changes.items()}
    if not isinstance(reason, str) or not reason.strip():
        raise InputError(f"Say why, with {S.reason}. The report will show it.")
    if void and changes:
        raise InputError(f"Either {S.void} the result, or give what is right: not both.")
    if len(found) > 1 and not (void and len({item.place[0] for item in found}) == 1):
        labels = listed([item.label for item in found])
        raise InputError(f"That could be the result in entry {labels}. Say which, with {S.entry}.")
    if void and found[0].void:
        raise InputError("That result is already void.")
    results = [item for item in found if isinstance(item, Result)]
    mendings = [(item, None if void else _mended(state, item, changes)) for item in results]
    entry = mending_entry(state, mendings, reason.strip())
    losses = [_loss_row(state, item, changes, void) for item in found if isinstance(item, Loss)]
    return entry | {"losses": losses} if losses else entry
