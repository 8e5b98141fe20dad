"""The splitting design of Broniatowski & Miranda (2026), steered by the posterior.

Each stage tests specimens weakened to a cut, at the stress where a share p of them is predicted to
fail. p is re-aimed so that the last stage lands on alpha. A stage spent at one guessed stress can
see no failure, after which a campaign walks past the tail and ends confident and unsafe. So a stage
opens with pilots, and its cut is solved again from the updated posterior.
"""

import numpy as np

from bayes_split.campaign.design.gain import most_informative
from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.design.search import search_range
from bayes_split.campaign.settings import Settings
from bayes_split.core.records import Group, Step
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials

LEAST_SHARE, MOST_SHARE = 0.1, 0.5
#: The first stress is the engineer's guess at this point.
FIRST_SHARE = 0.25


def stage_share(alpha: float, share_at_cut: float, stages_left: int) -> float:
    """Return the conditional share that, repeated over the stages left, lands on alpha."""
    share = (alpha / max(share_at_cut, 1e-300)) ** (1 / max(stages_left, 1))
    return min(max(share, LEAST_SHARE), MOST_SHARE)


def _aimed_share(settings: Settings, posterior: Posterior, cut: float | None, stage: int) -> float:
    alpha = settings.question.specimen_share
    if stage > settings.stages:
        return stage_share(alpha, 1.0, settings.stages)
    at_cut = 1.0 if cut is None else float(posterior.quantile(posterior.shares(cut), 0.5))
    return stage_share(alpha, at_cut, settings.stages - stage + 1)


def _stress_for(share: float, posterior: Posterior, cut: float | None) -> float:
    """Return the posterior-predictive quantile, among specimens with this cut."""
    return max(posterior.predictive_stress(share, cut), (cut or 0) / 1000)


def _weakest_rung(settings: Settings, posterior: Posterior) -> float | None:
    """Return the cut for a stage beyond the plan: the rung most worth testing again."""
    shares = settings.question.specimen_share ** (
        np.arange(1, settings.stages + 1) / settings.stages
    )
    stress = np.array([posterior.predictive_stress(share) for share in shares])
    cuts = np.concatenate([[np.inf], stress[:-1]])
    best = most_informative(posterior, stress, cuts, settings.specimens)
    return float(cuts[best]) if best else None


def _new_cut(settings: Settings, progress: Progress, posterior: Posterior) -> float | None:
    trials, last = Trials.of(progress.groups), progress.groups[-1]
    if not trials.marked.any() and not trials.overlap:
        return None
    if progress.stage > settings.stages:
        cut = _weakest_rung(settings, posterior)
    elif settings.textbook:
        return last.stress
    else:
        share = _aimed_share(settings, posterior, last.weakened_to, progress.stage - 1)
        cut = _stress_for(share, posterior, last.weakened_to)
    return None if cut is None else settings.on_grid(cut)


def _cut_above(stress: float, settings: Settings, posterior: Posterior) -> float | None:
    """Return a cut under which about a quarter fail at a stress that the rig cannot go below."""
    share = 4 * float(posterior.quantile(posterior.shares(stress), 0.5))
    if share >= MOST_SHARE:
        return None
    log_cuts = posterior.law.log_quantile(np.log(max(share, 1e-300)))
    cut = float(posterior.model.stress(posterior.quantile(log_cuts, 0.5)))
    return max(settings.on_grid(cut), stress + (settings.resolution or 1e-6 * stress))


def _size(settings: Settings, progress: Progress) -> tuple[int, bool]:
    """Return the specimens to test, and whether they are a pilot.

    Pilots of a quarter of the stage go on until one stress has shown both outcomes.
    """
    left = progress.room
    quarter, tested = max(round(settings.specimens / 4), 1), progress.size - left
    trials = Trials.of(progress.current)
    aimed = tested >= quarter and ((trials.failures > 0) & (trials.runouts > 0)).any()
    size = quarter - tested if tested < quarter else quarter
    if settings.textbook or aimed or left < 2 * size:
        return left, False
    return size, True


def _rest_of_batch(current: list[Group], settings: Settings) -> bool:
    """Whether the stage's weakened batch can still be tested below its cut."""
    return bool(current) and (current[-1].weakened_to or np.inf) > settings.on_rig(0.0)


def _probe(
    settings: Settings, posterior: Posterior, cut: float, aimed: float, left: int
) -> tuple[float, int]:
    """Return a stress and a count for a batch whose cut is in doubt: the ladder's, or higher."""
    quarter = max(round(settings.specimens / 4), 1)
    size = left if left < 2 * quarter else quarter
    nearer = [posterior.predictive_stress(share, cut) for share in posterior.model.batches.probes]
    stress = np.array([aimed, *nearer])
    return float(stress[most_informative(posterior, stress, np.full(len(stress), cut), size)]), size


def _too_high(posterior: Posterior, stress: float, cut: float | None) -> bool:
    """Whether a run-out is impossible at this stress."""
    above = np.nextafter([stress], np.inf)
    return not posterior.model.batches.usable(above, np.array([cut or np.inf]))[0]


def splitting_step(settings: Settings, progress: Progress, posterior: Posterior) -> Step:
    """Return the next group of a splitting campaign."""
    size, pilot = _size(settings, progress)
    if not progress.groups:
        return Step(
            1, settings.on_rig(settings.first_stress), None, size, pilot, aimed_share=FIRST_SHARE
        )
    current, posterior = progress.current, posterior.thin()
    if current and settings.textbook:
        return Step(progress.stage, current[-1].stress, current[-1].weakened_to, size)
    same_batch = _rest_of_batch(current, settings)
    cut = current[-1].weakened_to if same_batch else _new_cut(settings, progress, posterior)
    share = _aimed_share(settings, posterior, cut, progress.stage)
    wanted = _stress_for(share, posterior, cut)
    if cut is not None and same_batch and posterior.model.batches.probes:
        wanted, size = _probe(settings, posterior, cut, wanted, progress.left)
        pilot, share = size < progress.left, posterior.predictive_share(wanted, cut)
    wanted = float(np.clip(wanted, *search_range(settings, progress.groups)))
    stress = settings.on_rig(wanted)
    if cut is not None and _too_high(posterior, stress, cut):
        stress = settings.next_level(cut, -1)
    warnings = settings.beyond_rig(wanted, stress)
    if cut is not None and not same_batch:
        # Where the rig cannot reach the stress that suits the cut, the cut is made to suit it.
        coarse = (
            settings.levels
            and not LEAST_SHARE < posterior.predictive_share(stress, cut) < MOST_SHARE
        )
        if coarse or _too_high(posterior, stress, cut) or wanted < settings.limits[0]:
            cut = _cut_above(stress, settings, posterior)
    return Step(progress.stage, stress, cut, size, pilot, warnings=warnings, aimed_share=share)
