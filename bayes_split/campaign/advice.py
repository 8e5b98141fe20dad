"""From a campaign's state to the step that the lab is given."""

from dataclasses import replace

from bayes_split.analysis.findings.batches import NO_SURVEY
from bayes_split.analysis.findings.model_fit import gpd_for_metal
from bayes_split.analysis.findings.readings import looks_flipped
from bayes_split.campaign.design.direct import direct_step
from bayes_split.campaign.design.flaws import fit_flaws
from bayes_split.campaign.design.search import search_way, tidied, why_so_far
from bayes_split.campaign.design.selection import selection_step
from bayes_split.campaign.design.splitting import splitting_step
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.state import State
from bayes_split.core.messages import S
from bayes_split.core.names import STANDARD
from bayes_split.core.records import Group, Step
from bayes_split.core.sequential import remainder
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import sampler_warning
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

_POOR_AIM = (
    "The results so far show that this group was poorly aimed. If the rest are not on the rig "
    f"yet, ask for a new stress with {S.aim_again}."
)

_CORRECTED = (
    "A result was corrected after this advice was given. If its specimens are not on the rig yet, "
    f"ask for a new stress with {S.aim_again}."
)


def _designed(state: State, posterior: Posterior) -> Step:
    settings = state.settings
    if settings.design in STANDARD:
        from bayes_split.campaign.design.standard.replay import standard_step

        return standard_step(settings, state.progress)
    if settings.survey:
        return selection_step(settings, state.progress, posterior, state.lost)
    design = direct_step if settings.design == "direct" else splitting_step
    return design(settings, state.progress, posterior)


def _new_step(state: State, posterior: Posterior) -> Step:
    settings, groups = state.settings, state.progress.groups
    step = state.of_its_kind(_designed(state, posterior))
    if settings.design in STANDARD:
        return step
    step = tidied(settings, groups, step, posterior)
    return replace(step, warnings=(*step.warnings, *why_so_far(settings, groups, step)))


def first_step(state: State, model: StrengthModel) -> Step:
    """Return the step that a campaign starts with, which needs no sampling."""
    return _new_step(State(state.settings), fast.centre(model))


def under_way(state: State, model: StrengthModel) -> Step | None:
    """Return what is left of the group that the lab was given, which may be on the rig."""
    last, since = state.advice
    if last is None and since:
        # The first group needs no asking: `record` defaults to it.
        first = first_step(state, model)
        last = first if first.measured or all(g.stress == first.stress for g in since) else None
    rest = last and remainder(last, since, state.lost)
    if rest is None or rest.stage != state.progress.stage:
        return None
    left = state.progress.left or rest.specimens
    return replace(
        rest, specimens=min(rest.specimens, left), parts=rest.parts and rest.parts[:left]
    )


def needs_sampling(state: State, model: StrengthModel, aim_again: bool) -> bool:
    """Whether the posterior chooses the next step. If not, the fast engine gives its prediction."""
    settings = state.settings
    if settings.design in STANDARD:
        return False
    if not aim_again and under_way(state, model):
        return not state.advice[1] and (state.advised or {}).get("engine") != "fast"
    by_outcomes = settings.design == "direct" and not (settings.life or settings.measured)
    return not (by_outcomes and search_way(settings, state.progress.groups))


def next_step(state: State, posterior: Posterior, aim_again: bool = False) -> Step:
    """Return the rest of the group that is under way, or else the design's next group."""
    rest = None if aim_again else under_way(state, posterior.model)
    if rest is None:
        return _new_step(state, posterior)
    if not state.advice[1]:
        fresh = _new_step(state, posterior)  # the same step, with what the rig's limits did to it
        if replace(fresh, warnings=()) == rest:
            return fresh
        since = state.standing[state.standing.index(state.advised) :] if state.advised else []
        corrected = any(entry["type"] == "correction" for entry in since)
        return replace(rest, warnings=(_CORRECTED,)) if corrected else rest
    if rest.measured:
        return rest
    share = posterior.predictive_share(rest.stress, posterior.model.batches.marks_of(rest))
    failed = {group.failures / group.specimens for group in state.advice[1]}
    tested = sum(group.specimens for group in state.advice[1])
    poor = not 0.005 < share < 0.95 or (failed == {1} and tested >= 3 and share > 0.7)
    return replace(rest, warnings=(_POOR_AIM,)) if poor and not rest.life else rest


def with_prediction(step: Step, posterior: Posterior, trials: Trials) -> Step:
    """Add the share predicted to fail, and any warning that bears on the prediction."""
    shares = posterior.shares(step.stress, posterior.model.batches.marks_of(step))
    low, high = posterior.quantile(shares, [0.05, 0.95]).tolist()
    warnings = [
        sampler_warning(posterior.diagnostics),
        gpd_for_metal(posterior.model),
        looks_flipped(posterior, trials),
    ]
    if step.measured:
        return replace(step, warnings=(*step.warnings, *filter(None, warnings)))
    return replace(
        step,
        predicted_share=float(posterior.weights @ shares),
        predicted_interval=(low, high),
        warnings=(*step.warnings, *filter(None, warnings)),
    )


def with_flaw(step: Step, posterior: Posterior, calibration: Entry) -> Step:
    """Add the flaw whose median strength is that of the weakened law, and what it is worth."""
    step = replace(step, warnings=(NO_SURVEY, *step.warnings))
    if step.weakened_to is None:
        return step
    curve = fit_flaws(calibration["sizes"], [Group(**group) for group in calibration["groups"]])
    size, low, high = curve.size(posterior.predictive_stress(0.5, step.weakened_to))
    warnings = (*step.warnings, *curve.warnings, *filter(None, [curve.outside(size)]))
    return replace(step, flaw_size=size, flaw_interval=(low, high), warnings=warnings)
