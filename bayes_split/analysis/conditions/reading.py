"""From one table to a separate fit for each of its conditions. This samples nothing."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.fit import fit_table, read_for
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.recipe import LAB, MODEL, Values
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.files import is_journal
from bayes_split.core.measures import PEAK
from bayes_split.core.messages import Message, S, Setting
from bayes_split.core.scales import RATIO
from bayes_split.core.specimens import counts
from bayes_split.core.wording import amount_down, counted, listed
from bayes_split.core.words import FATIGUE
from bayes_split.tables import TrialTable, vocabulary
from bayes_split.tables.amplitudes import add_amplitudes, column_to_convert
from bayes_split.tables.conditions import Condition, Sorted
from bayes_split.tables.layout import FORM, read_table
from bayes_split.tables.source import Tabular, is_frame
from bayes_split.tables.table import Table
from bayes_split.tables.trials import named_columns

#: A condition with fewer lives than this does not set the design life of all.
_FEWEST_LIVES = 3
#: What a reader's summary says of one condition: its ratio, and the count at the end.
_ITS_OWN = re.compile(r" \(at R = [^)]*\)|\. [^.]*\.$")
_DIRECTIONS = vocabulary.words("angle orientation direction winkel")


class ProgrammeTable:
    """A table's rows by their conditions. `reading` has the options of `read_trials`."""

    def __init__(
        self, path: Tabular, given: Values, reading: Values, *, over: str, scale: str | None
    ) -> None:
        _check_source(path, given)
        self._reading = reading
        form = {name: reading.get(name) for name in FORM}
        whole = read_table(path, [*named_columns(reading), over], **form)
        self.sorted = Sorted.of(whole, over, scale)
        self.sorted.check()
        self.variable, self.given = self.sorted.variable, dict(given)
        self._peaks: int | None = None
        self._was_told_peaks = False
        if self.variable.scale == RATIO:
            self._take_ratios(whole)
        self.refused: dict[Condition, Message] = {}
        self.tables = self._each(self._read, self.sorted.conditions)

    def _take_ratios(self, whole: Table) -> None:
        if self.given.get("ratio") is not None:
            raise InputError(f"Each condition has its own ratio, so leave out {S.ratio}.")
        if self._reading.get("strength_column"):
            return
        ratios = [condition.value or 0.0 for condition in self.sorted.conditions]
        named, stress_is = self._reading.get("stress_column"), self.given.get("stress_is")
        self._peaks = column_to_convert(whole, ratios, named, stress_is)
        self._was_told_peaks = self._peaks is not None and stress_is == PEAK
        if self._was_told_peaks:
            del self.given["stress_is"]

    def _each(self, work: Any, conditions: list[Condition]) -> dict[Condition, Any]:
        """Do some work for each condition, and set aside those that refuse it."""
        done, errors = {}, {}
        for condition in conditions:
            try:
                done[condition] = work(condition)
            except InputError as error:
                errors[condition] = error
        questions = [error for error in errors.values() if isinstance(error, Ambiguity)]
        if questions or not done:
            raise next(iter(questions or errors.values()))
        self.refused |= {condition: error.message for condition, error in errors.items()}
        return done

    def _read(self, condition: Condition) -> TrialTable:
        table, reading = self.sorted.rows_at(condition), dict(self._reading)
        if self._peaks is not None:
            reading["stress_column"] = add_amplitudes(table, self._peaks, condition.value or 0.0)
        if self._was_told_peaks:
            table.warn(f"the answer is in amplitudes, and so are any {S.required} and {S.at}.")
        results = read_for(table, self.given, **reading)
        if self.variable.scale == RATIO and not results.cycle.admits(condition.value or 0.0):
            raise table.error(
                f"its stresses are negative, as they are at {results.cycle.ratio_text}. Write that "
                "ratio, or mend the signs."
            )
        return results

    @property
    def longest_common_life(self) -> float:
        """The longest life that the tests reached at every condition."""
        lives = [[g.cycles for g in table.groups if g.cycles] for table in self.tables.values()]
        enough = [own for own in lives if len(own) >= _FEWEST_LIVES]
        return float(amount_down(min(map(max, enough or filter(None, lives))), digits=2))

    def _fit(self, given: Values, condition: Condition) -> Fitted:
        fitted = fit_table(self.tables[condition], given).fitted
        if fitted.trials.marked.any():
            raise InputError(f"{S.over} is for ordinary specimens, with no cuts.")
        if self.variable.scale == RATIO:
            fitted = fitted.told(ratio=condition.value)
        evidence = replace(fitted.evidence, condition=self.variable.called(condition.label))
        return replace(fitted, evidence=evidence)

    def _summary(self) -> Message:
        """Say how the rows were read: once, unless the conditions' columns differ."""
        ways = dict.fromkeys(
            _ITS_OWN.sub("", Message(table.summary).template) for table in self.tables.values()
        )
        groups = [group for table in self.tables.values() for group in table.groups]
        tested = f"{FATIGUE.tested(*counts(groups))}, at {counted(len(self.tables), 'condition')}"
        return Message(f"{'. '.join(ways)}. {tested}.")

    def fitted(self, **changes: Any) -> ProgrammeFit:
        separate = self._each(partial(self._fit, self.given | changes), list(self.tables))
        _check_alike(separate)
        doubts = [*self.sorted.other_differences(), *self._doubts_of_the_line(separate)]
        return ProgrammeFit(
            variable=self.variable,
            separate=separate,
            refused=dict(self.refused),
            doubts_between=doubts,
            source=self._summary(),
        )

    def _doubts_of_the_line(self, separate: Mapping[Condition, Fitted]) -> list[Alarm]:
        first, name, alarms = next(iter(separate.values())), self.variable.name, []
        cycles = [fitted.evidence.cycle for fitted in separate.values()]
        if self.variable.scale != RATIO and not all(map(cycles[0].has_the_ratio_of, cycles)):
            text = f"The conditions differ in their stress ratio too, and not in {name} alone."
            alarms.append(Alarm(Code.UNLIKE_CYCLES, text))
        if not _DIRECTIONS.isdisjoint(vocabulary.tokens_of(name)) and not first.is_of_a_metal:
            text = (
                "Between two directions, a laminate may be far weaker than in either. If this is a "
                f"metal, give {S.material('metal')}. If not, test in the direction itself."
            )
            alarms.append(Alarm(Code.UNTESTED_CONDITION, text))
        return alarms


