"""A fitted curve's misfits, and the single results that are far out of line."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bayes_split.analysis.residuals import Tested, misfits, normal_scores
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.wording import amount
from bayes_split.life.curves.lives import Lives
from bayes_split.life.em import basquin_ml

_STRAY_LEVEL = 0.02
_MOST_STRAYS = 3


class Fitted(Protocol):
    lives: Lives

    def log_survival(self, stress: Array, cycles: Array, every: int = 1) -> Array: ...

    def refitted(self, lives: Lives) -> "Fitted": ...


@dataclass(frozen=True)
class Findings:
    """Sentences on the curve and on single results; and whether those explain all the misfit."""

    misfits: list[str]
    strays: list[str]
    otherwise_sound: bool


def _survivals(fit: Fitted, lives: Lives) -> Array:
    return np.exp(fit.log_survival(lives.stress[:, None], lives.cycles[:, None], every=5))


def residuals(fit: Fitted) -> Array:
    """Return each life's normal score. A run-out's is the least that it can be."""
    return normal_scores(_survivals(fit, fit.lives).mean(axis=1))


def _misfits(fit: Fitted) -> list[str]:
    lives = fit.lives
    return misfits(Tested(lives.stress, lives.failed, lives.unit), _survivals(fit, lives))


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
            without = fit.refitted(lives.only(np.arange(size) != worst))
        except InputError:  # too few lives would be left
            break
        if _chances(without, lives)[worst] * size > _STRAY_LEVEL:
            break
        strays.append(_stray(lives, worst, residuals(rest)[worst] > 0, without.lives))
        rest = without
    found = _misfits(fit)
    return Findings(found, strays, not (_misfits(rest) if strays else found))
