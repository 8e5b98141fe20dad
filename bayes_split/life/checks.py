"""Does a curve fit its lives?

Each life becomes the normal score of its place in the fitted law; a run-out gets a random place
beyond its own. Under one posterior draw of a true curve these are standard normal (Johnson 2007),
so the usual tests apply. Each test's median p-value over the draws decides.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from bayes_split.curves.lives import Lives
from bayes_split.errors import InputError
from bayes_split.families.ops import Array
from bayes_split.life.em import basquin_ml
from bayes_split.wording import amount

#: The median of many p-values errs towards passing, so false alarms are well below these.
_LEVEL, _STRAY_LEVEL = 0.025, 0.02
_MOST_STRAYS = 3
_MOST_BANDS = 8


class Fitted(Protocol):
    lives: Lives

    def _log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array: ...

    def _on(self, lives: Lives) -> "Fitted": ...


@dataclass(frozen=True)
class Findings:
    """Sentences on the curve and on single results; and whether those explain all the misfit."""

    misfits: list[str]
    strays: list[str]
    otherwise_sound: bool


def _survivals(fit: Fitted, lives: Lives) -> Array:
    return np.exp(fit._log_survival(lives.stress[:, None], lives.cycles[:, None], every=5))


def _scores(survival: Array) -> Array:
    return -special.ndtri(survival.clip(1e-15, 1 - 1e-15))


def residuals(fit: Fitted) -> Array:
    """Return each life's normal score. A run-out's is the least that it can be."""
    return _scores(_survivals(fit, fit.lives).mean(axis=1))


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


def _span(lives: Lives, rows: Array) -> str:
    low, high = lives.stress[rows].min(), lives.stress[rows].max()
    return f"{f'{amount(low)} to ' * int(low < high)}{amount(high, lives.unit)}"


def _by_level(lives: Lives, scores: Array, bands: list[Array]) -> str | None:
    means = np.array([scores[rows].sum(axis=0) / math.sqrt(len(rows)) for rows in bands])
    if np.median(special.chdtrc(len(bands), (means**2).sum(axis=0))) > _LEVEL:
        return None
    worst = int(np.abs(means.mean(axis=1)).argmax())
    way = "longer" if means[worst].mean() > 0 else "shorter"
    return (
        "The curve does not fit: it misses whole stress levels. At "
        f"{_span(lives, bands[worst])}, lives are {way} than it says."
    )


def _by_scatter(lives: Lives, scores: Array, bands: list[Array]) -> str | None:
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


def _misfits(fit: Fitted) -> list[str]:
    lives, survival = fit.lives, _survivals(fit, fit.lives)
    further = np.where(lives.failed[:, None], 1, np.random.default_rng(0).random(survival.shape))
    scores, bands = _scores(survival * further), _bands(lives.stress)
    return list(filter(None, [test(lives, scores, bands) for test in (_by_level, _by_scatter)]))


def _chances(fit: Fitted, lives: Lives) -> Array:
    """Return the two-sided chance of a result as far out as each."""
    survival = _survivals(fit, lives).mean(axis=1)
    return 2 * np.where(lives.failed, np.minimum(survival, 1 - survival), survival)


def _stray(lives: Lives, index: int, long: bool, others: Lives) -> str:
    line = basquin_ml(others)
    return (
        f"The result in row {lives.row[index]} ({amount(lives.cycles[index], digits=6)} "
        f"{lives.cycles_name} at {amount(lives.stress[index], lives.unit)}) is far "
        f"{'longer' if long else 'shorter'} than the others predict. It is included; without it a "
        f"straight line has slope {-line.b:.2f} and sigma {line.sigma:.3f}. Check the entry and "
        "the specimen."
    )


def examine(fit: Fitted) -> Findings:
    """Test the levels and the scatter, then judge the worst results by a fit without them."""
    rest, strays = fit, []
    for _ in range(_MOST_STRAYS):
        lives, chances = rest.lives, _chances(rest, rest.lives)
        worst, size = int(chances.argmin()), len(chances)
        # One result among few drags the curve towards itself, so a mild doubt earns a refit.
        if chances[worst] > min(20 / size**2, 0.2) + _STRAY_LEVEL / size:
            break
        try:
            without = fit._on(lives.only(np.arange(size) != worst))
        except InputError:  # too few lives would be left
            break
        if _chances(without, lives)[worst] * size > _STRAY_LEVEL:
            break
        strays.append(_stray(lives, worst, residuals(rest)[worst] > 0, without.lives))
        rest = without
    misfits = _misfits(fit)
    return Findings(misfits, strays, not (_misfits(rest) if strays else misfits))
