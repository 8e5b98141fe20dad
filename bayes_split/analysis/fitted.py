"""The record of a fit, from which every question is answered."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.plausibility import Results
from bayes_split.analysis.standards.choice import Standard, any_standard
from bayes_split.core.errors import InputError, whole
from bayes_split.core.measures import Cycle
from bayes_split.core.question import Question
from bayes_split.core.records import Group, Step
from bayes_split.core.settings import Told
from bayes_split.core.specimens import linked
from bayes_split.core.words import Words
from bayes_split.inference import fast
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.model.as_trials import as_trials
from bayes_split.model.counted import as_counts
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


@dataclass(frozen=True, kw_only=True)
class Course:
    """How a campaign is steered."""

    #: Given its results so far, returns the posteriors that choose its steps.
    history_after: Callable[[Sequence[Group]], History]
    first_step: Callable[[], Step]


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitted:
    """Results, their model, and how sure to be. Nothing is sampled until `posterior` is read."""

    history: History
    evidence: Evidence
    #: Each stage's results as the likelihood takes them, and all of them together.
    stages: list[Trials]
    trials: Trials
    #: The standard's own analysis of the results.
    standard: Standard
    #: The settings that cannot now be changed, and so are no remedy.
    fixed: Collection[str] = ()
    #: A user's own draws, which stand for the last posterior.
    users_posterior: Posterior | None = None
    #: In a programme: the draws that go with the other conditions', and whether those shaped them.
    in_a_programme: Posterior | None = None
    is_sharing: bool = False
    course: Course | None = None
    level: float = Question.level
    confidence: float = Question.confidence

    @classmethod
    def of(
        cls,
        history: History,
        evidence: Evidence,
        *,
        standard: Standard | None = None,
        fixed: Collection[str] = (),
        course: Course | None = None,
    ) -> "Fitted":
        stages, trials = as_trials(evidence.model_stages, history.model)
        return cls(
            history=history,
            evidence=evidence,
            stages=stages,
            trials=trials,
            standard=standard or any_standard(evidence.tested),
            fixed=fixed,
            course=course,
        )

    @cached_property
    def as_steered(self) -> "Fitted":
        """The fit under the campaign's own prior. It differs only until the first cut."""
        if self.course is None:
            return self
        history = self.course.history_after(self.evidence.tested)
        return self if history is self.history else replace(self, history=history)

    def as_it_was(self, stage: int) -> "Fitted":
        """Return that fit as it was after a stage, which no later result then changes."""
        if self.course is None or stage == len(self.stages):
            return self.as_steered
        evidence = self.evidence
        begun = [place for place, groups in enumerate(evidence.model_stages) if groups]
        evidence = replace(evidence, stages=evidence.stages[: begun[stage - 1] + 1])
        history = self.course.history_after(evidence.tested)
        return Fitted.of(history, evidence, standard=self.standard)

    @cached_property
    def _as_asked(self) -> dict[tuple[float, float], "Fitted"]:
        return {(self.level, self.confidence): self}

    def asked(self, *, level: float = Question.level, confidence: float) -> "Fitted":
        """Return the same fit, for intervals at this `level` and bounds at this `confidence`."""
        if (level, confidence) not in self._as_asked:
            self._as_asked[level, confidence] = replace(self, level=level, confidence=confidence)
        return self._as_asked[level, confidence]

    @cached_property
    def _as_told(self) -> dict[tuple[Cycle, frozenset[str]], "Fitted"]:
        return {(self.evidence.cycle, self.evidence.accepted): self}

    def told(self, **told: Any) -> "Fitted":
        """Return the same fit with more of the settings of `Told`, if they agree with its own."""
        more, evidence = Told.of(told), self.evidence
        source = "The campaign" if evidence.is_of_a_campaign else "The table"
        cycle = evidence.cycle
        if not any(group.is_strength for group in evidence.groups):  # a strength has no cycle
            cycle = cycle.merged(more.cycle, source)
        accepted = evidence.accepted.union(more.accept)
        if (cycle, accepted) not in self._as_told:
            changed = replace(evidence, cycle=cycle, accepted=accepted)
            self._as_told[cycle, accepted] = replace(self, evidence=changed)
        return self._as_told[cycle, accepted]

    @cached_property
    def by_the_fast_engine(self) -> "Fitted":
        """The same fit by the fast engine, and by our own model if the draws were a user's."""
        history = self.history
        if history.engine == "fast" and self.users_posterior is None:
            return self
        if history.engine != "fast":
            history = History(history.model, "fast", history.seed)
        return replace(self, history=history, users_posterior=None, course=None)

    @cached_property
    def model(self) -> StrengthModel:
        model = self.history.model
        for stage in filter(len, self.stages):
            model = model.after(stage.marks)
        return model.asked(level=self.level, confidence=self.confidence)

    @property
    def question(self) -> Question:
        return self.model.question

    @property
    def words(self) -> Words:
        return self.evidence.words

    @property
    def scope(self) -> str:
        """Which parts an answer is for, unless they are just like all the specimens."""
        condition = self.evidence.condition and f"This is for {self.evidence.condition}."
        return " ".join(filter(None, [condition, self.question.scope]))

    @property
    def is_of_a_metal(self) -> bool:
        material = self.model.material
        return material is not None and material.name in ("metal", "weld")

    @property
    def design_cycles(self) -> float | None:
        """The design life in single cycles, if there is one."""
        return self.question.life and self.question.life * self.model.life_factor

    @property
    def longest_test(self) -> float:
        """The longest test in single cycles, or zero if none was timed."""
        return max((group.cycles or 0 for group in self.groups), default=0) * self.model.life_factor

    @property
    def stress_range(self) -> tuple[float, float]:
        """The lowest and the highest test."""
        return float(self.trials.stress.min()), float(self.trials.stress.max())

    @cached_property
    def posterior(self) -> Posterior:
        posterior = self.in_a_programme or self.posterior_after(len(self.stages))
        return posterior.asked(level=self.level, confidence=self.confidence)

    @cached_property
    def alone(self) -> "Fitted":
        """The same fit, with nothing from any other condition."""
        if self.in_a_programme is None:
            return self
        return replace(self, in_a_programme=None, is_sharing=False)

    def posterior_after(self, stages: int) -> Posterior:
        """Return the posterior after so many stages. After none, that is the prior."""
        if self.users_posterior is not None and stages == len(self.stages):
            return self.users_posterior
        return self.history.posterior(self.stages[:stages])

    def stage_number(self, stage: int | str | None = None) -> int:
        """Return the number of a stage that has been run, by default the last."""
        if not len(self.trials):
            raise InputError("No result is recorded yet.")
        last = len(self.stages)
        return last if stage is None else whole("stage", stage, 1, last)

    @cached_property
    def counts(self) -> Trials:
        """The results as counts of failures, even if they are lives or strengths."""
        return as_counts(self.trials, self.model)

    @cached_property
    def groups(self) -> list[Group]:
        """The results, with each retest linked to the test before it."""
        return linked(self.evidence.groups) if self.question.rises else self.evidence.groups

    @cached_property
    def results(self) -> Results:
        """Those, with their units and places."""
        return Results(
            self.groups,
            self.question,
            unit=self.evidence.unit,
            life_unit=self.evidence.life_unit,
            places=self.evidence.places_of_groups,
            words=self.words,
        )

    @cached_property
    def quick_fit(self) -> Posterior:
        """All the results at once by the fast engine, to set beside refits of other models."""
        return fast.fit(self.model, self.trials)

    def bound_text(self, bound: float, digits: int = 3) -> str:
        return self.question.bound_text(bound, self.evidence.unit, digits)
