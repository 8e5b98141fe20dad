"""Several curves together, for an answer that allows for not knowing which is right.

Curves that fit the middle of the data equally well may differ tenfold at 0.1%, and no score can
tell which tail is true. So the estimate is their weighted median, and the interval spans the
intervals of all the curves that the results do not rule out.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.analysis.findings.sn_fit import NO_FALL
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import S
from bayes_split.inference.sampling.diagnostics import sampler_warning
from bayes_split.inference.sampling.loo import bootstrap_weights
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.mixtures import InitiationPropagation
from bayes_split.life.curves.paris import Paris
from bayes_split.life.curves.scatter import SCATTERS
from bayes_split.life.fitting import POINTS, Answers, LifeFit
from bayes_split.life.rivals import CURVES, RivalFit
from bayes_split.life.two_slope import TWO_SLOPE, TwoSlopeFit
from bayes_split.tables.trends import rise_p_value
from bayes_split.tables.trials import STEP_TEST

DEFAULT_CURVES = ("basquin", "knee", "random-limit")
#: A curve with less weight than this is ruled out.
LEAST_WEIGHT = 0.05


def _rise_p_value(lives: Lives) -> float:
    return rise_p_value(lives.stress[lives.failed], lives.cycles[lives.failed])


def check_series(lives: Lives) -> None:
    """Refuse lives that clearly rise with the stress."""
    if _rise_p_value(lives) < 0.01:
        raise InputError(f"In these results {STEP_TEST}")


class Blend(Answers):
    """`fits`, best first by LOO, and their `weights`. `fit_curves` makes it."""

    def __init__(self, fits: Sequence[LifeFit]) -> None:
        # A fit that did not converge is never preferred to one that did.
        self.fits = sorted(fits, key=lambda f: (bool(sampler_warning(f.diagnostics)), -f.loo[0]))
        self.lives, self.name = fits[0].lives, " or ".join(fit.label for fit in self.kept)

    @cached_property
    def weights(self) -> list[float]:
        return bootstrap_weights(np.array([fit.loo_terms[0] for fit in self.fits])).tolist()

    @property
    def kept(self) -> list[LifeFit]:
        """The curves that the results do not rule out."""
        return [fit for fit, weight in zip(self.fits, self.weights) if weight >= LEAST_WEIGHT]

    def _points(self, ask: Callable[[LifeFit], Array]) -> Array:
        draws: Array = np.array([ask(fit) for fit in self.kept])
        ends = np.quantile(draws, POINTS[1:], axis=2, method="inverted_cdf")
        weights = np.repeat([w for w in self.weights if w >= LEAST_WEIGHT], draws.shape[2])
        median = np.quantile(np.hstack(draws), 0.5, axis=1, weights=weights, method="inverted_cdf")
        return np.array([median, ends[0].min(axis=0), ends[1].max(axis=0)])

    @property
    def fatigue_limit(self) -> tuple[float, float, float] | None:
        """The median limit and its interval, if the results rule out every curve without one."""
        if self.lives.failed.all() or any(fit.limit_draws is None for fit in self.kept):
            return None
        return tuple(self._points(lambda fit: fit.limit_draws)[:, 0].tolist())

    @property
    def warnings(self) -> list[str]:
        """The warnings of the curves that count, and any result that spoils a sound curve."""
        sound = [fit for fit in self.kept if not fit.findings.misfits]
        warnings = [
            text
            for fit in self.kept
            # A curve that misfits can only widen the interval while a sound one counts too.
            for text in fit.faults(misfits=not sound, strays=fit is self.kept[0])
        ]
        strays = (f.findings.strays for f in self.fits if f.findings.otherwise_sound)
        if _rise_p_value(self.lives) < 0.5:
            warnings.insert(0, NO_FALL)
        return list(dict.fromkeys([*warnings, *(text for texts in strays for text in texts)]))


def fit_life(
    lives: Lives,
    curve: str = "basquin",
    *,
    engine: str = "pymc",
    seed: int = 0,
    scatter_law: str = "lognormal",
    paris: Paris | None = None,
    material: str | None = None,
) -> LifeFit:
    """Fit one curve. The bound to design to is that of `bayes_split.fit` with a `life`.

    Parameters
    ----------
    lives : Lives
        The tests.
    curve : str
        "basquin", "knee", "random-limit", "stromeyer", "bastenaire", "two-mode",
        "initiation-propagation", or "two-slope", which is the model of `fit`.
    engine, seed
        As for `Campaign`.
    scatter_law : {"lognormal", "weibull"}
        The distribution of life about the curve.
    paris : Paris, optional
        Sets the priors of propagation life in "initiation-propagation".
    material : {"metal", "weld", "composite"}, optional
        Sets the priors of "two-slope".

    Returns
    -------
    LifeFit

    Examples
    --------
    >>> from bayes_split import life
    >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
    >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
    >>> median, low, high = life.fit_life(lives, "basquin", engine="fast").parameters["b"]
    >>> low < -7 < high
    True
    """
    check_series(lives)
    one_of("curve", curve, [*CURVES, TWO_SLOPE])
    scatter = SCATTERS[one_of("scatter law", scatter_law, SCATTERS)]
    if curve == TWO_SLOPE:
        if scatter_law != "lognormal":
            raise InputError(f"{curve} has its own law of scatter, so it takes no other.")
        return TwoSlopeFit(lives, material, engine, seed)
    if material is not None:
        raise InputError(f"{S.material} has its own curve and scatter, so leave out {S.curve}.")
    rival = CURVES[curve](scatter)
    priors = dict(rival.priors)
    if isinstance(rival, InitiationPropagation):
        if scatter_law != "lognormal":
            raise InputError(f"{curve} adds two lognormal lives, so it takes no other scatter law.")
        priors |= paris.priors(lives) if paris else {}
    return RivalFit(lives, rival, priors, engine, seed)


def fit_curves(
    lives: Lives,
    curves: Sequence[str] | None = None,
    *,
    engine: str = "pymc",
    seed: int = 0,
    scatter_law: str | None = None,
    paris: Paris | None = None,
    material: str | None = None,
) -> Blend:
    """Fit several S-N curves, and answer from them together.

    Parameters
    ----------
    lives : Lives
        The tests.
    curves : list of str, optional
        By default "basquin", "knee" and "random-limit"; and, unless `scatter_law` is given, the
        best of them and "basquin" again with Weibull scatter. With a `material` it is "two-slope"
        alone.
    engine, seed, scatter_law, paris, material
        As for `fit_life`.

    Returns
    -------
    Blend

    Examples
    --------
    >>> from bayes_split import life
    >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
    >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
    >>> blend = life.fit_curves(lives, ["basquin", "knee"], engine="fast")
    >>> len(blend.fits), round(sum(blend.weights), 2)
    (2, 1.0)
    """
    if material is not None and curves is None:
        curves = [TWO_SLOPE]
    names = [
        one_of("curve", name, [*CURVES, TWO_SLOPE])
        for name in dict.fromkeys(DEFAULT_CURVES if curves is None else curves)
    ]
    if not names:
        raise InputError("Name at least one curve.")
    if paris and "initiation-propagation" not in names:
        raise InputError(
            f"{S.paris} sets the priors of {S.curve} initiation-propagation: give that too."
        )
    options: dict[str, Any] = {"engine": engine, "seed": seed, "paris": paris, "material": material}
    law = scatter_law or "lognormal"
    blend = Blend([fit_life(lives, name, scatter_law=law, **options) for name in names])
    if curves is not None or scatter_law is not None:
        return blend
    # A bent curve can mimic a line's Weibull scatter, and would then rule out the safer line.
    twins = dict.fromkeys([blend.kept[0].name, "basquin"])
    return Blend(
        [*blend.fits, *(fit_life(lives, name, scatter_law="weibull", **options) for name in twins)]
    )
