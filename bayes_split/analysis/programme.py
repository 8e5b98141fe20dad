"""`fit_conditions`: tests at several stress ratios, temperatures or thicknesses, in one answer."""

import inspect
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from bayes_split.analysis.asking import TakesLoads, TakesQuestions
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.conditions.reading import ProgrammeTable
from bayes_split.analysis.fit import fit
from bayes_split.analysis.questions.each_condition import EachCondition, each_condition
from bayes_split.analysis.questions.over_ratios import service_life_over_ratios, takes_the_diagram
from bayes_split.analysis.questions.service_life import ServiceLife
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question
from bayes_split.core.service_settings import Service
from bayes_split.families.distributions import as_tables
from bayes_split.tables.loads import Loads
from bayes_split.tables.options import RESULTS
from bayes_split.tables.source import Tabular

_FIGURES = ("specimens", "failures", "design_value", "bound_alone", "cautious_bound", "stress")
_MEDIANS = ("median", "scatter", "slope")


class Programme(TakesLoads):
    """Tests at several conditions. `fit_conditions` makes one, and printing it gives its table.

    With stress ratios, `service_life` takes each cycle's life from the constant-life diagram.
    """

    def __init__(self, fitted: ProgrammeFit) -> None:
        self.fitted = fitted

    def at(self, value: float | str) -> "AtCondition":
        """Return the answers at a condition that was tested, or that lies between two that were.

        Parameters
        ----------
        value : float or str
            In the unit of the table's column. Beyond the tests it raises `InputError`.

        Returns
        -------
        AtCondition
            With `estimate`, `safe_life`, `design_curve` and `service_life`.

        Examples
        --------
        >>> import pandas as pd
        >>> from bayes_split import fit_conditions
        >>> cold, hot = [512, 498, 530, 505, 521, 489], [455, 470, 441, 462, 449, 476]
        >>> table = pd.DataFrame({"temperature": [20] * 6 + [200] * 6, "strength": cold + hot})
        >>> programme = fit_conditions(table, "temperature", material="metal", engine="fast")
        >>> cold, warm, hot = (programme.at(t).estimate().stress for t in (20, 100, 200))
        >>> cold > warm > hot
        True
        """
        return AtCondition(self.fitted, value)

    def _each(self, confidence: float = Question.confidence) -> EachCondition:
        return each_condition(self.fitted, level=Question.level, confidence=confidence)

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        """Those of all the conditions. Each has a `code`, a `text` and `accepted`."""
        return self._each().alarms

    def to_frame(self, *, confidence: float = 0.95) -> Any:
        """Return a DataFrame with a row for each tested condition.

        Parameters
        ----------
        confidence : float
            The confidence of the bounds.

        Returns
        -------
        DataFrame
            `design_value` is NaN where there is none. `bound_alone` takes nothing from the other
            conditions, `stress` is the estimate, and `alarms` has the codes of those that stand.

        Examples
        --------
        >>> import pandas as pd
        >>> from bayes_split import fit_conditions
        >>> cold, hot = [512, 498, 530, 505, 521, 489], [455, 470, 441, 462, 449, 476]
        >>> table = pd.DataFrame({"temperature": [20] * 6 + [200] * 6, "strength": cold + hot})
        >>> programme = fit_conditions(table, "temperature", material="metal", engine="fast")
        >>> programme.to_frame()["median"].round(-1).tolist()
        [510.0, 460.0]
        """
        import pandas

        rows = {}
        for record in self._each(confidence=confidence).records():
            row = {name: record.get(name) for name in _FIGURES}
            row |= {name: (record.get(name) or [None])[0] for name in _MEDIANS}
            row = {name: float("nan") if value is None else value for name, value in row.items()}
            if self.fitted.first.question.required is not None:
                row |= {name: record.get(name) for name in ("decision", "chance_met")}
            codes = (alarm["code"] for alarm in record["alarms"] if not alarm["accepted"])
            rows[record["value"]] = row | {"alarms": ", ".join(dict.fromkeys(codes))}
        frame = pandas.DataFrame.from_dict(rows, orient="index")
        return frame.rename_axis(self.fitted.variable.name)

    @cached_property
    def idata(self) -> Any:
        """The joint draws for ArviZ, with a dimension `condition`."""
        from bayes_split.analysis.conditions.idata import programme_idata

        return programme_idata(self.fitted)

    def _life_under(
        self,
        loads: Loads,
        service: Service,
        scale: float | None,
        *,
        confidence: float,
        told: Mapping[str, Any],
    ) -> ServiceLife:
        programme = self.fitted.told(**told)
        return service_life_over_ratios(
            programme, loads, service, scale=scale, confidence=confidence
        )

    def __str__(self) -> str:
        return self._each().answer.printed()

    def __repr__(self) -> str:
        labels = ", ".join(condition.label for condition in self.fitted.conditions)
        return f"<Programme: {self.fitted.variable.called(labels)}>"

    def _repr_html_(self) -> str:
        return self._each().answer.html()


class AtCondition(TakesQuestions):
    """A programme's answers at one condition. `Programme.at` makes one."""

    def __init__(self, programme: ProgrammeFit, value: float | str) -> None:
        self._programme = programme
        self.fitted = programme.at(programme.locate(value))

    def _life_under(
        self,
        loads: Loads,
        service: Service,
        scale: float | None,
        *,
        confidence: float,
        told: Mapping[str, Any],
    ) -> ServiceLife:
        if not takes_the_diagram(self._programme, loads):
            return super()._life_under(loads, service, scale, confidence=confidence, told=told)
        programme = self._programme.told(**told)
        return service_life_over_ratios(
            programme, loads, service, scale=scale, confidence=confidence
        )

    def __repr__(self) -> str:
        return f"<AtCondition: {self.fitted.evidence.condition}>"


def fit_conditions(
    table: Tabular, over: str, *, scale: str | None = None, **options: Any
) -> Programme:
    """Analyse tests at several conditions, such as stress ratios or temperatures.

    Each condition keeps its own level. They share their scatter, tail and slope as far as the
    results allow.

    Parameters
    ----------
    table : file or DataFrame
        Lives, strengths or outcomes, as for `fit`.
    over : str
        The heading of the condition's column. "R" also takes ratios from maxima and minima.
    scale : {"ratio", "log", "linear"}, optional
        How to go between conditions. By default it is "ratio" for stress ratios, "log" for a
        thickness or another size, and otherwise "linear".
    **options
        Those of `fit`, such as `life` and `material`, and of `read_trials`, such as `where`.

    Returns
    -------
    Programme

    Examples
    --------
    >>> import pandas as pd
    >>> from bayes_split import fit_conditions
    >>> cold, hot = [512, 498, 530, 505, 521, 489], [455, 470, 441, 462, 449, 476]
    >>> table = pd.DataFrame({"temperature": [20] * 6 + [200] * 6, "strength": cold + hot})
    >>> programme = fit_conditions(table, "temperature", material="metal", engine="fast")
    >>> programme.to_frame().index.tolist()
    [20.0, 200.0]
    """
    of_fit = inspect.signature(fit).parameters.keys() - {"results"}
    if unknown := sorted(options.keys() - of_fit - RESULTS.keys()):
        raise TypeError(f"fit_conditions() got an unexpected keyword argument {unknown[0]!r}")
    given = {name: value for name, value in options.items() if name in of_fit}
    reading = {name: value for name, value in options.items() if name not in of_fit}
    given["priors"] = as_tables(given.get("priors"))
    return Programme(ProgrammeTable(table, given, reading, over=over, scale=scale).fitted())
