"""Results and a model together: the estimate, the checks and the draws."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_split.analysis import cautions, checks, everyday
from bayes_split.analysis.batch_findings import about_batches
from bayes_split.analysis.checks import Checks
from bayes_split.analysis.material_findings import about_priors
from bayes_split.analysis.missing import about_missing_results
from bayes_split.analysis.part_findings import with_parts
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.analysis.result_findings import with_findings
from bayes_split.analysis.users_findings import about_users_changes
from bayes_split.core.answer import paragraphs_html
from bayes_split.core.errors import InputError, whole
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import message
from bayes_split.core.records import Group
from bayes_split.core.specimens import counts, guessed_failures, linked
from bayes_split.core.wording import percent, tested
from bayes_split.inference import fast
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model.carried import Carried
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import as_counts, evidence

if TYPE_CHECKING:
    from bayes_split.analysis.idata import Inference


def summarise(posterior: Posterior, trials: Trials) -> Estimate:
    """Return a posterior's median, interval and bound, without the slower extras."""
    question = posterior.model.question
    points = [*question.points, 1 - question.confidence, question.confidence]
    stress, low, high, bound, upper = posterior.allowable(points).tolist()
    return Estimate(
        stress=stress,
        specimens=trials.totals[0],
        failures=trials.totals[1],
        method="bayes",
        interval=(low, high),
        lower_bound=bound,
        upper_bound=upper,
        family=posterior.model.family.name,
        **vars(question),
    )


def cautious_bound(posterior: Posterior, trials: Trials) -> float:
    """Return the bound if what the batches assume is not so, or the plain one if that is safer."""
    others = (fast.fit(one, trials.usable(one.batches)) for one in posterior.model.cautious_forms())
    return posterior.model.question.safest(*(one.bound() for one in (posterior, *others)))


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
        stages: Sequence[Sequence[Group]],
        unit: str = "",
        warnings: Sequence[str] = (),
        calibration: Sequence[Group] = (),
        standard: everyday.Standard | None = None,
        recipe: Mapping[str, Any] | None = None,
        fixed: Iterable[str] = (),
        places: Sequence[str] = (),
    ) -> None:
        #: The settings that cannot now be changed, and so are no remedy. Any results can be fitted
        #: again with a material.
        self._fixed = set(fixed) - {"material"}
        self._recipe, self._calibration = dict(recipe or {}), list(calibration)
        self._quantity = self._recipe.get("quantity", "stress")
        self._history, self._warnings = history, tuple(warnings)
        self._stage_groups = stages
        self.groups = [group for stage in stages for group in stage]
        # A flaw calibration is evidence in the first stage's model.
        self._evidence = [*calibration, *self.groups]
        #: Where each piece of evidence is to be found, as "row 7" or "entry 3".
        self._places = [*["the calibration"] * len(calibration), *places] if places else []
        staged = [[*calibration, *stages[0]], *stages[1:]] if stages else [calibration]
        self._stages, self._trials = evidence(staged, history.model)
        self.unit, self._standard = unit, standard or everyday.as_any_standard(self.groups)
        self._estimates: dict[tuple[float, float], Estimate] = {}
        self._checks: dict[float, Checks] = {}
        #: A user's own draws, which stand for the last posterior.
        self._users: Posterior | None = None

    @cached_property
    def _counts(self) -> Trials:
        return as_counts(self._trials, self._history.model)

    def _posterior(self, stages: int | None = None) -> Posterior:
        if self._users is not None and stages in (None, len(self._stages)):
            return self._users
        return self._history.posterior(self._stages[:stages])

    def _stage(self, stage: int | str | None) -> int:
        if not len(self._trials):
            raise InputError("No result is recorded yet.")
        last = len(self._stages)
        return last if stage is None else whole("stage", stage, 1, last)

    def describe_priors(self) -> str:
        """Return the family and the priors in plain words."""
        return "\n".join(self._history.model.describe(self.unit))

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, its interval at `level` and its bound at `confidence`."""
        if (level, confidence) not in self._estimates:
            self._estimates[level, confidence] = self._estimated(level, confidence)
        return self._estimates[level, confidence]

    def _estimated(self, level: float, confidence: float) -> Estimate:
        posterior = self._posterior().asked(level=level, confidence=confidence)
        estimate, rises = summarise(posterior, self._trials), posterior.model.question.rises
        groups = linked(self._evidence) if rises else self._evidence
        specimens, failures = counts(groups) if rises else Trials.of(groups).totals
        failures = int(self._trials.failures.sum()) if estimate.life else failures
        own = about_batches(posterior, self._trials)
        assumes = posterior.model.batches.assumes(bool(self._trials.marked.any()))
        life_unit = self._recipe.get("life_unit", "cycles")
        results = Results(groups, posterior.model.question, self.unit, life_unit, self._places)
        found = cautions.about_posterior(posterior, self._trials, results)
        far = (
            None if own.of_the_tail else cautions.beyond_results(posterior, self._trials, self.unit)
        )
        missing = about_missing_results(
            posterior.model, self._evidence, self._trials, self._recipe, self.unit
        )
        variables = posterior.model.variables(posterior.law)
        del variables["allowable_stress"]
        estimate = replace(
            estimate,
            predictive_stress=posterior.predictive_point(),
            specimens=specimens,
            failures=failures,
            life_unit=life_unit,
            unit=self.unit,
            quantity=self._quantity,
            parameters={name: float(posterior.quantile(v, 0.5)) for name, v in variables.items()},
            warnings=(
                *doubts(results),
                *(guessed_failures(self._evidence) if estimate.life else ()),
                *own.urgent,
                *found,
                *self._warnings,
                *missing,
                *own.warnings,
                *filter(None, [far]),
            ),
            bracketed=self._trials.mixed,
            assumes=assumes,
            cautious_bound=cautious_bound(posterior, self._trials) if assumes else None,
            reading_quality=own.reading_quality,
            notes=own.notes,
        )
        if len(self._trials):
            estimate = everyday.with_centre(estimate, posterior)
        estimate = about_priors(estimate, posterior, self._trials, groups)
        estimate = about_users_changes(estimate, posterior, self._trials)
        estimate = with_parts(estimate, posterior, self._trials, groups)
        estimate = with_findings(estimate, posterior, self._trials, results)
        estimate = everyday.with_standard(estimate, self._standard(estimate))
        estimate = everyday.with_remedies(estimate, posterior, self._trials)
        possible = (
            text for text in estimate.remedies if self._fixed.isdisjoint(message(text).settings)
        )
        return replace(estimate, remedies=tuple(possible))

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

        rng = np.random.default_rng(self._history.seed)
        posterior, prior = self._posterior(after), self._posterior(before)
        inference = Inference(
            posterior=Sample.of(posterior, rng),
            prior=Sample.of(replace(prior, model=posterior.model), rng),
            seen=self._up_to(after),
            unit=self.unit,
            seed=self._history.seed,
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
        rises = self._history.model.question.rises
        return specimen_idata(inference, linked(self._evidence) if rises else self._evidence, rng)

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
        model, seen = self._history.model, self._up_to(last)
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
        ours = History(self._history.model, "fast", self._history.seed)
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
        model, engine = self._history.model, USERS if self._users else self._history.engine
        return (
            f"{tested(*counts(self._evidence))}; the {percent(model.question.alpha, 6)} point, by "
            f"the {model.family.name} family; engine {engine}"
        )

    def _repr_html_(self) -> str:
        return paragraphs_html(f"Analysis: {self._summary}", self.describe_priors().splitlines())
