"""A campaign's state in the forms that an analysis takes."""

from collections.abc import Sequence

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.recipe import recipe_of, settings_in
from bayes_split.campaign.state import State
from bayes_split.tables import TrialTable


def campaign_evidence(state: State, warnings: Sequence[str] = ()) -> Evidence:
    """Return the results that stand, with the settings as they now are."""
    settings = state.settings
    changed = {"cut_error": state.cut_error, "required": state.required}
    return Evidence(
        stages=state.progress.stages,
        calibration=state.calibration,
        unit=settings.unit,
        cycle=state.cycle,
        firing=settings.firing,
        places=state.places,
        warnings=[*warnings, *state.imported_alarms],
        accepted=state.accepted,
        is_of_a_campaign=True,
        looks=state.looks,
        lost=state.lost_at,
        voided_failures=state.voided_failures,
        settings=settings_in(vars(settings) | changed, state.batches),
    )


def campaign_table(state: State, warnings: Sequence[str]) -> TrialTable:
    """Return a campaign's evidence as its export would be read. Stage 0 is a flaw calibration."""
    evidence = campaign_evidence(state)
    stages = [evidence.calibration, *evidence.stages]
    lines = [result.place[0] for result in state.results if not result.void]
    return TrialTable(
        evidence.groups,
        evidence.unit,
        summary="",
        warnings=tuple(warnings),
        cycles=[group.cycles or 0.0 for group in evidence.groups],
        cycles_name="cycles",
        rows=[*[0] * len(evidence.calibration), *lines],
        settings=recipe_of(evidence),
        stages=[number for number, stage in enumerate(stages) for _ in stage],
        places=evidence.places_of_groups,
        **vars(evidence.cycle),
    )
