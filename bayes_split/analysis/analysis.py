"""Results and a model together: the estimate, the checks and the draws."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from bayes_split.analysis.asking import TakesQuestions
from bayes_split.analysis.checks import Checks, all_checks
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.answer import paragraphs_html
from bayes_split.core.specimens import counts
from bayes_split.core.wording import percent
from bayes_split.core.words import FATIGUE
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model.description import describe, without_a_cut


class Analysis(TakesQuestions):
    """The Bayesian analysis of a fixed set of results. `fit` and `Campaign.analysis` make one.

    Attributes
    ----------
    groups : list of Group
        The results, as recorded.
    unit : str
    """

    def __init__(self, fitted: Fitted) -> None:
        self.fitted = fitted
        self.groups, self.unit = fitted.evidence.tested, fitted.evidence.unit
        self._checks: dict[float, Checks] = {}

    def describe_priors(self) -> str:
        """Return the family and the priors in plain words.

        Returns
        -------
        str

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> print(analysis.describe_priors())
        Family pareto-weibull: ...
        Before any test, ...
        """
        model, course = self.fitted.as_steered.history.model, self.fitted.course
        lines = describe(model, self.unit, self.fitted.words)
        if course and course.history_after(()).model.with_cuts:
            lines.append(without_a_cut(model))
        return "\n".join(lines)

    @property
    def diagnostics(self) -> Diagnostics:
        """The engine's effective sample size, R-hat, divergences and Pareto k."""
        return self.fitted.posterior.diagnostics

    def checks(self, confidence: float = 0.95) -> Checks:
        """Return the predictive checks, the sensitivities and the comparison of families.

        Parameters
        ----------
        confidence : float
            The confidence of the bounds that are compared.

        Returns
        -------
        Checks
            `fit_p_value` tests the whole fit. `groups` and `stages` set each count beside its
            prediction. `priors`, `cuts` and `families` give the answer under other assumptions.

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> checks = analysis.checks()
        >>> checks.fit_p_value > 0.05, len(checks.groups)
        (True, 3)
        """
        if confidence not in self._checks:
            self._checks[confidence] = all_checks(self.fitted.asked(confidence=confidence))
        return self._checks[confidence]

    @cached_property
    def idata(self) -> Any:
        """The draws and each group of results, in the form that the installed ArviZ takes.

        Before any result it has the prior, and the prior predictive of the first step.
        """
        from bayes_split.analysis import for_pymc

        return for_pymc.all_groups(self.fitted.as_steered)

    @cached_property
    def specimen_idata(self) -> Any:
        """The same draws with each specimen's outcome, life or strength. Use this one for LOO."""
        from bayes_split.analysis import for_pymc

        return for_pymc.each_specimen(self.fitted.as_steered)

    def stage_idata(self, stage: int) -> Any:
        """Return one stage for ArviZ. Its prior is the posterior that chose its stress.

        Parameters
        ----------
        stage : int
            Counted from 1.

        Returns
        -------
        InferenceData or DataTree
            Whichever the installed ArviZ takes.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> "allowable_stress" in campaign.analysis.stage_idata(1).posterior
        True
        """
        from bayes_split.analysis import for_pymc

        stage = self.fitted.stage_number(stage)
        return for_pymc.one_stage(self.fitted.as_it_was(stage), stage)

    def pymc_model(self, stage: int | str | None = None) -> Any:
        """Return a stage's PyMC model. Its posterior is that after the stage.

        Before any result, this is the first step as advised, with nothing observed.

        Parameters
        ----------
        stage : int or "all", optional
            Counted from 1; by default the last. "all" gives the same posterior from all the results
            at once, under the first priors.

        Returns
        -------
        pymc.Model

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> model = analysis.pymc_model("all")
        >>> "allowable_stress" in model.named_vars
        True
        """
        from bayes_split.analysis import for_pymc

        if not len(self.fitted.trials) and stage in (None, "all", 1):
            return for_pymc.first_model(self.fitted.as_steered)
        last = self.fitted.stage_number(None if stage == "all" else stage)
        return for_pymc.stage_model(self.fitted.as_it_was(last), last, at_once=stage == "all")

    def with_posterior(self, idata: Any) -> "Analysis":
        """Return the analysis of these results by your own draws of the model's named variables.

        The answer says that they are yours. Its checks and its cautious bound still refit our own
        model.

        Parameters
        ----------
        idata : InferenceData or DataTree
            Draws from `pymc_model`, perhaps with other priors or further evidence. Draws from
            another likelihood are refused.

        Returns
        -------
        Analysis

        Examples
        --------
        The analysis's own draws stand here for what ``pm.sample`` returns.

        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> yours = analysis.with_posterior(analysis.idata)
        >>> abs(yours.estimate().stress / analysis.estimate().stress - 1) < 0.02
        True
        """
        from bayes_split.inference.users_draws import from_idata

        self.fitted.stage_number()
        ours = replace(self.fitted.by_the_fast_engine, course=None)
        draws = from_idata(idata, ours.model, ours.trials, ours.stages[-1])
        return Analysis(replace(ours, users_posterior=draws))

    def __repr__(self) -> str:
        return f"<Analysis: {self._summary}>"

    @property
    def _summary(self) -> str:
        model, engine = (
            self.fitted.model,
            USERS if self.fitted.users_posterior else self.fitted.history.engine,
        )
        return (
            f"{FATIGUE.tested(*counts(self.fitted.evidence.groups))}; the "
            f"{percent(model.question.alpha, 6)} point, by the {model.family.name} family; "
            f"engine {engine}"
        )

    def _repr_html_(self) -> str:
        return paragraphs_html(f"Analysis: {self._summary}", self.describe_priors().splitlines())
