"""What every finding is given."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.plausibility import Results
from bayes_split.analysis.requirement import Decision
from bayes_split.analysis.standards.choice import Standard
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.specimens import linked
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


@dataclass(frozen=True, kw_only=True)
class Case:
    """A posterior, and the results that it came from."""

    posterior: Posterior
    #: The results as the likelihood takes them, and as they were recorded.
    trials: Trials
    evidence: Evidence
    #: The standard's own analysis of them.
    standard: Standard
    #: The settings that cannot now be changed, and so are no remedy.
    fixed: Collection[str] = ()
    #: That on any requirement.
    decision: Decision | None = None

    @property
    def model(self) -> StrengthModel:
        return self.posterior.model

    @property
    def question(self) -> Question:
        return self.model.question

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
        )

    @cached_property
    def quick_fit(self) -> Posterior:
        """The same model by the fast engine, to set beside refits of other models."""
        return fast.fit(self.model, self.trials)

    def bound_text(self, bound: float, digits: int = 3) -> str:
        return self.question.bound_text(bound, self.evidence.unit, digits)
