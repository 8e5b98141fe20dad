"""Commands that start a campaign and keep its journal."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bayes_split.campaign import Campaign, read_model
from bayes_split.cli import options as o
from bayes_split.cli.output import show, tell, working
from bayes_split.errors import InputError
from bayes_split.inference.cautions import flipped, gpd_for_metal
from bayes_split.inference.trials import Trials
from bayes_split.records import Group
from bayes_split.reporting.listings import Listing, cut_text, step_lines, trials_listing
from bayes_split.sequential import Cut, Default
from bayes_split.tables import read_trials
from bayes_split.tables.vocabulary import same_unit
from bayes_split.wording import amount, counted, percent


def init(
    file: o.CampaignFile,
    first_stress: Annotated[
        float | None, Option(help="Your guess at where a quarter fail.")
    ] = None,
    alpha: o.Alpha = None,
    specimens: Annotated[int | None, Option(help="Specimens in each stage.  [default: 50]")] = None,
    stages: Annotated[int | None, Option(help="Stages.  [default: 5]")] = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    resolution: Annotated[float | None, Option(help="The rig's smallest step of stress.")] = None,
    min_stress: Annotated[float | None, Option(help="The rig's lowest stress.")] = None,
    max_stress: Annotated[float | None, Option(help="The rig's highest stress.")] = None,
    design: Annotated[
        str | None, Option(help="splitting, or direct (no weakened specimens).")
    ] = None,
    textbook: Annotated[
        bool | None, Option("--textbook", help="No pilots; cut at the last stress.")
    ] = None,
    group_size: Annotated[
        int | None, Option(help="Specimens at a time in the direct design.")
    ] = None,
    precision: Annotated[float | None, Option(help="Finish early; see `finish`.")] = None,
    model: o.Model = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Start a campaign in a new file."""
    flags = {k: v for k, v in o.given(**locals()).items() if k not in ("file", "model", "as_json")}
    chosen = {**(read_model(model) if model else {}), **flags}
    if "first_stress" not in chosen:
        raise InputError("Give --first-stress: your guess at the stress where a quarter fail.")
    campaign = Campaign(**chosen)
    campaign.save(file)
    settings = campaign.settings
    show(
        as_json,
        {**asdict(settings), "warnings": list(filter(None, [gpd_for_metal(settings.model())]))},
        f"Started {file}: {counted(settings.stages, 'stage')} of "
        f"{counted(settings.specimens, 'specimen')}, for the stress at which "
        f"{percent(settings.alpha)} fail.",
        campaign.analysis.describe_priors(),
    )


def next_step(
    file: o.CampaignFile, engine: o.Engine = None, seed: o.Seed = None, as_json: o.Json = False
) -> None:
    """Say what to test next."""
    campaign = Campaign.open(file, engine=engine, seed=seed)
    with working():
        step = None if campaign.done else campaign.recommend()
    if step is None:
        nothing = dict.fromkeys(("stage", "stress", "weakened_to", "specimens"))
        data = {"done": True, **nothing, "warnings": campaign.file_warnings}
        show(as_json, data, "The campaign is done. See `status` and `report`, or `extend` it.")
    else:
        show(as_json, {"done": False, **asdict(step)}, *step_lines(step, campaign.settings.unit))


def _cut(text: str | None) -> Cut:
    if text is None:
        return Default.AS_RECOMMENDED
    try:
        return None if text.lower() in ("none", "ordinary") else float(text)
    except ValueError:
        raise InputError(f"--weakened-to takes a stress or none, not {text!r}.") from None


def _results(groups: list[Group], unit: str) -> str:
    failures, specimens = sum(g.failures for g in groups), sum(g.specimens for g in groups)
    text = f"{counted(failures, 'failure')} among {counted(specimens, 'specimen')}"
    if len(groups) > 1:
        return f"{text} in {len(groups):,} rows"
    cut = groups[0].weakened_to
    kind = "ordinary" if cut is None else f"weakened to {amount(cut, unit, 6)}"
    return f"{text} at {amount(groups[0].stress, unit, 6)}, {kind}"


def _table(
    campaign: Campaign, path: Path, cut: Cut, reading: dict[str, Any]
) -> tuple[list[Group], list[str]]:
    table, unit = read_trials(path, **reading), campaign.settings.unit
    tell(table.summary)
    if not same_unit(table.unit, unit):
        raise InputError(
            f"{path} is in {table.unit} but the campaign is in {unit}. Convert it first."
        )
    groups, asked = table.groups, campaign._pending(campaign._state()).weakened_to
    if not isinstance(cut, Default):
        if table.states_cuts:
            raise InputError(f"{path} has its own weakened_to column, so leave out --weakened-to.")
        groups = [replace(group, weakened_to=cut) for group in groups]
    elif asked is not None and not table.states_cuts:
        raise InputError(
            f"{path} does not say whether its specimens were weakened. "
            f"Give --weakened-to {cut_text(asked)} or --weakened-to none."
        )
    return groups, [*table.warnings, *filter(None, [flipped(Trials.of(groups))])]


