"""Results and a model together: the estimate, the checks and the draws."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from bayes_split.analysis import cautions, checks, everyday
from bayes_split.analysis.batch_findings import about_batches
from bayes_split.analysis.checks import Checks
from bayes_split.analysis.material_findings import about_priors
from bayes_split.analysis.missing import about_missing_results
from bayes_split.analysis.part_findings import with_parts
from bayes_split.analysis.result_findings import with_findings
from bayes_split.errors import InputError, whole
from bayes_split.estimate import Estimate
from bayes_split.inference import fast
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.messages import message
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import as_counts, evidence
from bayes_split.plausibility import Results, doubts
from bayes_split.records import Group
from bayes_split.sampling.diagnostics import Diagnostics
from bayes_split.specimens import counts, guessed_failures, linked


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

    @cached_property
    def _counts(self) -> Trials:
        return as_counts(self._trials, self._history.model)

    def _posterior(self, stages: int | None = None) -> Posterior:
        return self._history.posterior(self._stages[:stages])

    def _stage(self, stage: int | None) -> int:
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

    def _idata(self, before: int, after: int, trials: Trials) -> Any:
        from bayes_split.analysis.idata import to_idata

        posterior, prior = self._posterior(after), self._posterior(before)
        return to_idata(posterior, prior, trials, self.unit, self._history.seed)

    @cached_property
    def idata(self) -> Any:
        """The draws and all the results, in the form that the installed ArviZ takes."""
        return self._idata(0, self._stage(None), self._trials)

    def stage_idata(self, stage: int) -> Any:
        """Return one stage for ArviZ. Its prior is the posterior of the stage before."""
        stage = self._stage(stage)
        return self._idata(stage - 1, stage, self._stages[stage - 1])

    def pymc_model(self, stage: int | None = None) -> Any:
        """Return a stage's `pm.Model`, by default the last, with the carried prior in place."""
        from bayes_split.inference.pymc_engine import carry
        from bayes_split.model.stage import build_stage_model

        stage = self._stage(stage)
        carried = carry(self._posterior(stage - 1)) if stage > 1 else None
        return build_stage_model(self._posterior(stage).model, self._stages[stage - 1], carried)
