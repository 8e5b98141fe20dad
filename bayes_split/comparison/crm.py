"""The continual reassessment method: O'Quigley, Pepe & Fisher (1990), and the papers' version."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from bayes_split.analysis.summary import summarise
from bayes_split.campaign.design.rival import Rival
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, one_of, positive, whole
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.question import Question
from bayes_split.core.records import Step
from bayes_split.core.weights import normalise, quantile
from bayes_split.families.base import log_complement
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

_INTERCEPT = 3.0


def _rising(name: str, values: Sequence[float]) -> Array:
    array = np.array([positive(name, value) for value in values])
    if len(array) < 2 or (np.diff(array) <= 0).any():
        raise InputError(f"{name} must be two or more rising values, not {list(values)}.")
    return array


class _Crm(Rival):
    """Tests each group at the level whose estimated failure share is nearest the target."""

    def __init__(
        self,
        levels: Sequence[float],
        target: float | None,
        group_size: int,
        specimens: int,
        alpha: float,
    ) -> None:
        super().__init__(alpha, specimens)
        self.levels = _rising("levels", levels)
        self.target = between("target", alpha if target is None else target, 0, 1)
        self.group_size = whole("group_size", group_size, 1)

    def _step_nearest(self, shares: Array) -> Step:
        left = self.budget - sum(group.specimens for group in self._groups)
        level = float(self.levels[np.argmin(np.abs(shares - self.target))])
        return Step(len(self._groups) + 1, level, None, min(self.group_size, left))


class Crm(_Crm):
    """The one-parameter Bayesian continual reassessment method (CRM).

    Parameters
    ----------
    levels : list of float
        The stresses that may be tested, rising.
    skeleton : list of float
        The failure probability guessed at each. Between and beyond the levels, its logit is taken
        as straight in log stress.
    target : float, optional
        Test at the level whose failure probability is nearest to this. By default, `alpha`.
    model : {"power", "logistic"}
        ``skeleton ** exp(beta)``, or ``expit(3 + exp(beta) * (logit(skeleton) - 3))``.
    prior_variance : float
        That of beta, whose prior is normal about zero.
    group_size : int
        Specimens at a time.
    specimens : int
        The specimens in all.
    alpha : float
        The failure probability whose stress is wanted.

    Examples
    --------
    >>> from bayes_split.comparison import Crm
    >>> Crm([300, 340, 380], skeleton=[0.01, 0.1, 0.4], target=0.1).recommend().stress
    340.0
    """

    def __init__(
        self,
        levels: Sequence[float],
        skeleton: Sequence[float],
        *,
        target: float | None = None,
        model: str = "power",
        prior_variance: float = 1.34,
        group_size: int = 1,
        specimens: int = 30,
        alpha: float = 1e-3,
    ) -> None:
        from scipy.interpolate import make_interp_spline

        super().__init__(levels, target, group_size, specimens, alpha)
        if len(skeleton) != len(levels) or max(skeleton) >= special.expit(_INTERCEPT):
            raise InputError("skeleton needs one share below 0.95 for each level.")
        self.model = one_of("model", model, ("power", "logistic"))
        logits, log_levels = special.logit(_rising("skeleton", skeleton)), np.log(self.levels)
        self._logit_at = make_interp_spline(log_levels, logits, k=1)
        self._log_stress_at = make_interp_spline(logits, log_levels, k=1)
        standard = np.linspace(-6, 6, 2401)
        self._beta = standard * math.sqrt(positive("prior_variance", prior_variance))
        self._log_prior = -(standard**2) / 2

    def _log_shares(self, stress: Array, beta: Array) -> Array:
        logit = self._logit_at(np.log(stress))[:, None]
        if self.model == "power":
            return np.minimum(np.exp(beta) * special.log_expit(logit), -1e-290)
        return np.minimum(
            special.log_expit(_INTERCEPT + np.exp(beta) * (logit - _INTERCEPT)), -1e-290
        )

    def _stress(self, beta: Array) -> Array:
        if self.model == "power":
            log_skeleton = math.log(self.alpha) / np.exp(beta)
            logit = log_skeleton - log_complement(log_skeleton)
        else:
            logit = _INTERCEPT + (special.logit(self.alpha) - _INTERCEPT) / np.exp(beta)
        return np.exp(self._log_stress_at(logit))

    def _weights(self) -> Array:
        trials = Trials.of(self._groups)
        fit = trials.log_likelihood_of(self._log_shares(trials.stress, self._beta))
        return normalise(self._log_prior + fit)

    def _next(self) -> Step:
        return self._step_nearest(
            np.exp(self._log_shares(self.levels, self._weights() @ self._beta))
        )

    def estimate(self) -> Estimate:
        weights = self._weights()
        beta = float(weights @ self._beta)
        low, high = self._stress(quantile(self._beta, weights, [0.05, 0.95])).tolist()
        more = {"interval": (low, high), "lower_bound": low, "parameters": {"beta": beta}}
        return estimate_of(self._groups, self._stress(beta), self.alpha, "crm", **more)


class ExponentialCrm(_Crm):
    """The CRM of Broniatowski & Miranda (2026), for exponential strength.

    Parameters
    ----------
    levels, target, group_size, specimens, alpha
        As for `Crm`.
    prior_stress, prior_failures, prior_specimens
        The prior says that k failures among n specimens would be seen at this stress: a
        Beta(k, n - k + 1) distribution for the failure probability there.
    pooled : bool
        Add all results to that Beta whatever their stress, as the papers do. That is exact only at
        one stress. By default the same prior is updated with the true likelihood.

    Examples
    --------
    >>> from bayes_split.comparison import ExponentialCrm
    >>> ExponentialCrm([1, 10, 100], prior_stress=100).recommend().stress
    1.0
    """

    def __init__(
        self,
        levels: Sequence[float],
        prior_stress: float,
        *,
        prior_failures: int = 1,
        prior_specimens: int = 4,
        pooled: bool = False,
        target: float | None = None,
        group_size: int = 50,
        specimens: int = 500,
        alpha: float = 1e-3,
    ) -> None:
        super().__init__(levels, target, group_size, specimens, alpha)
        self._prior_stress, self._pooled = positive("prior_stress", prior_stress), pooled
        self._a = whole("prior_failures", prior_failures, 1)
        self._b = whole("prior_specimens", prior_specimens, self._a) - self._a + 1

    def _rates(self) -> tuple[Array, Array]:
        """Return a grid of rates and their posterior weights."""
        trials, hazard = Trials.of(self._groups), np.geomspace(1e-8, 40, 4000)
        log_weights = (self._a - 1) * log_complement(-hazard) - self._b * hazard + np.log(hazard)
        at = self._groups[-1].stress if self._pooled and self._groups else self._prior_stress
        relative = np.ones(len(trials)) if self._pooled else trials.stress / at
        exposure = relative[:, None] * hazard
        log_weights += trials.failures @ log_complement(-exposure) - trials.runouts @ exposure
        return hazard / at, normalise(log_weights)

    def _next(self) -> Step:
        rates, weights = self._rates()
        return self._step_nearest(-np.expm1(-(weights @ rates) * self.levels))

    def estimate(self) -> Estimate:
        rates, weights = self._rates()
        rate, hazard = float(weights @ rates), -math.log1p(-self.alpha)
        low, high = (hazard / quantile(rates, weights, [0.95, 0.05])).tolist()
        more = {"interval": (low, high), "lower_bound": low, "parameters": {"rate": rate}}
        return estimate_of(self._groups, hazard / rate, self.alpha, "crm-exponential", **more)


class TwoParameterCrm(Rival):
    """The CRM on a whole family, under the campaign's priors, so that it learns the spread too.

    Parameters
    ----------
    first_stress, scatter
        As for `Campaign`.
    target : float
        Each group is tested where this fraction is predicted to fail.
    family : str
        It should have two parameters, as "lognormal" has.
    group_size, specimens, alpha
        As for `Crm`.

    Examples
    --------
    >>> from bayes_split.comparison import TwoParameterCrm
    >>> test = TwoParameterCrm(380, group_size=10)
    >>> group = test.record(failures=3)
    >>> test.recommend().stress < 380
    True
    """

    def __init__(
        self,
        first_stress: float,
        *,
        target: float = 0.1,
        family: str = "lognormal",
        scatter: float | None = None,
        group_size: int = 1,
        specimens: int = 30,
        alpha: float = 1e-3,
    ) -> None:
        super().__init__(alpha, specimens)
        self.target, self.group_size = (
            between("target", target, 0, 1),
            whole("group_size", group_size, 1),
        )
        self._history = History(
            StrengthModel.build(family, first_stress, Question(alpha=alpha), scatter), "fast", 0
        )

    def _posterior(self) -> Posterior:
        return self._history.posterior([Trials.of([group]) for group in self._groups])

    def _next(self) -> Step:
        left = self.budget - sum(group.specimens for group in self._groups)
        stress = self._history.model.anchor
        if self._groups:
            # As is usual, no step is more than a doubling or a halving.
            last = self._groups[-1].stress
            stress = min(max(self._posterior().predictive_stress(self.target), last / 2), 2 * last)
        return Step(len(self._groups) + 1, stress, None, min(self.group_size, left))

    def estimate(self) -> Estimate:
        return replace(summarise(self._posterior(), Trials.of(self._groups)), method="crm-two")
