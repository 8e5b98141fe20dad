"""A campaign's state in the forms that an analysis takes."""

from collections.abc import Iterable
from dataclasses import replace

from bayes_split.analysis.recipe import Values, recipe_of
from bayes_split.campaign.ledger import stored
from bayes_split.campaign.state import State
from bayes_split.tables import TrialTable


def campaign_recipe(state: State) -> Values:
    """Return the settings as they now stand, with the parts lost and the failures voided."""
    changed = {
        "cut_error": state.cut_error,
        "required": state.required,
        "share_of_risk": None if state.required is None else state.share_of_risk,
        "lost": state.lost_at,
        "void_failures": [stored(replace(group, note="")) for group in state.voided_failures],
    }
    return recipe_of(vars(state.settings) | changed, state.batches)


def campaign_table(state: State, recipe: Values, warnings: Iterable[str]) -> TrialTable:
    """Return a campaign's evidence as its export would be read. Stage 0 is a flaw calibration."""
    stages = [state.calibration, *state.progress.stages]
    numbers = [number for number, stage in enumerate(stages) for _ in stage]
    groups = [group for stage in stages for group in stage]
    return TrialTable(
        groups,
        state.settings.unit,
        summary="",
        warnings=tuple(warnings),
        settings=recipe | {"share_of_risk": state.share_of_risk},
        stages=numbers,
        places=[*["the calibration"] * len(state.calibration), *state.places],
    )
