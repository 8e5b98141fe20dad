"""What every subject can show."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate
from bayes_split.tables.layout import FORM
from bayes_split.tables.tallies import Choices

if TYPE_CHECKING:
    from bayes_split.app.subjects.curve_questions import CurveQuestions

#: Options by their names in Python. One that was not given is absent.
Values = dict[str, Any]
#: The options for comparing batches.
OF_BATCHES = ("by", "baseline", "margin", "margin_on")
#: The options for reading a table of results.
READING = (*FORM, *(name for name in vars(Choices()) if name != "reading_column"))


def only(values: Mapping[str, Any], names: Iterable[str]) -> Values:
    return {name: values[name] for name in names if name in values}


class Subject(ABC):
    """Results, and a question about them."""

    #: How each file was read.
    summaries: Sequence[str] = ()
    #: The Bayesian analysis behind the answer, if it has one.
    analysis: Analysis | None = None
    #: What else is asked of its S-N curve, if it can answer that.
    curve_questions: "CurveQuestions | None" = None

    @property
    @abstractmethod
    def estimate(self) -> Estimate: ...

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        """The fast engine's answers while PyMC's are awaited, each under what it is about."""
        return {}

    def record_acceptance(self) -> None:
        """Write the alarms that were accepted into any campaign that the results are from."""
        return None

    @property
    def answer(self) -> Answer:
        return self.estimate.answer

    @property
    def data(self) -> Values:
        """The JSON."""
        more = {"verdict": self.answer.verdict, "design_value": self.estimate.design_value}
        return {**self.estimate.to_dict(), **more}

    @property
    def details(self) -> list[str | Listing]:
        """What the terminal prints after the answer, if the details are wanted."""
        return []

    @property
    def also_asked(self) -> list[str | Listing]:
        """What it prints there in any case."""
        return []

    def figure(self) -> Any:
        raise InputError("This method has no plot.")

    def report(self, title: str) -> Any:
        raise InputError("This method has no report.")
