"""The test record: what was tested and by whom, each specimen, and what was changed."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bayes_split.analysis.evidence import Evidence
from bayes_split.campaign import Campaign
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import Item, Result
from bayes_split.campaign.state import State
from bayes_split.core.answer import Listing
from bayes_split.core.records import Group
from bayes_split.core.settings import Labels
from bayes_split.core.specimens import counts
from bayes_split.core.wording import amount, counted, heading, listed
from bayes_split.core.words import Words
from bayes_split.model.batches.survey import Survey
from bayes_split.reporting.entries import entry_text, local_time, outcome
from bayes_split.reporting.fields import in_fields
from bayes_split.reporting.listings import cut_text


@dataclass(frozen=True)
class Record:
    """`facts` stand beside the `details` on a report's first page, and `sources` follow later."""

    listings: list[Listing] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    details: Mapping[str, str] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)


def independent(words: Words) -> str:
    specimens = f"{words.specimen.capitalize()}s"
    return f"{specimens} are independent, and stand for the parts in material, finish and loading."


def data_hash(groups: list[Group]) -> str:
    """Return the SHA-256 of the results, in order, as a JSON list of their numbers."""
    rows = [
        [g.stress, g.weakened_to, g.specimens, g.failures]
        + [mark for mark in (g.reading, g.flaw_size) if mark is not None]
        + [{k: v} for k in ("cycles", "survived", "is_strength", "lot") if (v := getattr(g, k))]
        for g in groups
    ]
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()


def specimens_listing(
    stages: Sequence[Sequence[Group]],
    labels: Labels,
    quantity: str = "stress",
    results: Sequence[Result] = (),
    life_unit: str = "cycles",
) -> Listing:
    """Return the groups in order, without the columns that say nothing.

    A campaign's `results` give each group its entry, its date and any change.
    """
    groups = [group for stage in stages for group in stage]
    unit, words = labels.unit, labels.words
    measured = any(group.is_strength for group in groups)

    def marks(name: str) -> list[str]:
        values = [getattr(group, name) for group in groups]
        return [] if set(values) <= {None} else list(map(cut_text, values))

    numbers = [str(number) for number, stage in enumerate(stages, 1) for _ in stage]
    name = words.strength_in(quantity) if measured else words.quantity(quantity)
    columns = {
        "Entry": [result.label for result in results],
        "No.": [] if results else [str(number + 1) for number in range(len(groups))],
        words.specimen.capitalize(): [group.specimen_id for group in groups],
        "Lot": [group.lot for group in groups],
        "Reading": marks("reading"),
        heading("Weakened to", unit): marks("weakened_to"),
        "Flaw size": marks("flaw_size"),
        heading(name, unit): marks("stress"),
        "Had survived": ["" if g.survived is None else cut_text(g.survived) for g in groups],
        "Outcome": [_outcome(group, measured, words) for group in groups],
        heading(life_unit): ["" if g.cycles is None else f"{g.cycles:,.12g}" for g in groups],
        "Tested": [group.date for group in groups],
        "Recorded": [local_time(result.entry).date().isoformat() for result in results],
        "From": [result.entry.get("source", "") for result in results],
        "Stage": numbers if len(stages) > 1 else [],
        "Note": [group.note for group in groups],
        "Changed": list(map(_changed, results)),
    }
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    title = f"{words.specimen.capitalize()}s"
    struck = frozenset(row for row, result in enumerate(results) if result.void)
    return Listing(title, list(kept), list(map(list, zip(*kept.values()))), struck=struck)


def _outcome(group: Group, measured: bool, words: Words) -> str:
    if measured and group.specimens == 1:
        return "broke" if group.failures else "did not break"
    return outcome(group.failures, group.specimens, words)


def _changed(result: Item) -> str:
    if result.correction is None:
        return ""
    return f"{'VOID' if result.void else 'corrected'}: {result.correction['reason']}"


def history_listing(state: State, labels: Labels) -> Listing:
    """Return every result of a campaign, the voided ones too."""
    stages = [[result.group for result in stage] for stage in state.ledger.stages]
    return specimens_listing(stages, labels, results=state.results)


def losses_listing(state: State) -> Listing:
    """Return every loss of a campaign, with those that were voided or found again."""
    rows = [
        [
            loss.label,
            loss.specimen_id,
            f"found again: entry {loss.found_in}" if loss.found_in else "lost",
            local_time(loss.entry).date().isoformat(),
            loss.note,
            _changed(loss),
        ]
        for loss in state.losses
    ]
    header = ["Entry", "Part", "State", "Recorded", "Note", "Changed"]
    struck = frozenset(row for row, loss in enumerate(state.losses) if loss.void)
    return Listing("Lost parts", header, rows, struck=struck)


def entries_listing(entries: Sequence[Entry], labels: Labels, title: str = "Entries") -> Listing:
    rows = [
        [
            str(e["line"]),
            f"{local_time(e):%Y-%m-%d %H:%M %Z}",
            entry_text(e, labels) + (" (undone)" if e["undone"] else ""),
        ]
        for e in entries
    ]
    struck = frozenset(row for row, entry in enumerate(entries) if entry["undone"])
    return Listing(title, ["Entry", "Time", "What"], rows, struck=struck)


