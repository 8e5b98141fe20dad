"""The record of a programme, from which each condition's fit is taken."""

import itertools
import math
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.analysis import gate
from bayes_split.analysis.conditions.between import Between, with_the_earliest_look
from bayes_split.analysis.conditions.line import Line, error_half_way, places_between
from bayes_split.analysis.conditions.sharing import Joint, share
from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.plausibility import doubts
from bayes_split.analysis.spectrum import measure_of
from bayes_split.core.alarms import Alarm, Code, alarms_in, standing
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.measures import PEAK
from bayes_split.core.messages import Caveat, Message, S
from bayes_split.core.scales import RATIO, is_mainly_compression, value_at
from bayes_split.core.wording import amount, listed, percent
from bayes_split.inference.sampling.diagnostics import Diagnostics
from bayes_split.tables.conditions import Condition, Variable

#: A condition is named if it is 95% sure to lie this far off its neighbours' line, in log.
_FAR_OFF = 0.2
#: One that is nearly on a neighbour would make a small departure look large.
_LEAST_EXPOSURE = 0.7


def _may_share(fitted: Fitted) -> bool:
    """Results that raise an alarm, such as rows that were pasted twice, narrow no other's bound."""
    found = [*fitted.evidence.warnings, *doubts(fitted.results)]
    return fitted.trials.mixed and not standing(gate.weighed(found, fitted.evidence.accepted))


