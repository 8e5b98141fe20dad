"""Maximum likelihood by EM, with run-outs censored: one Basquin line, and the thesis's two."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, positive
from bayes_split.core.messages import S
from bayes_split.families.ops import NUMPY
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.single import line_terms

_MOST_ROUNDS = 2000
#: A mode may not shrink onto a few points, where the likelihood has no top.
_LEAST_SIGMA = 0.02


@dataclass(frozen=True)
class Line:
    """log N = a + b log S, with normal scatter `sigma`; natural logarithms."""

    a: float
    b: float
    sigma: float

    def log_median(self, stress: Array) -> Array:
        return self.a + self.b * np.log(stress)

    def minus_three_sigma(self, stress: Array) -> Array:
        """Return the life that the mean - 3 sigma rule allows."""
        return np.exp(self.log_median(stress) - 3 * self.sigma)


@dataclass(frozen=True)
class TwoLines:
    """The mixture. A life is short with probability expit((S - even_stress) / width)."""

    short: Line
    long: Line
    even_stress: float
    width: float
    #: Each specimen's probability of belonging to the short mode.
    membership: Array
    log_likelihood: float
    converged: bool


def _terms(line: Line, lives: Lives) -> tuple[Array, Array]:
    return line_terms(np.log(lives.cycles), line.log_median(lives.stress), line.sigma, NUMPY)


def _refit(line: Line | None, lives: Lives, weights: Array) -> Line:
    """One EM step: least squares, with each run-out at its expected life beyond the stop."""
    log_life, variance = np.log(lives.cycles), np.zeros(len(weights))
    if line is not None:
        centre = line.log_median(lives.stress)
        z, hazard = (
            (log_life - centre) / line.sigma,
            np.exp(np.subtract(*_terms(line, lives))) * line.sigma,
        )
        log_life = np.where(lives.failed, log_life, centre + line.sigma * hazard)
        variance = np.where(lives.failed, 0, line.sigma**2 * (1 + z * hazard - hazard**2))
    b, a = np.polyfit(np.log(lives.stress), log_life, 1, w=np.sqrt(weights + 1e-12))
    squares = (log_life - a - b * np.log(lives.stress)) ** 2 + variance
    return Line(
        float(a),
        float(b),
        max(math.sqrt(np.average(squares, weights=weights + 1e-12)), _LEAST_SIGMA),
    )


def basquin_ml(lives: Lives) -> Line:
    """Return the maximum-likelihood Basquin line.

    Parameters
    ----------
    lives : Lives
        The tests. A run-out counts as a life that is longer than its test.

    Returns
    -------
    Line
        `a`, `b` and `sigma` of log N = a + b log S with normal scatter, in natural logarithms.

    Examples
    --------
    >>> from bayes_split import life
    >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
    >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
    >>> round(life.basquin_ml(lives).b, 1)
    -7.0
    """
    weights = np.ones(len(lives.stress))
    line = _refit(None, lives, weights)
    for _ in range(_MOST_ROUNDS):
        line, before = _refit(line, lives, weights), line
        if abs(line.sigma - before.sigma) + abs(line.b - before.b) < 1e-10:
            break
    return line


def _climb(lives: Lives, membership: Array) -> TwoLines:
    usual = lives.reference[0]
    design, logit = np.array([np.ones(len(membership)), lives.stress / usual - 1]), np.zeros(2)
    lines = [_refit(None, lives, weights) for weights in (membership, 1 - membership)]
    total, converged = -math.inf, False
    for _ in range(_MOST_ROUNDS):
        # Bayes' rule on densities. The thesis prints distribution functions, and one weight twice.
        short, long = (
            np.where(lives.failed, *_terms(line, lives)) + special.log_expit(sign * logit @ design)
            for line, sign in zip(lines, (1, -1))
        )
        membership, before = special.expit(short - long), total
        total = float(np.logaddexp(short, long).sum())
        if converged := abs(total - before) < 1e-8:
            break
        lines = [_refit(line, lives, w) for line, w in zip(lines, (membership, 1 - membership))]
        # Böhning's bound on the logistic curvature makes this step an ascent.
        logit = logit + 4 * np.linalg.solve(
            design @ design.T, design @ (membership - special.expit(logit @ design))
        )
    if lines[0].log_median(usual) > lines[1].log_median(usual):
        lines, logit, membership = lines[::-1], -logit, 1 - membership
    even, width = float(usual * (1 - logit[0] / logit[1])), float(usual / logit[1])
    return TwoLines(lines[0], lines[1], even, width, membership, total, converged)


def two_mode_em(lives: Lives) -> TwoLines:
    """Return the two-mode Basquin mixture, from the best of three starts.

    Parameters
    ----------
    lives : Lives
        With 16 failures or more.

    Returns
    -------
    TwoLines
        The `short` and `long` lines, each as from `basquin_ml`; the `even_stress`, at which they
        are equally likely; and each specimen's `membership`, its probability of being short.

    Examples
    --------
    >>> import numpy as np
    >>> from bayes_split import life
    >>> rng = np.random.default_rng(0)
    >>> stress = np.repeat([200, 250, 300, 350, 400], 12)
    >>> short = rng.random(60) < (stress - 180) / 240
    >>> cycles = np.where(short, 1e5, 2e6) * (300 / stress) ** 4 * rng.lognormal(0, 0.2, 60)
    >>> lives = life.Lives(stress, cycles, failed=[True] * 60)
    >>> mixture = life.two_mode_em(lives)
    >>> round(mixture.short.b), round(mixture.long.b)
    (-4, -4)
    """
    if lives.failed.sum() < 16:
        raise InputError(f"Two modes need 16 failures or more, not {lives.failed.sum()}.")
    residuals = np.log(lives.cycles) - basquin_ml(lives).log_median(lives.stress)
    starts = [
        np.where(residuals < np.quantile(residuals, q), 0.95, 0.05) for q in (0.25, 0.5, 0.75)
    ]
    return max((_climb(lives, start) for start in starts), key=lambda fit: fit.log_likelihood)


def minimal_curve(
    lives: Lives, stress: ArrayLike, alpha: float = 1e-3, long_life: float = 1e6
) -> Array:
    """Return the piecewise lower curve of Miranda (2020), section 3.2.3.

    It is the short mode's `alpha` line above the stress where the two modes are even, the long
    mode's beyond `long_life`, and a straight join between them on log-log axes.

    Parameters
    ----------
    lives : Lives
        As for `two_mode_em`.
    stress : array
        Where to evaluate the curve.
    alpha : float
        The failure probability on each mode's line.
    long_life : float
        The life at which the long mode's line begins.

    Returns
    -------
    array
        The life at each stress.

    Examples
    --------
    >>> import numpy as np
    >>> from bayes_split import life
    >>> rng = np.random.default_rng(0)
    >>> stress = np.repeat([200, 250, 300, 350, 400], 12)
    >>> short = rng.random(60) < (stress - 180) / 240
    >>> cycles = np.where(short, 1e5, 2e6) * (300 / stress) ** 4 * rng.lognormal(0, 0.2, 60)
    >>> lives = life.Lives(stress, cycles, failed=[True] * 60)
    >>> lower = life.minimal_curve(lives, [200, 400], long_life=3e6)
    >>> bool(lower[0] > 3e6 > lower[1])
    True
    """
    found, z = two_mode_em(lives), special.ndtri(between("alpha", alpha, 0, 0.5))
    short, long, x = found.short, found.long, np.log(np.asarray(stress, dtype=float))
    top = math.log(np.clip(found.even_stress, lives.stress.min(), lives.stress.max()))
    end = math.log(positive("long_life", long_life))
    bottom, start = (
        (end - long.a - z * long.sigma) / long.b,
        short.a + short.b * top + z * short.sigma,
    )
    if not (long.b < 0 and bottom < top and start < end):
        raise InputError(
            f"The two modes' lower lines cannot be joined at a life of {long_life:g}: they are "
            f"not a short mode at high stress and a long one below it. Try a larger {S.long_life}."
        )
    above, below = short.b * np.maximum(x - top, 0), long.b * np.minimum(x - bottom, 0)
    return np.exp(np.interp(x, [bottom, top], [end, start]) + above + below)
