"""Does a curve fit its lives?

Each life becomes the normal score of its place in the fitted law; a run-out gets a random place
beyond its own. Under one posterior draw of a true curve these are standard normal (Johnson 2007),
so the usual tests apply. Each test's median p-value over the draws decides.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.wording import amount

#: The median of many p-values errs towards passing, so false alarms are well below this.
_LEVEL = 0.025
_MOST_BANDS = 8


class Tested(NamedTuple):
    """Each specimen's stress, and whether its life is known or it was stopped."""

    stress: Array
    failed: Array
    unit: str


def normal_scores(survival: Array) -> Array:
    return -special.ndtri(survival.clip(1e-15, 1 - 1e-15))


def _bands(stress: Array) -> list[Array]:
    """Return the specimens in rising bands of whole stress levels, a few at least in each."""
    least, bands = max(3, len(stress) // (2 * _MOST_BANDS)), [np.array([], dtype=int)]
    for level in np.unique(stress):
        if len(bands[-1]) >= least:
            bands.append(np.array([], dtype=int))
        bands[-1] = np.r_[bands[-1], np.flatnonzero(stress == level)]
    if len(bands) > 1 and len(bands[-1]) < 2:
        bands[-2:] = [np.concatenate(bands[-2:])]
    return bands


def _span(lives: Tested, rows: Array) -> str:
    low, high = lives.stress[rows].min(), lives.stress[rows].max()
    if low == high:
        return amount(high, lives.unit)
    return f"{amount(low)} to {amount(high, lives.unit)}"


def _by_level(lives: Tested, scores: Array, bands: list[Array]) -> str | None:
    means = np.array([scores[rows].sum(axis=0) / math.sqrt(len(rows)) for rows in bands])
    if np.median(special.chdtrc(len(bands), (means**2).sum(axis=0))) > _LEVEL:
        return None
    worst = int(np.abs(means.mean(axis=1)).argmax())
    way = "longer" if means[worst].mean() > 0 else "shorter"
    return (
        "The curve does not fit: it misses whole stress levels. At "
        f"{_span(lives, bands[worst])}, lives are {way} than it says."
    )


def _by_scatter(lives: Tested, scores: Array, bands: list[Array]) -> str | None:
    """Compare the scatter within the lower bands with that within the upper ones."""
    if len(bands) < 2:
        return None
    halves = bands[: len(bands) // 2], bands[len(bands) // 2 :]
    freedom = [sum(len(rows) - 1 for rows in half) for half in halves]
    low, high = (
        sum(scores[rows].var(axis=0) * len(rows) for rows in half) / count + 1e-12
        for half, count in zip(halves, freedom)
    )
    below = special.fdtr(freedom[0], freedom[1], low / high)
    if np.median(2 * np.minimum(below, 1 - below)) > _LEVEL:
        return None
    ratio = math.sqrt(np.median(low / high))
    wider = _span(lives, np.concatenate(halves[ratio < 1]))
    return (
        f"The curve does not fit: scatter changes with stress. At {wider}, it is "
        f"{amount(max(ratio, 1 / ratio), digits=2)} times that elsewhere, beyond what the curve "
        "allows for, so its lower curve is unsafe there."
    )


def misfits(lives: Tested, survival: Array) -> list[str]:
    """Return what is wrong, from each specimen's chance (rows) of outliving its test, by draw."""
    further = np.where(lives.failed[:, None], 1, np.random.default_rng(0).random(survival.shape))
    scores, bands = normal_scores(survival * further), _bands(lives.stress)
    return list(filter(None, [test(lives, scores, bands) for test in (_by_level, _by_scatter)]))