@dataclass(frozen=True, kw_only=True, eq=False)
class ProgrammeFit:
    """Each condition's separate fit, in the order of the scale. Nothing is sampled until asked."""

    variable: Variable
    separate: Mapping[Condition, Fitted]
    #: The conditions whose rows could not be fitted, with the cause.
    refused: Mapping[Condition, Message] = field(default_factory=dict)
    #: What is wrong with any answer between conditions.
    doubts_between: Sequence[Alarm] = ()
    #: How the table was read.
    source: str = ""

    @property
    def conditions(self) -> list[Condition]:
        return list(self.separate)

    @property
    def first(self) -> Fitted:
        """One fit, for what they all have in common."""
        return next(iter(self.separate.values()))

    def name(self, condition: Condition) -> str:
        return self.variable.called(condition.label)

    @cached_property
    def joint(self) -> Joint:
        fits = list(self.separate.values())
        able = [place for place, fitted in enumerate(fits) if _may_share(fitted)]
        rng = np.random.default_rng(self.first.history.seed)
        return share([fitted.posterior for fitted in fits], able, rng)

    @property
    def diagnostics(self) -> Diagnostics:
        """Those of the condition with the fewest effective draws."""
        return min((own.diagnostics for own in self.joint.posteriors), key=lambda one: one.ess)

    @property
    def refusals(self) -> dict[Condition, Alarm]:
        """The alarm for each condition that has no fit."""
        alarms = (
            Alarm(Code.ROWS_LEFT_OUT, f"{self.name(condition)} has no answer: {why.template}")
            for condition, why in self.refused.items()
        )
        weighed = (alarms_in(gate.weighed([one], self.first.evidence.accepted)) for one in alarms)
        return {condition: alarm for condition, (alarm,) in zip(self.refused, weighed)}

    @property
    def can_interpolate(self) -> bool:
        """Whether the conditions are all on a scale, in a measure that is known if it must be."""
        is_known = self.variable.scale != RATIO or self.first.evidence.cycle.stress_is is not None
        return is_known and all(one.place is not None for one in (*self.separate, *self.refused))

    def line(self, low: Condition, high: Condition, place: float) -> Line:
        return replace(self._plain_line(low, high, place), error_half_way=self.error_half_way)

    def _plain_line(self, low: Condition, high: Condition, place: float) -> Line:
        assert low.place is not None and high.place is not None
        scale, stress_is = self.variable.scale, self.first.evidence.cycle.stress_is
        return Line(scale=scale, low=low.place, high=high.place, here=place, stress_is=stress_is)

    @cached_property
    def _departures(self) -> dict[Condition, tuple[Array, Line]]:
        """The draws of how far each middle condition's median lies off its neighbours' line."""
        # Among the tests, so that no life or curve depends on the design life that is asked about.
        lives = [fitted.model.anchor_life for fitted in self.separate.values()]
        life = statistics.geometric_mean(lives) if self.first.question.life else None
        medians = {
            condition: posterior.model.stress(posterior.as_tested(alpha=0.5, life=life).log_point)
            for (condition, fitted), posterior in zip(self.separate.items(), self.joint.posteriors)
            if fitted.trials.mixed and self.can_interpolate
        }
        known, found = list(medians), {}
        for low, middle, high in zip(known, known[1:], known[2:]):
            assert middle.place is not None
            line = self._plain_line(low, high, middle.place)
            on_the_line = line.straight(medians[low], medians[high])
            found[middle] = np.log(medians[middle] / on_the_line), line
        return found

    @cached_property
    def error_half_way(self) -> float:
        """Of each departure, only what its own uncertainty does not explain counts."""
        return error_half_way(
            [
                math.sqrt(max(draws.mean() ** 2 - draws.var(), 0))
                / max(line.exposure, _LEAST_EXPOSURE)
                for draws, line in self._departures.values()
            ]
        )

    def _misfits(self, place: int, condition: Condition) -> Iterator[str]:
        if unlike := self.joint.unlike.get(place):
            yield Caveat(
                f"It does not fit with the others: its {unlike.what} is about "
                f"{amount(unlike.ratio, digits=2)} times theirs. So it is fitted alone."
            )
        if condition in self._departures:
            low, middle, high = np.quantile(self._departures[condition][0], [0.05, 0.5, 0.95])
            if low > _FAR_OFF or high < -_FAR_OFF:
                yield (
                    f"Its median lies about {percent(abs(math.expm1(middle)), 2)} "
                    f"{'above' if middle > 0 else 'below'} the line between its neighbours. Check "
                    "that its tests were like theirs."
                )

    @cached_property
    def tested(self) -> dict[Condition, Fitted]:
        """Each condition's fit, with what it has from the others."""
        fits = {}
        for place, (condition, fitted) in enumerate(self.separate.items()):
            warnings = [*fitted.evidence.warnings, *self._misfits(place, condition)]
            fits[condition] = replace(
                fitted,
                evidence=replace(fitted.evidence, warnings=warnings),
                in_a_programme=self.joint.posteriors[place],
                is_sharing=place in self.joint.sharing,
            )
        return fits

    def told(self, **told: Any) -> "ProgrammeFit":
        """Return the same fits with more of the settings of `Told`."""
        if self.variable.scale == RATIO and told.get("ratio") is not None:
            raise InputError(f"Each condition has its own ratio, so leave out {S.ratio}.")
        separate = {condition: one.told(**told) for condition, one in self.separate.items()}
        if all(separate[condition] is one for condition, one in self.separate.items()):
            return self
        return replace(self, separate=separate)

    def check_scale(self) -> None:
        """Refuse to interpolate where a condition or the measure of the stress is not known."""
        if words := [repr(c.label) for c in (*self.separate, *self.refused) if c.place is None]:
            raise InputError(
                f"There is no answer between the conditions, since {self.variable.name!r} holds "
                f"{listed(words, 5)}. Write each as a number, in one unit."
            )
        if self.variable.scale != RATIO:
            return
        ratios = [condition.value or 0.0 for condition in self.separate]
        if measure_of(self.first.evidence) == PEAK and any(map(is_mainly_compression, ratios)):
            raise InputError(
                f"Peaks in compression must be converted as they are read: give {S.stress_is} "
                "with the table."
            )

    def around(self, place: float) -> tuple[Condition, Condition] | None:
        """Return the tested conditions on either side of a place, if there are any."""
        for low, high in zip(self.conditions, self.conditions[1:]):
            assert low.place is not None and high.place is not None
            if low.place <= place <= high.place:
                return low, high
        return None

    def locate(self, value: object) -> Condition:
        """Return the condition that a value names, if it has an answer. This samples nothing."""
        wanted = self.variable.condition(value, [*self.separate, *self.refused])
        if wanted in self.refused:
            raise InputError(self.refusals[wanted].text)
        if wanted in self.separate:
            return wanted
        self.check_scale()
        assert wanted.place is not None
        if self.around(wanted.place) is None:
            ends = " and ".join(self.conditions[end].label for end in (0, -1))
            order = ", as its cycle's mean goes" if self.variable.scale == RATIO else ""
            raise InputError(
                f"{self.name(wanted)} does not lie between the tested {ends}{order}. There is no "
                "answer beyond the tests: test there."
            )
        return wanted

    def doubts_about(self, low: Condition, high: Condition) -> list[Alarm]:
        """Return the alarms for whatever lies between two neighbours."""
        assert low.place is not None and high.place is not None
        passed_over = [
            Alarm(
                Code.UNTESTED_CONDITION,
                f"This passes over the tests at {self.name(one)}, which could not be fitted.",
            )
            for one in self.refused
            if one.place is not None and low.place < one.place < high.place
        ]
        return [*passed_over, *self.doubts_between]

    def _between(self, condition: Condition) -> tuple[Condition, Condition, Evidence]:
        assert condition.place is not None
        pair = self.around(condition.place)
        assert pair is not None
        sides = [self.separate[one] for one in pair]
        evidence = with_the_earliest_look(sides).evidence
        cycle = evidence.cycle
        if self.variable.scale == RATIO:
            cycle = replace(cycle, ratio=float(f"{value_at(RATIO, condition.place):.12g}"))
        evidence = replace(
            evidence,
            stages=[side.evidence.groups for side in sides],
            calibration=(),
            places=(),
            cycle=cycle,
            condition=self.name(condition),
            warnings=self.doubts_about(*pair),
        )
        return *pair, evidence

    def unsampled(self, condition: Condition | None) -> Fitted:
        """Return a fit by which to check what is asked at a condition, or at any."""
        if condition is None:
            return max(self.separate.values(), key=lambda one: one.trials.from_new.any())
        if condition in self.separate:
            return self.separate[condition]
        low, _, evidence = self._between(condition)
        return replace(self.separate[low], evidence=evidence)

    def at(self, condition: Condition) -> Fitted:
        """Return the fit of a condition that `locate` gave."""
        if condition in self.separate:
            return self.tested[condition]
        assert condition.place is not None
        low, high, evidence = self._between(condition)
        neighbours = {self.name(one): self.tested[one] for one in (low, high)}
        return Between.on(self.line(low, high, condition.place), neighbours, evidence)

    def along(self, stress_of: Callable[[Fitted], Array]) -> tuple[Array, Array]:
        """Return places along the whole scale, and at each the draws of some stress."""
        tested = {condition: stress_of(fitted) for condition, fitted in self.tested.items()}
        found = {condition.order: draws for condition, draws in tested.items()}
        for low, high in itertools.pairwise(tested):
            for place in places_between(self.variable.scale, low.order, high.order):
                found[place] = self.line(low, high, place).drawn(tested[low], tested[high])
        places = sorted(found)
        return np.array(places), np.array([found[place] for place in places])