def _doubts(campaign: Campaign, stress: float | None) -> list[str]:
    """Return warnings about an entry that is about to be made by hand."""
    state = campaign._state()
    (last, since), asked = state.advice, campaign._pending(state)
    if stress is None and sum(group.specimens for group in since) >= (last or asked).specimens:
        return ["The last step was already complete. If this repeats an entry, run `undo`."]
    if stress is not None and not 2 / 3 < stress / asked.stress < 1.5:
        return [
            f"{stress:g} is far from the {asked.stress:g} recommended. If mistyped, run `undo`."
        ]
    return []


@o.reads_table(o.TRIAL_OPTIONS)
def record(
    file: o.CampaignFile,
    reading: dict[str, Any],
    failures: Annotated[int | None, Option(help="How many failed.")] = None,
    specimens: Annotated[
        int | None, Option(help="How many were tested, if not as `next` said.")
    ] = None,
    stress: Annotated[
        float | None, Option(help="The stress applied, if not as `next` said.")
    ] = None,
    weakened_to: Annotated[
        str | None, Option(help="The cut, or none, if not as `next` said.")
    ] = None,
    specimen_id: Annotated[str, Option("--specimen-id", "--id", help="The specimen's name.")] = "",
    note: Annotated[str, Option(help="Free text to keep with the result.")] = "",
    close_stage: Annotated[
        bool, Option("--close-stage", help="End a stage that is short.")
    ] = False,
    source: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="Record a table.")
    ] = None,
    only_new: Annotated[bool, Option("--only-new", help="Skip rows already imported.")] = False,
    again: Annotated[bool, Option("--again", help="Accept a repeated table or id.")] = False,
    as_json: o.Json = False,
) -> None:
    """Record a result, or a table of them."""
    campaign, cut = Campaign.open(file), _cut(weakened_to)
    warnings, by_hand = campaign.file_warnings, o.given(specimens=specimens, stress=stress)
    if source is not None:
        if failures is not None or by_hand or specimen_id or note or close_stage:
            raise InputError(
                "--from takes the results from the table: give no other result with it."
            )
        groups, more = _table(campaign, source, cut, reading)
        groups = campaign.record_table(groups, source.name, again=again, only_new=only_new)
    elif failures is None or reading or only_new:
        raise InputError("Give either --failures, or --from TABLE with any options for reading it.")
    else:
        more = _doubts(campaign, stress)
        labels: dict[str, Any] = {"specimen_id": specimen_id, "note": note, "again": again}
        groups = [
            campaign.record(failures, weakened_to=cut, close_stage=close_stage, **by_hand, **labels)
        ]
    data = {"groups": list(map(vars, groups)), "warnings": [*warnings, *more]}
    show(as_json, data, f"Recorded {_results(groups, campaign.settings.unit)}")


def _entry_text(entry: dict[str, Any], unit: str) -> str:
    if entry["type"] == "results":
        source = f", from {entry['source']}" if entry.get("source") else ""
        return _results([Group(**group) for group in entry["groups"]], unit) + source
    if entry["type"] == "extend":
        return f"{counted(entry['stages'], 'more stage')}"
    if entry["type"] == "precision":
        return (
            f"finish at a precision of {percent(entry['precision'])}"
            if entry["precision"]
            else "run every stage"
        )
    return f"undo of entry {entry['undoes']}" if entry["type"] == "undo" else "a flaw calibration"


def undo(file: o.CampaignFile, as_json: o.Json = False) -> None:
    """Take back the last entry. It stays in the file, marked as undone."""
    campaign = Campaign.open(file)
    warnings, entry = campaign.file_warnings, campaign.undo()
    text = f"Took back entry {entry['line']}: {_entry_text(entry, campaign.settings.unit)}"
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
            _entry_text(e, unit) + " (undone)" * e["undone"],
        ]
        for e in entries
    ]
    parts = [
        trials_listing(stages, unit),
        Listing("Entries", ["Entry", "Time (UTC)", "What"], rows),
    ]
    data = {"groups": groups, "entries": entries, "warnings": campaign.file_warnings}
    show(as_json, data, *(parts if entries else ["Nothing is recorded yet."]))


def extend(
    file: o.CampaignFile,
    stages: Annotated[int, Option(help="Stages to add.")] = 1,
    as_json: o.Json = False,
) -> None:
    """Add stages to a campaign."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    campaign.extend(stages)
    total = campaign._state().total_stages
    show(as_json, {"stages": total, "warnings": warnings}, f"The campaign now has {total} stages.")


def finish(
    file: o.CampaignFile,
    precision: Annotated[float, Option(help="Such as 0.03 for 3%; 0 runs every stage.")],
    as_json: o.Json = False,
) -> None:
    """Finish after any stage that brings the lower bound this close to the estimate."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    campaign.finish_at(precision or None)
    text = _entry_text({"type": "precision", "precision": precision}, "")
    show(
        as_json,
        {"precision": precision or None, "warnings": warnings},
        f"The campaign will {text}.",
    )
