"""Results and a model together: the estimate, the checks and the draws."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_split.analysis import checks
from bayes_split.analysis.checks import Checks
from bayes_split.analysis.design_curve import design_curve
from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.findings import QUICK_FINDINGS, examined
from bayes_split.analysis.findings.case import Case
from bayes_split.analysis.inspection import Gain, gains_by_rejection
from bayes_split.analysis.lives import FittedLives, check_curve
from bayes_split.analysis.requirement import CAMPAIGNS_RISK, Decision, decide
from bayes_split.analysis.service import service_life
from bayes_split.analysis.spectrum import spectrum_of
from bayes_split.analysis.standards.choice import Standard, any_standard
from bayes_split.core.answer import paragraphs_html
from bayes_split.core.design_curve import DesignCurve
from bayes_split.core.errors import InputError, positive, whole
from bayes_split.core.estimate import Estimate
from bayes_split.core.service_life import ServiceLife
from bayes_split.core.service_settings import Service, TestCycle
from bayes_split.core.specimens import counts
from bayes_split.core.wording import percent, tested
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model.carried import Carried
from bayes_split.model.counted import as_counts
from bayes_split.model.description import describe
from bayes_split.model.results import as_trials
from bayes_split.model.trials import Trials
from bayes_split.tables.loads import Loads, read_loads

if TYPE_CHECKING:
    from bayes_split.analysis.idata import Inference


class Analysis:
    """The Bayesian analysis of a fixed set of results. `fit` and `Campaign.analysis` make one.

    Attributes
    ----------
    groups : list of Group
        The results, as recorded.
    unit : str
    """

    def __init__(
        self,
        history: History,
        evidence: Evidence,
        *,
        standard: Standard | None = None,
        fixed: Collection[str] = (),
    ) -> None:
        """`standard` and `fixed` are as in `findings.case.Case`."""
        self.groups, self.unit = evidence.tested, evidence.unit
        self._history, self._model, self._evidence = history, history.model, evidence
        #: Each stage's results as the likelihood takes them, and all of them together.
        self._stages, self._trials = as_trials(evidence.model_stages, history.model)
        self._standard, self._fixed = standard or any_standard(self.groups), fixed
        self._estimates: dict[tuple[float, float], Estimate] = {}
        self._checks: dict[float, Checks] = {}
        #: A user's own draws, which stand for the last posterior.
        self._users: Posterior | None = None

    @cached_property
    def _counts(self) -> Trials:
        return as_counts(self._trials, self._model)

    def _posterior(self, stages: int | None = None) -> Posterior:
        if self._users is not None and stages in (None, len(self._stages)):
            return self._users
        return self._history.posterior(self._stages[:stages])

    def _stage(self, stage: int | str | None) -> int:
        if not len(self._trials):
            raise InputError("No result is recorded yet.")
        last = len(self._stages)
        return last if stage is None else whole("stage", stage, 1, last)

    @property
    def _seed(self) -> int:
        return self._history.seed

    def describe_priors(self) -> str:
        """Return the family and the priors in plain words."""
        return "\n".join(describe(self._model, self.unit))

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, its interval at `level` and its bound at `confidence`."""
        if (level, confidence) not in self._estimates:
            self._estimates[level, confidence] = examined(self._case(level, confidence))
        return self._estimates[level, confidence]

    def _quick_estimate(self, level: float, confidence: float) -> Estimate | None:
        """Return the fast engine's bare answer, if PyMC's has to be waited for."""
        if not self._history.needs_pymc(self._stages):
            return None
        quick = Analysis(self._fast_history, self._evidence)
        return examined(quick._case(level, confidence), QUICK_FINDINGS)

    def _case(self, level: float = 0.9, confidence: float = 0.95) -> Case:
        return Case(
            posterior=self._posterior().asked(level=level, confidence=confidence),
            trials=self._trials,
            evidence=self._evidence,
            standard=self._standard,
            fixed=self._fixed,
            decision=self._decision(confidence),
        )

    @cached_property
    def _fast_history(self) -> History:
        if self._history.engine == "fast":
            return self._history
        return History(self._model, "fast", self._seed)

    def _decision(self, confidence: float = 0.95) -> Decision | None:
        """Decide on any requirement. A campaign's rule always reads the fast engine."""
        if self._model.question.required is None:
            return None
        risk, share = 1 - confidence, self._evidence.recipe.get("share_of_risk")
        if share is None:
            return decide(self._posterior().asked(confidence=confidence), self._trials, risk)
        posterior = self._fast_history.posterior(self._stages)
        return decide(posterior, self._trials, share * min(risk, CAMPAIGNS_RISK))

    def _lives(self, confidence: float) -> FittedLives:
        check_curve(self._model.question, self._trials)
        return FittedLives(self._posterior().asked(confidence=confidence), self._trials)

    def safe_life(self, stress: float, *, confidence: float = 0.95) -> float:
        """Return the single cycles within which at most `alpha` fail, at a constant stress."""
        stress, fitted = positive("stress", stress), self._lives(confidence)
        lives = fitted.at_one_stress.life(np.array([[stress]]))
        return float(fitted.bound(lives)[0]) * self._model.life_factor

    def design_curve(
        self, *, stress_is: str | None = None, ratio: float | None = None, confidence: float = 0.95
    ) -> DesignCurve:
        """Return the bound at every life. `stress_is` and `ratio` are as for `service_life`."""
        cycle, fitted = TestCycle(stress_is=stress_is, ratio=ratio), self._lives(confidence)
        return design_curve(fitted, self.estimate(confidence=confidence), cycle)

    def service_life(
        self,
        loads: Any,
        *,
        stress_is: str | None = None,
        ratio: float | None = None,
        walker: float | None = None,
        damage_sum: float = 0.3,
        miner: str = "haibach",
        required_passes: float | None = None,
        loads_scale: float | None = None,
        confidence: float = 0.95,
    ) -> ServiceLife:
        """Return the life under loads that repeat.

        Parameters
        ----------
        loads : file, DataFrame or array
            Blocks, in the columns `range` or `amplitude`, `count` and any `mean`. Or a history.
        stress_is : {"range", "amplitude", "peak"}
            What the tests' stress is, unless the table's heading says.
        ratio : float, optional
            The tests' stress ratio. Peaks need it, and so do loads with means.
        walker : float, optional
            Walker's exponent; 1 ignores means. By default it is 0.5, and a mean that is lower
            than the tests' earns no credit.
        damage_sum : float
            The Miner sum at which a part is taken to fail.
        miner : {"haibach", "elementary"}
            Beyond the knee the slope is 2k - 1, or k.
        required_passes : float, optional
            Also give the chance of failure by then.
        loads_scale : float, optional
            Multiplies the loads, to give the tests' stress.
        """
        service = Service(
            stress_is=stress_is,
            ratio=ratio,
            walker=walker,
            damage_sum=damage_sum,
            miner=miner,
            required_passes=required_passes,
        )
        cycles = loads if isinstance(loads, Loads) else read_loads(loads)
        spectrum = spectrum_of(cycles, service, self._evidence, loads_scale)
        fitted = self._lives(confidence)
        return service_life(fitted, self.estimate(confidence=confidence), spectrum, service)

    @property
    def diagnostics(self) -> Diagnostics:
        """The engine's effective sample size, R-hat, divergences and Pareto k."""
        return self._posterior().diagnostics

    def checks(self, confidence: float = 0.95) -> Checks:
        """Return the predictive checks, the sensitivities and the comparison of families."""
        if confidence not in self._checks:
            self._checks[confidence] = self._checked(confidence)
        return self._checks[confidence]

    def _checked(self, confidence: float) -> Checks:
        self._stage(None)
        posterior, trials = self._posterior().asked(confidence=confidence), self._trials
        model = posterior.model
        return Checks(
            fit_p_value=checks.fit_p_value(posterior, self._counts),
            groups=checks.check_groups(posterior, self._counts),
            stages=[
                checks.check_stage(self._posterior(i), counted, i + 1)
                for i, stage in enumerate(self._stages)
                if len(counted := as_counts(stage, model))
            ],
            priors=checks.vary_priors(posterior, trials),
            cuts=checks.vary_cuts(posterior, trials),
            families=checks.compare_families(posterior, trials),
            batch_heading=model.batches.heading,
            safe_above=model.question.safe_side > 0,
        )

    def _gains_by_rejection(self, confidence: float) -> list[Gain]:
        return gains_by_rejection(self._posterior().asked(confidence=confidence), self._trials)

    def _carried(self, stage: int) -> Carried | None:
        """Return the prior that a stage is handed, unless it is the first with any evidence."""
        if not any(map(len, self._stages[: stage - 1])):
            return None
        before = self._posterior(stage - 1)
        return Carried.fit(before.coordinates, before.weights)

    def _up_to(self, stage: int) -> Trials:
        if stage == len(self._stages):
            return self._trials
        return sum(self._stages[:stage], Trials.of([]))

    def _inference(self, before: int, after: int) -> tuple["Inference", np.random.Generator]:
        from bayes_split.analysis.idata import Inference, Sample

        rng = np.random.default_rng(self._seed)
        posterior, prior = self._posterior(after), self._posterior(before)
        inference = Inference(
            posterior=Sample.of(posterior, rng),
            prior=Sample.of(replace(prior, model=posterior.model), rng),
            seen=self._up_to(after),
            unit=self.unit,
            seed=self._seed,
            in_stages=any(map(len, self._stages[: after - 1])),
            carried=self._carried(after) if before else None,
        )
        return inference, rng

    @cached_property
    def idata(self) -> Any:
        """The draws and each group of results, in the form that the installed ArviZ takes."""
        from bayes_split.analysis.idata import group_idata

        inference, rng = self._inference(0, self._stage(None))
        return group_idata(inference, self._trials, rng)

    @cached_property
    def specimen_idata(self) -> Any:
        """The same draws with each specimen's outcome, life or strength. Use this one for LOO."""
        from bayes_split.analysis.specimen_idata import specimen_idata

        inference, rng = self._inference(0, self._stage(None))
        return specimen_idata(inference, self._case().groups, rng)

    def stage_idata(self, stage: int) -> Any:
        """Return one stage for ArviZ. Its prior is the posterior of the stage before."""
        from bayes_split.analysis.idata import group_idata

        stage = self._stage(stage)
        inference, rng = self._inference(stage - 1, stage)
        return group_idata(inference, self._stages[stage - 1], rng)

    def pymc_model(self, stage: int | str | None = None) -> Any:
        """Return a stage's `pm.Model`, by default the last. Its posterior is that after the stage.

        "all" gives the same posterior from all the results at once, under the first priors.
        """
        from bayes_split.inference.users_draws import SPECIMENS_SEEN  # loads ArviZ before PyMC
        from bayes_split.model.stage import add_answers, build_stage_model

        last = self._stage(None if stage == "all" else stage)
        model, seen = self._model, self._up_to(last)
        for trials in self._stages[:last]:
            model = model.after(trials.marks)
        if stage == "all" or (carried := self._carried(last)) is None:
            built = build_stage_model(model, seen, None)
        else:
            built = build_stage_model(model, self._stages[last - 1], carried, self._up_to(last - 1))
        add_answers(built, model, {SPECIMENS_SEEN: seen.totals[0]})
        return built

    def with_posterior(self, idata: Any) -> "Analysis":
        """Return the analysis of these results by your own draws of the model's named variables.

        They may come from `pymc_model()` as you have altered it. The answer says that they are
        yours. Its checks and its cautious bound still refit our own model.
        """
        from bayes_split.inference.users_draws import from_idata

        self._stage(None)
        ours = self._fast_history
        other = copy(self)
        for name in ("idata", "specimen_idata"):
            vars(other).pop(name, None)
        other._history, other._estimates, other._checks = ours, {}, {}
        other._users = from_idata(idata, ours.posterior(self._stages).model, self._trials)
        return other

    def __repr__(self) -> str:
        return f"<Analysis: {self._summary}>"

    @property
    def _summary(self) -> str:
        model, engine = self._model, USERS if self._users else self._history.engine
        return (
            f"{tested(*counts(self._evidence.groups))}; the {percent(model.question.alpha, 6)} "
            f"point, by the {model.family.name} family; engine {engine}"
        )

    def _repr_html_(self) -> str:
        return paragraphs_html(f"Analysis: {self._summary}", self.describe_priors().splitlines())
