"""Splitting with a survey: choose both the specimens and the stress.

The first stage takes a fair sample. After it the batches offer a few choices, such as bands of rank
or sizes of flaw. Each is tried at several posterior-predictive quantiles of its own strength, and
the pair that is expected to sharpen the answer most is advised.

A reading that is in doubt is tried on its weakest-looking parts. If it proves poor, the tests go
back to fair samples: by such a reading the weakest parts may even look good, as dense timber has
the knots.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from bayes_split.campaign.design.direct import ordinary_stress
from bayes_split.campaign.design.gain import gains, measuring_gain
from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.design.search import search_range
from bayes_split.campaign.settings import Settings
from bayes_split.core.arrays import Array
from bayes_split.core.records import Step
from bayes_split.inference.posterior import Posterior
from bayes_split.model.as_trials import have_lives
from bayes_split.model.batches.base import Offer
from bayes_split.model.trials import Trials

#: The shares of a group that may be predicted to fail.
_SHARES = np.array([0.015, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4, 0.5, 0.62, 0.75])
#: Stresses at which more of all parts fail speak of the tail only through the family: not advised.
_HIGHEST_SHARE = 0.3
#: The share of all parts that fail where a doubtful reading is put to the test.
_TRIAL_SHARE = 0.08
_DRAWS, _GRID, _MARKS = 512, 20, 3


def _size(settings: Settings, progress: Progress) -> int:
    usual = min(math.ceil(settings.specimens / 2), max(10, math.ceil(settings.specimens / 5)))
    return min(settings.group_size or usual, progress.room)


def _stresses(posterior: Posterior, highest_share: float) -> Array:
    """Return rising stresses, from well below the allowable one."""
    scores = np.linspace(
        special.ndtri(posterior.model.question.specimen_share / 30),
        special.ndtri(highest_share),
        _GRID,
    )
    log_stresses = posterior.law.log_quantile(special.log_ndtr(scores)[:, None])
    return posterior.model.stress(np.median(log_stresses, axis=1))


def _few_marks(offer: Offer) -> Array:
    count = min(len(offer.marks), _MARKS)
    return offer.marks[((np.arange(count) + 0.5) / count * len(offer.marks)).astype(int)]


def _best(posterior: Posterior, offer: Offer, grid: Array, size: int) -> tuple[float, float]:
    """Return the gain and the stress of an offer's best predictive quantile."""
    marks = _few_marks(offer)
    gain, predicted = gains(posterior, grid, np.tile(marks, (len(grid), 1)), size, trim=0.02)
    logits = special.logit(np.maximum.accumulate(predicted).clip(1e-12, 1 - 1e-12))
    places = np.interp(special.logit(_SHARES), logits, np.arange(len(grid)))
    place = places[np.argmax(np.interp(places, np.arange(len(grid)), gain))]
    found = (np.interp(place, np.arange(len(grid)), values) for values in (gain, np.log(grid)))
    return float(next(found)), math.exp(next(found))


def selection_step(
    settings: Settings, progress: Progress, posterior: Posterior, lost: Sequence[str] = ()
) -> Step:
    """Return the next group of a campaign with a survey. `lost` parts are never advised."""
    groups, size, posterior = progress.groups, _size(settings, progress), posterior.thin(_DRAWS)
    timed = settings.life and any(have_lives(groups))
    mixed = Trials.of(groups).mixed or settings.measured or timed
    law = posterior.law if progress.stage > 1 and mixed else None
    model, standing = posterior.model, "useful"
    if law is not None and not settings.measured:
        log_stress = model.log_ratio(np.array([group.stress for group in groups]))
        standing = model.batches.standing(groups, law, log_stress)
    used = [*lost, *(group.specimen_id for group in groups)]
    rng = np.random.default_rng([settings.seed, len(used)])
    offers = model.batches.offers(
        used, size, None if standing == "poor" else law, rng, settings.reject
    )
    offer, wanted = offers[0], settings.first_stress
    if settings.measured:
        grid = _stresses(posterior, _HIGHEST_SHARE)[1::2]
        offer = max(
            offers, key=lambda offer: measuring_gain(posterior, grid, _few_marks(offer), size)
        )
        expected = posterior.predictive_stress(0.5, _few_marks(offer))
        return Step(progress.stage, expected, None, len(offer.marks), parts=offer.parts)
    if law is not None and (
        required := model.batches.required(groups, model.question.specimen_share)
    ):
        offer, wanted = required, posterior.predictive_stress(0.5, required.marks)
    elif standing == "untried":
        wanted = float(posterior.as_tested(alpha=_TRIAL_SHARE).allowable(0.5))
    elif mixed and (law is None or standing == "poor"):
        wanted = ordinary_stress(settings, groups, posterior, size)
    elif groups:
        grid = _stresses(posterior, _HIGHEST_SHARE if mixed else 0.75)
        found = [_best(posterior, offer, grid, size) for offer in offers]
        offer, (_, wanted) = max(zip(offers, found), key=lambda pair: pair[1][0])
        wanted = float(np.clip(wanted, *search_range(settings, groups)))
    stress = settings.on_rig(wanted)
    return Step(
        progress.stage,
        stress,
        None,
        size if offer.parts is None else len(offer.parts),
        flaw_size=offer.flaw_size,
        warnings=settings.beyond_rig(wanted, stress),
        parts=offer.parts,
    )
