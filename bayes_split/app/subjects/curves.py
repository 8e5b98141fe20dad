"""Stresses and lives, for an S-N curve: by the model of `fit`, or by rivals that are named."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.analysis.fit import fit_table, read_for
from bayes_split.analysis.sn_curves import FittedLives
from bayes_split.app.subjects.base import READING, Subject, Values, only
from bayes_split.app.subjects.curve_questions import refuse_curve_questions
from bayes_split.app.subjects.fits import (
    ASKING,
    OWN_MODEL,
    Bayesian,
    results_of,
    table_in,
    with_model_file,
)
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError, between, positive
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.files import is_journal
from bayes_split.core.messages import S, Setting
from bayes_split.core.options import options_of
from bayes_split.core.question import Question
from bayes_split.core.records import ORDINARY
from bayes_split.core.settings import Assumptions, Told
from bayes_split.life import Paris, fit_curves, minimal_curve
from bayes_split.life.blend import Blend, check_series
from bayes_split.life.reading import lives_of
from bayes_split.life.rivals import CURVES
from bayes_split.life.summary import curve_listings, curves_data, rivals_estimate
from bayes_split.life.table import LifeTable
from bayes_split.life.two_slope import TWO_SLOPE
from bayes_split.tables import TrialTable

#: The settings that only the model of `fit` can honour. `fit_curves` judges a material itself.
_MODELS_OWN = [
    name for name in options_of(Question, Assumptions) if name not in ("alpha", "life", "material")
]


def _lives_of_a_campaign(file: Path, values: Values) -> TrialTable:
    table, _ = table_in(file, only(values, READING))
    for group, place in zip(table.groups, table.places):
        if not group.cycles or group.mark != ORDINARY or 0 < group.failures < group.specimens:
            raise InputError(
                f"{S.file(file)}, {place}: an S-N curve needs ordinary specimens, each with its "
                "own cycles. `fit` takes this campaign as it is."
            )
    if not table.groups:
        raise InputError(f"{S.file(file)} has no result yet.")
    return table


class Series:
    """A table of lives, and what is asked of it. Making one refuses bad input."""

    def __init__(self, file: Path, values: Values) -> None:
        if "cycles" in values and values.get("life", values["cycles"]) != values["cycles"]:
            raise InputError(f"{S.cycles} and {S.life} are both the design life: give one.")
        self.values = values = with_model_file(values)
        self._file, self.told = file, Told.of(values)
        if is_journal(file):
            self.table = _lives_of_a_campaign(file, values)
        else:
            self.table = read_for(file, values | {"life": 1.0}, **only(values, READING))
        cycle = self.table.cycle.merged(self.told.cycle, "The table")
        self.lives = replace(lives_of(self.table, file), stress_is=cycle.stress_is)
        check_series(self.lives)
        asked = self.table.settings | values
        self.alpha = between("alpha", asked.get("alpha", Question.alpha), 0, 0.5)
        life = values.get("cycles", asked.get("life", self.lives.cycles.max()))
        self.life = positive("cycles", life)
        self.lives.check_design_life(self.life)
        self.long_life = values.get("long_life", 1e6 if values.get("minimal_curve") else None)
        if self.long_life is not None:  # a refusal comes before the sampling
            minimal_curve(self.lives, self.lives.stress, self.alpha, self.long_life)
        self._paris = Paris.read(values["paris"]) if "paris" in values else None

    def by_the_model(self, **changes: Any) -> Bayesian:
        values = self.values | {"life": self.life} | changes
        if not is_journal(self._file):
            return Bayesian(fit_table(self.table, values), values)
        if self.life == self.table.settings.get("life"):
            del values["life"]  # so that the campaign keeps its own model
        found = results_of(self._file, only(values, (*OWN_MODEL, *ASKING)))
        assert isinstance(found, Bayesian)
        return found

    def by_rivals(self, **changes: Any) -> Blend:
        names = list(CURVES) if "all" in self.values.get("curve", ()) else self.values.get("curve")
        options = only(self.values, ("scatter_law", "engine", "seed", "material")) | changes
        return fit_curves(self.lives, names, paris=self._paris, **options)


class SnCurve(Subject):
    """What both kinds of answer share."""

    def __init__(self, series: Series) -> None:
        self.series, self.summaries = series, list(filter(None, [series.lives.summary]))

    @cached_property
    def rivals(self) -> Blend:
        """The rival curves, by the engine that was asked for."""
        return self.series.by_rivals()

    @property
    def _compared(self) -> Blend:
        return self.rivals

    @property
    @abstractmethod
    def _lives(self) -> LifeTable: ...

    @property
    @abstractmethod
    def start(self) -> Values:
        """The first stress and the scatter with which to start a campaign."""

    @property
    def _table_of_lives(self) -> Listing:
        return self._lives.listing(self.estimate)

    def _curve_data(self) -> Values:
        estimate, series = self.estimate, self.series
        point = [estimate.stress, *(estimate.interval or ())]
        return {
            "best": self._compared.fits[0].name,
            "curves": curves_data(self._compared, series.alpha, series.life),
            "fatigue_limit": self._compared.fatigue_limit,
            "lives": self._lives.data,
            "long_life": series.long_life,
            "strength": {
                "median": estimate.median,
                "quantile": point,
                "lower_bound": estimate.lower_bound,
            },
            "init": self.start,
        }


class ModelCurve(SnCurve):
    """The answer of `fit` with a design life. The rivals are fitted only for JSON and a report."""

    def __init__(self, series: Series) -> None:
        super().__init__(series)
        self._fit = series.by_the_model()
        self.analysis, self.curve_questions = self._fit.analysis, self._fit.curve_questions
        self.summaries = [*self.summaries, *self._fit.summaries]

    @property
    def answer(self) -> Answer:
        return self._fit.answer

    @property
    def estimate(self) -> Estimate:
        return self._fit.estimate

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        return self._fit.quick_answers

    def record_acceptance(self) -> None:
        self._fit.record_acceptance()

    @cached_property
    def _compared(self) -> Blend:
        return self.series.by_rivals(engine="fast")

    @cached_property
    def _lives(self) -> LifeTable:
        fitted = self._fit.fitted
        return LifeTable.of_model(
            FittedLives(fitted.posterior, fitted.trials), self.series.lives, self.series.long_life
        )

    @property
    def start(self) -> Values:
        quarter = self._fit.fitted.posterior.as_tested(alpha=0.25).allowable(0.5)
        assert self.estimate.scatter
        return {"first_stress": float(quarter), "scatter": self.estimate.scatter[0]}

    @property
    def data(self) -> Values:
        return self._fit.data | self._curve_data()

    @property
    def details(self) -> list[str | Listing]:
        return [*self._fit.details, *([] if self.series.long_life else [self._table_of_lives])]

    @property
    def also_asked(self) -> list[str | Listing]:
        return [*self._fit.also_asked, *([self._table_of_lives] if self.series.long_life else [])]

    def _plot(self, analysis: Any, ax: Any) -> Any:
        from bayes_split.life.plot import draw_rules
        from bayes_split.reporting.plots import sn_curve

        draw_rules(ax, self.series.lives, self.series.alpha, self.series.long_life)
        return sn_curve(analysis, ax, confidence=self.estimate.confidence)

    def figure(self) -> Any:
        from bayes_split.reporting.style import new_axes

        if self._fit.curve_questions.service_life:
            return self._fit.figure()
        return self._plot(self._fit.analysis, new_axes(6.4, 4.4)).figure

    def report(self, title: str) -> Any:
        report, series = self._fit.report(f"S-N curve: {title}"), self.series
        compared = curve_listings(self._compared, series.alpha, series.life)
        if self._fit.curve_questions.service_life:  # then constant loads are not the question
            return replace(report, checks=[self._table_of_lives, *report.checks, *compared])
        results = [self._table_of_lives, *report.results]
        return replace(report, results=results, checks=[*report.checks, *compared])


class RivalCurves(SnCurve):
    """The answer of curves that were asked for by name, with the model's beside it."""

    def __init__(self, series: Series) -> None:
        super().__init__(series)
        refuse_curve_questions(
            series.values, f"needs our own model: leave out {S.curve} and {S.scatter_law}"
        )
        if named := [name for name in _MODELS_OWN if name in series.values]:
            raise InputError(
                f"The rival curves cannot use {Setting(named[0])}. Leave out {S.curve} and "
                f"{S.scatter_law}."
            )

    @cached_property
    def _of_the_model(self) -> Estimate:
        return self.series.by_the_model(engine="fast").estimate

    @cached_property
    def estimate(self) -> Estimate:
        estimate = rivals_estimate(
            self.rivals, self.series.alpha, self.series.life, self.series.told.accept
        )
        ours = self._of_the_model.lower_bound or 0.0
        text = (
            f"Without {S.curve} and {S.scatter_law} the bound is "
            f"{estimate.question.bound_text(ours, estimate.unit, 3)}"
        )
        if estimate.question.is_bolder(estimate.lower_bound or 0.0, ours):
            return with_more(estimate, warnings=[f"{text}: this one is less cautious."])
        return with_more(estimate, notes=[f"{text}."])

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        series = self.series
        if series.values.get("engine") == "fast":
            return {}
        return {"": rivals_estimate(series.by_rivals(engine="fast"), series.alpha, series.life)}

    @cached_property
    def _lives(self) -> LifeTable:
        return LifeTable.of_rivals(self.rivals, self.series.alpha, self.series.long_life)

    @property
    def start(self) -> Values:
        law = self.rivals.strength_at(self.series.life)
        return {"first_stress": law.first_stress, "scatter": law.scatter}

    @property
    def data(self) -> Values:
        return super().data | self._curve_data()

    @property
    def also_asked(self) -> list[str | Listing]:
        compared, *_ = curve_listings(self.rivals, self.series.alpha, self.series.life)
        return [self._table_of_lives, compared]

    def figure(self) -> Any:
        from bayes_split.life.plot import residual_plot, sn_plot
        from bayes_split.reporting.style import two_axes

        left, right = two_axes()
        alpha, long_life = self.series.alpha, self.series.long_life
        sn_plot(self.rivals, left, alpha=alpha, long_life=long_life, estimate=self.estimate)
        return residual_plot(self.rivals, right).figure

    def report(self, title: str) -> Any:
        from bayes_split.life.report import rivals_report

        return rivals_report(self.rivals, self.estimate, self._lives, title)


def curve_of(file: Path, values: Values) -> SnCurve:
    """Return the model's answer, unless a rival curve or its law of scatter is named."""
    series, names = Series(file, values), set(values.get("curve", ()))
    is_the_model = names == {TWO_SLOPE} or (not names and "material" in values)
    law = values.get("scatter_law")
    if is_the_model and law == "lognormal":  # which says nothing to that curve
        law = None
    if names - {TWO_SLOPE} or law or "paris" in values:
        return RivalCurves(series)
    return ModelCurve(series)