def _facts(groups: Sequence[Group], survey: Survey | None, words: Words) -> dict[str, str]:
    facts = {"Results": words.tested(*counts(groups))}
    if survey is not None:
        facts["Survey"] = counted(len(survey.ids), "part")
        if survey.name:
            facts["Survey"] += f", by {survey.name}"
        if survey.missing:
            facts["Survey"] += f"; {survey.missing:,} without a reading"
    return facts


def source_fact(summary: str, label: str = "Read from") -> dict[str, str]:
    """Return a reader's summary as a fact: the file, its sheet, the rows kept and the columns."""
    return {label: in_fields(summary).removeprefix("Read ")} if summary else {}


def table_record(evidence: Evidence, survey: Survey | None) -> Record:
    listing = specimens_listing(
        evidence.stages, evidence.labels, evidence.stress_name, life_unit=evidence.life_unit
    )
    facts = _facts(evidence.tested, survey, evidence.words)
    return Record([listing], facts, sources=source_fact(evidence.source))


def pooled_listing(name: str, listings: Mapping[str, Listing]) -> Listing:
    """Return the specimens of several batches or conditions in one table, under their labels."""
    header = list(dict.fromkeys(column for one in listings.values() for column in one.header))
    rows, struck = list[list[str]](), set()
    for label, listing in listings.items():
        struck |= {len(rows) + row for row in listing.struck}
        for row in listing.rows:
            cells = dict(zip(listing.header, row))
            rows.append([label, *(cells.get(column, "") for column in header)])
    return Listing(
        next(iter(listings.values())).title, [name, *header], rows, struck=frozenset(struck)
    )


def _requirements(campaign: Campaign) -> list[str]:
    """Return each requirement that the campaign has had, with when it was set."""
    state, settings, lines = campaign.logbook.state(), campaign.settings, []
    if settings.required is not None:
        lines.append(f"{amount(settings.required, settings.unit, 6)} from the start")
    for entry in state.of_type("required"):
        before = [r.group for r in state.results if r.place[0] < entry["line"] and not r.void]
        what = amount(entry["required"], settings.unit, 6) if entry["required"] else "none"
        after = counted(counts(before)[0], settings.words.specimen)
        lines.append(f"{what} from {local_time(entry).date().isoformat()}, after {after}")
    return lines


def _acceptances(state: State) -> list[str]:
    lines = [f"{code} from the start" for code in state.settings.accept]
    for entry in state.of_type("accept"):
        day = local_time(entry).date().isoformat()
        why = f", because: {entry['reason']}" if entry.get("reason") else ""
        lines += [f"{alarm['code']} on {day}{why}" for alarm in entry["alarms"]]
    return lines


def campaign_record(campaign: Campaign, labels: Labels) -> Record:
    state, settings, log = campaign.logbook.state(), campaign.settings, campaign.logbook.log()
    facts = _facts(state.progress.groups, settings.survey, labels.words)
    if days := sorted({local_time(result.entry).date().isoformat() for result in state.results}):
        facts["Recorded"] = " to ".join(dict.fromkeys((days[0], days[-1])))
    planned = counted(settings.budget(state.total_stages), labels.words.specimen)
    kind = (
        "screened" if settings.screens else "machined-flaw" if settings.survey else settings.design
    )
    started = [
        f"{name} {amount(value, labels.unit, 6)}"
        for name in ("step", "low", "high", "sigma")
        if (value := getattr(settings, name)) is not None
    ]
    facts["Campaign"] = f"{planned} planned, by the {kind} design"
    facts["Campaign"] += f" ({', '.join(started)}); " if started else "; "
    facts["Campaign"] += (
        f"ended, since {why}" if (why := campaign.logbook.why_done()) else "still running"
    )
    if requirements := _requirements(campaign):
        facts["Requirement"] = "; then ".join(requirements)
    if accepted := _acceptances(state):
        facts["Alarms accepted"] = "; ".join(accepted)
    tallies = {
        "corrected": sum(bool(result.correction) and not result.void for result in state.results),
        "voided": sum(result.void for result in state.results),
        "undone": sum(entry["undone"] and entry["type"] != "advice" for entry in log),
    }
    facts["Changes"] = ", ".join(f"{n} {word}" for word, n in tallies.items() if n) or "none"
    facts |= {"Lost parts": listed(state.lost)} if state.lost else {}
    if lines := [e["line"] for e in log if e["type"] == "advice" and not e["undone"]]:
        facts["Advice"] = f"from the user's own draws, in entry {listed(lines)}"
    changes = [e for e in log if e["undone"] or e["type"] == "correction"]
    title = "Corrections and undone entries"
    listings = [
        history_listing(state, labels),
        losses_listing(state),
        entries_listing(changes, labels, title),
    ]
    return Record(listings, facts, state.details)
