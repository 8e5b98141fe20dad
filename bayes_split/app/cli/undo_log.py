"""`undo` and `log`: the entries of a campaign."""

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show
from bayes_split.campaign import Campaign
from bayes_split.reporting.entries import entry_text
from bayes_split.reporting.record import entries_listing, history_listing, losses_listing


def undo(file: o.CampaignFile, as_json: o.Json = False) -> None:
    """Take back the last entry or import. It stays in the file, marked as undone."""
    campaign = Campaign.open(file)
    warnings, entries = campaign.file_warnings, campaign.logbook.undo()
    lines = [f"Took back entry {e['line']}: {entry_text(e, campaign.settings)}" for e in entries]
    show(as_json, {"undone": entries[-1], "entries": entries, "warnings": warnings}, *lines)


def log(file: o.CampaignFile, as_json: o.Json = False) -> None:
    """List the results that stand, and every entry made."""
    campaign = Campaign.open(file)
    state, entries, settings = campaign.logbook.state(), campaign.logbook.log(), campaign.settings
    stages = state.progress.stages
    groups = [{"stage": n, **vars(group)} for n, stage in enumerate(stages, 1) for group in stage]
    listings = (
        history_listing(state, settings),
        losses_listing(state),
        entries_listing(entries, settings),
    )
    parts = [listing for listing in listings if listing.rows]
    data = {"groups": groups, "entries": entries, "warnings": campaign.file_warnings}
    show(as_json, data, *(parts if entries else ["Nothing is recorded yet."]))