def _check_source(path: Any, given: Values) -> None:
    if not (is_frame(path) or isinstance(path, str | Path)):
        kind = type(path).__name__
        raise InputError(f"A programme is read from a file or a DataFrame, not from a {kind}.")
    if not is_frame(path) and is_journal(path):
        raise InputError(f"{S.over} needs a table with that column, and this is a campaign.")
    for name in ("survey", *LAB):
        if given.get(name) is not None and (name == "survey" or given[name] != LAB[name]):
            raise InputError(f"{S.over} is for ordinary specimens: leave out {Setting(name)}.")


def _check_alike(separate: Mapping[Condition, Fitted]) -> None:
    """Refuse conditions whose figures would not mean the same."""
    facts: dict[str, Any] = {
        "unit": lambda one: one.evidence.unit or "none",
        "kind of stress": lambda one: one.evidence.stress_name,
        "unit of life": lambda one: one.evidence.life_unit,
    }
    for what, fact in facts.items():
        if len(found := dict.fromkeys(map(fact, separate.values()))) > 1:
            raise InputError(f"The conditions differ in their {what}: {listed(list(found))}.")
    first, *others = separate.values()
    for one in others:
        if any(one.evidence.settings.get(k) != first.evidence.settings.get(k) for k in MODEL):
            raise InputError(
                f"The rows at {one.evidence.condition} bring other settings than those at "
                f"{first.evidence.condition}. Take the column of settings out of the table."
            )
