"""From a campaign's state to the step that the lab is given."""

from dataclasses import replace

from bayes_split.analysis import cautions
from bayes_split.analysis.findings import NO_SURVEY, about_batches
from bayes_split.batches.trials import Trials
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.state import State
from bayes_split.design.direct import direct_step
from bayes_split.design.flaws import fit_flaws
from bayes_split.design.selection import selection_step
from bayes_split.design.settings import STANDARD
from bayes_split.design.splitting import splitting_step
from bayes_split.inference.posterior import Posterior
from bayes_split.records import Group, Step
from bayes_split.sampling.diagnostics import sampler_warning


def _fresh(state: State, posterior: Posterior) -> Step:
    settings = state.settings
    if settings.design in STANDARD:
        from bayes_split.design.standard import standard_step

        return standard_step(settings, state.progress)
    if settings.survey:
        return selection_step(settings, state.progress, posterior, state.lost)
    design = direct_step if settings.design == "direct" else splitting_step
    return design(settings, state.progress, posterior)


def next_step(state: State, posterior: Posterior) -> Step:
    """Return the design's next group, or the rest of a group that is under way."""
    rest, since, marks = state.pending, state.advice[1], posterior.model.batches.marks_of
    as_advised = rest is not None and rest.stage == state.progress.stage
    if rest is not None and as_advised and state.settings.survey:
        # The lab has picked or machined these. They stay, while their result is still in doubt.
        share = posterior.predictive_share(rest.stress, marks(rest))
        if state.standing[-1]["type"] != "flaws" and (not since or 0.005 < share < 0.95):
            return _within_stage(rest, state.progress.left or rest.specimens)
    fresh = _fresh(state, posterior)
    if rest is None or not (since and as_advised) or state.settings.survey:
        return fresh
    settings = {(one.stress, one.weakened_to) for one in since} | {(rest.stress, fresh.weakened_to)}
    if settings != {(rest.stress, rest.weakened_to)}:
        return fresh
    # Spare the lab a new setting, unless the results so far show that the aim was poor.
    held, aimed = (posterior.predictive_share(s.stress, marks(s)) for s in (rest, fresh))
    return rest if aimed / 2 <= held <= aimed * 2 else fresh


def _within_stage(step: Step, left: int) -> Step:
    parts = step.parts and step.parts[:left]
    return replace(step, specimens=min(step.specimens, left), parts=parts)


def with_prediction(step: Step, posterior: Posterior, trials: Trials) -> Step:
    """Add the share predicted to fail, and any warning that bears on the prediction."""
    shares = posterior.shares(step.stress, posterior.model.batches.marks_of(step))
    low, high = posterior.quantile(shares, [0.05, 0.95]).tolist()
    found = [
        sampler_warning(posterior.diagnostics),
        cautions.gpd_for_metal(posterior.model),
        *about_batches(posterior, trials).urgent,
    ]
    return replace(
        step,
        predicted_share=float(posterior.weights @ shares),
        predicted_interval=(low, high),
        warnings=(*step.warnings, *filter(None, found)),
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
