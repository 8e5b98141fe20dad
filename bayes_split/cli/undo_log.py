"""`undo` and `log`: the entries of a campaign."""

from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import show
from bayes_split.reporting.entries import entry_text
from bayes_split.reporting.listings import Listing, trials_listing


def undo(file: o.CampaignFile, as_json: o.Json = False) -> None:
    """Take back the last entry. It stays in the file, marked as undone."""
    campaign = Campaign.open(file)
    warnings, entry = campaign.file_warnings, campaign.undo()
    text = f"Took back entry {entry['line']}: {entry_text(entry, campaign.settings.unit)}"
    show(as_json, {"undone": entry, "warnings": warnings}, text)


def log(file: o.CampaignFile, as_json: o.Json = False) -> None:
    """List the results that stand, and every entry made."""
    campaign = Campaign.open(file)
    state, unit = campaign._state(), campaign.settings.unit
    stages, standing = state.progress.stages, {entry["line"] for entry in state.standing}
    entries = [
        {**entry, "undone": entry["type"] != "undo" and entry["line"] not in standing}
        for entry in campaign._journal.entries[1:]
        if entry["type"] != "advice"
    ]
    groups = [{"stage": n, **vars(group)} for n, stage in enumerate(stages, 1) for group in stage]
    rows = [
        [
            str(e["line"]),
            e["time"][:16].replace("T", " "),
            entry_text(e, unit) + " (undone)" * e["undone"],
        ]
        for e in entries
    ]
    parts = [
        trials_listing(stages, unit),
        Listing("Entries", ["Entry", "Time (UTC)", "What"], rows),
    ]
    data = {"groups": groups, "entries": entries, "warnings": campaign.file_warnings}
    show(as_json, data, *(parts if entries else ["Nothing is recorded yet."]))
