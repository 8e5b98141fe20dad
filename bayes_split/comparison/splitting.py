"""The frequentist splitting campaign of Broniatowski & Miranda (2026)."""

import math
from collections.abc import Iterable

import numpy as np

from bayes_split.analysis.standards.misfit import misfit
from bayes_split.analysis.standards.mle import plain_trials
from bayes_split.campaign.design.rival import Rival
from bayes_split.comparison.backward import (
    CRITERIA,
    SOLVERS,
    BackwardProblem,
    proportions,
    stagewise,
)
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, one_of, positive, valid_seed, whole
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.question import Question
from bayes_split.core.records import Group, Step
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def _ladder(groups: list[Group]) -> Trials:
    """Return one entry a stage, if the results are a textbook ladder."""
    stages = plain_trials(groups)
    cuts = np.concatenate([[np.inf], stages.stress[:-1]])
    if not len(stages) or not np.allclose(stages.marks, cuts, rtol=1e-4, atol=0):
        raise InputError(
            "This method needs a textbook campaign: one stress a stage, ordinary specimens first, "
            "then specimens weakened to the previous stress. Start one with `init --textbook`."
        )
    return stages


class FrequentistSplitting(Rival):
    """Splitting with a point estimate after each stage.

    The papers' estimate is the last level tested, which ignores the last stage and every miss of
    the aimed share. It is given as the parameter `last_level`. The estimate itself is that level
    solved again: the earlier stages' observed shares, times the last fit's share, equal alpha.

    Parameters
    ----------
    first_stress, specimens, stages, alpha
        As for `Campaign`.
    family, solver, seed
        As for `fit_backward`.
    estimator : {"backward", "ml", "kl", "hellinger", "l1", "chi-square"}
        Backward consistency, or a criterion that fits each stage alone.
    start : float, optional
        The first guess at c, or at the spread. By default, the centre of the Bayesian prior.
    largest_step : float
        A stage's stress is never lower than its cut by more than this factor.

    Examples
    --------
    >>> from bayes_split.comparison import FrequentistSplitting
    >>> test = FrequentistSplitting(380)
    >>> group = test.record(failures=13)
    >>> test.recommend().weakened_to
    380.0
    """

    def __init__(
        self,
        first_stress: float,
        *,
        family: str = "gpd",
        estimator: str = "backward",
        solver: str = "scipy",
        specimens: int = 50,
        stages: int = 5,
        alpha: float = 1e-3,
        seed: int = 0,
        start: float | None = None,
        largest_step: float = 1e6,
    ) -> None:
        self.specimens, self.stages = whole("specimens", specimens, 1), whole("stages", stages, 2)
        super().__init__(alpha, self.specimens * self.stages)
        self._model = StrengthModel.build(
            one_of("family", family, ("gpd", "weibull")),
            first_stress,
            Question(alpha=between("alpha", alpha, 0, 0.5)),
        )
        self._start = self._model.prior_coordinates([0.5, 0.5])
        if start is not None:
            self._start[1] = math.log(positive("start", start))
        self._largest_step = between("largest_step", largest_step, 1, math.inf)
        self.estimator = one_of("estimator", estimator, ["backward", *CRITERIA])
        self.solver, self.seed = one_of("solver", solver, SOLVERS), valid_seed(seed)
        self._fits: dict[bytes, Array] = {}

    def _fit(self, stages: Trials) -> Array:
        if self.estimator == "backward" and len(stages) > 1:
            problem = BackwardProblem(self._model, stages)
            if self.solver == "safip":
                return problem.solve_safip(np.random.default_rng([self.seed, len(stages)]))
            return problem.solve_scipy()
        key = np.concatenate(stages.columns).tobytes()
        if key not in self._fits:
            start = self._fit(stages[:-1]) if len(stages) > 1 else self._start
            criterion = "ml" if self.estimator == "backward" else self.estimator
            self._fits[key] = stagewise(self._model, stages[-1:], start, criterion)
        return self._fits[key]

    def _below(self, point: Array, cut: float, log_share: float) -> float:
        law = self._model.law(point)
        at_cut = law.log_cdf(self._model.log_ratio(cut)) if cut < math.inf else 0.0
        return float(self._model.stress(law.log_quantile(min(at_cut + log_share, -1e-9))))

    def _next(self) -> Step:
        if not self._groups:
            return Step(1, self._model.anchor, None, self.specimens)
        stages = _ladder(self._groups)
        log_share = math.log(self.alpha / proportions(stages)[0]) / (self.stages - 1)
        cut = float(stages.stress[-1])
        stress = min(self._below(self._fit(stages), cut, log_share), cut * (1 - 1e-6))
        return Step(len(stages) + 1, max(stress, cut / self._largest_step), cut, self.specimens)

    def estimate(self) -> Estimate:
        stages = _ladder(self._groups)
        point, model = self._fit(stages), self._model
        log_share = math.log(self.alpha) - np.log(proportions(stages)[:-1]).sum()
        own = {name: float(value) for name, value in model.variables(model.law(point)).items()}
        own["fitted_quantile"] = own.pop("allowable_stress")
        extreme = np.flatnonzero((stages.failures == 0) | (stages.runouts == 0)) + 1
        shares = np.exp(Likelihood(model, stages).log_shares(model.law(point[:, None]))[:, 0])
        # This fit is to the last two stages alone, so only they can judge it.
        poor_fit = misfit(stages[-2:], shares[-2:], 1, model.family.name)
        return estimate_of(
            self._groups,
            self._below(point, stages.marks[-1], log_share),
            self.alpha,
            self.estimator,
            family=model.family.name,
            parameters={**own, "last_level": float(stages.stress[-1])},
            warnings=(
                *filter(None, [poor_fit]),
                *(f"Stage {n} had only one outcome; half a specimen was added." for n in extreme),
            ),
        )


def fit_backward(
    groups: Iterable[Group],
    *,
    family: str = "gpd",
    alpha: float = 1e-3,
    solver: str = "scipy",
    seed: int = 0,
) -> Estimate:
    """Return the backward-consistency estimate from the results of a textbook campaign.

    Parameters
    ----------
    groups : list of Group
        Two stages or more, each weakened to the stress of the one before.
    family : {"gpd", "weibull"}
        The distribution of 1/strength.
    alpha : float
        The failure probability whose stress is wanted.
    solver : {"scipy", "safip"}
        SciPy's SLSQP, or the published random chains.
    seed : int
        The seed of those chains.

    Returns
    -------
    Estimate
        With no interval or bound.

    Examples
    --------
    >>> from bayes_split import Group
    >>> from bayes_split.comparison import fit_backward
    >>> groups = [Group(385, 50, 12), Group(370, 50, 14, 385), Group(357, 50, 11, 370)]
    >>> fit_backward(groups, alpha=0.01).stress < 357
    True
    """
    groups = list(groups)
    stages = _ladder(groups)
    if len(stages) < 2:
        raise InputError("Backward consistency needs two stages or more.")
    method = FrequentistSplitting(
        stages.stress[0], family=family, solver=solver, alpha=alpha, seed=seed
    )
    for group in groups:
        method.record(
            group.failures,
            specimens=group.specimens,
            stress=group.stress,
            weakened_to=group.weakened_to,
        )
    return method.estimate()
