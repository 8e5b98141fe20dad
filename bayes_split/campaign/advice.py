"""From a campaign's state to the step that the lab is given."""

from dataclasses import replace

from bayes_split.analysis import cautions
from bayes_split.campaign.state import State
from bayes_split.design.direct import direct_step
from bayes_split.design.flaws import FlawCurve
from bayes_split.design.splitting import splitting_step
from bayes_split.inference.posterior import Posterior
from bayes_split.records import Step
from bayes_split.sampling.diagnostics import sampler_warning
from bayes_split.sequential import remainder


def next_step(state: State, posterior: Posterior) -> Step:
    """Return the design's next group, or the rest of a group that is under way."""
    design = direct_step if state.settings.design == "direct" else splitting_step
    fresh = design(state.settings, state.progress, posterior.thinned)
    last, since = state.advice
    rest = remainder(last, since) if last is not None and since else None
    if rest is None or (rest.stage, rest.weakened_to) != (fresh.stage, fresh.weakened_to):
        return fresh
    if any((g.stress, g.weakened_to) != (rest.stress, rest.weakened_to) for g in since):
        return fresh
    # Spare the lab a new setting, unless the results so far show that the aim was poor.
    held, aimed = (posterior.predictive_share(s.stress, s.weakened_to) for s in (rest, fresh))
    return rest if aimed / 2 <= held <= aimed * 2 else fresh


def with_prediction(step: Step, posterior: Posterior) -> Step:
    """Add the share predicted to fail, and any warning that bears on the prediction."""
    shares = posterior.shares(step.stress, step.weakened_to)
    low, high = posterior.quantile(shares, [0.05, 0.95]).tolist()
    found = [sampler_warning(posterior.diagnostics), cautions.gpd_for_metal(posterior.model)]
    return replace(
        step,
        predicted_share=float(posterior.weights @ shares),
        predicted_interval=(low, high),
        warnings=(*step.warnings, *filter(None, found)),
    )


def with_flaw(step: Step, posterior: Posterior, curve: FlawCurve) -> Step:
    """Add the flaw whose median strength is the median of the weakened law."""
    size, low, high = curve.size(posterior.predictive_stress(0.5, step.weakened_to))
    warnings = (*step.warnings, *curve.warnings, *filter(None, [curve.outside(size)]))
    return replace(step, flaw_size=size, flaw_interval=(low, high), warnings=warnings)
