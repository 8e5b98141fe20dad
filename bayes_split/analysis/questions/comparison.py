"""Is a new batch worse than an old one? Their draws are compared, and never their bounds.

A bound also says how few the specimens were, so the stronger batch may well have the lower one.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from bayes_split.analysis import coverage, gate
from bayes_split.analysis.batch_draws import BatchDraws
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import alike, point
from bayes_split.core.alarms import Alarm, Code, alarms_in
from bayes_split.core.answer import Answer, Listing, figure
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number, one_of
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.verdict import state_text
from bayes_split.core.wording import amount, chance_text, life_text, percent

#: Slopes or scatters differ if it is this sure which is the greater.
_SURELY = 0.95
#: Lives hardly overlap if they share less than this part of the shorter range, in log.
_LEAST_OVERLAP = 0.25
#: Real lives fit one curve less well than the model expects, so their ratios are spread out by this
#: factor, in log. `benchmarks/halves.py` finds it on other series than those that it scores.
LIVES_WIDENING = 1.25
STRENGTH, LIFE = MARGINS_ON = ("strength", "life")
_WHICH = ("In the new batch: ", "In the old batch: ")
Ratio = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """A new batch against an old one. Printing it gives the verdict.

    Attributes
    ----------
    median_ratio, point_ratio : (float, float, float)
        New over old, each followed by its interval at `level`: the median strengths, and the
        points at which a share `alpha` fails. With lives, both are at one `life`.
    life_ratio : (float, float, float) or None
        With lives, that of the median lives at the stress `life_ratio_at`.
    chance_weaker : float
        The probability that the new median lies on the worse side of the old one. That is the low
        side, but for an all-fire point or a `falling` response.
    margin, chance_within_margin, decision
        With a margin: the probability that it is worse by no more than that share, and "no worse",
        "worse" or "open". While it is open, `reasons` says why.
    margin_on : {"strength", "life"}
        Which median the margin is on.
    tested_ratio : (float, float, float) or None
        With lives, that of the median strengths at the failures' usual life, `tested_life`.
    alarms : tuple of Alarm
        Those of the comparison and of each batch. While one stands, no batch is "no worse".
    """

    median_ratio: Ratio
    point_ratio: Ratio
    chance_weaker: float
    life_ratio: Ratio | None = None
    life_ratio_at: float | None = None
    margin: float | None = None
    chance_within_margin: float | None = None
    decision: str | None = None
    alpha: float
    level: float
    confidence: float
    life: float | None = None
    life_unit: str = "cycles"
    unit: str = ""
    warnings: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()
    tested_ratio: Ratio | None = None
    tested_life: float | None = None
    margin_on: str = STRENGTH

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return alarms_in(self.warnings)

    @property
    def own_warnings(self) -> list[str]:
        """The warnings that neither batch's own answer has."""
        return [text for text in self.warnings if not text.startswith(_WHICH)]

    @property
    def under_verdict(self) -> list[str]:
        """Why it is open, and what holds where the tests are, if the verdict does not say."""
        lives = self.life_ratio
        if self.decision != gate.OPEN or not lives or lives[1] <= 1 <= lives[2]:
            return list(self.reasons)
        _, middle, interval = figure("", lives)
        where_tested = (
            "Over the lives tested, the new batch lasts "
            f"{'less long' if lives[0] < 1 else 'longer'}: {middle} times as long ({interval})."
        )
        if self.tested_life and self.margin_on == STRENGTH:
            where_tested += f" To decide there, ask for a life near {life_text(self.tested_life)}."
        return [where_tested, *self.reasons]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> from bayes_split import Group, compare, fit
        >>> old = fit([Group(370, 20, 6), Group(400, 20, 15)], material="metal", engine="fast")
        >>> new = fit([Group(310, 20, 5), Group(340, 20, 16)], material="metal", engine="fast")
        >>> compare(new, old, margin=0.05).to_dict()["decision"]
        'worse'
        """
        return asdict(self) | {"alarms": [alarm.to_dict() for alarm in self.alarms]}

    def verdict(self, new: str = "The new batch", old: str = "the old one") -> str:
        median, ratio = "median", amount(self.median_ratio[0], digits=3)
        if self.life:
            median += f" strength at {life_text(self.life, self.life_unit)}"
        if self.margin_on == LIFE and self.life_ratio:
            median, ratio = "median life", amount(self.life_ratio[0], digits=2)
        if self.margin is None:
            return (
                f"{new} has {ratio} times the median of {old}: the chance that it is worse is "
                f"{chance_text(self.chance_weaker)}"
            )
        by, chance = f"no more than {percent(self.margin, 6)}", self.chance_within_margin or 0.0
        if self.decision == gate.WORSE:
            by, chance = f"over {percent(self.margin, 6)}", 1 - chance
        how_sure = (
            f"it has {ratio} times the {median}, and the chance that it is {by} worse is "
            f"{chance_text(chance)}"
        )
        if self.decision == gate.OPEN:
            state = state_text(self.decision, self.warnings)
            return f"{new} may or may not be worse than {old}, so it is {state}: {how_sure}"
        return f"{new} is {self.decision} than {old}: {how_sure}"

    def listing(self, title: str = "New over old") -> Listing:
        at_life = f" at {life_text(self.life, self.life_unit)}" if self.life else ""
        rows = [figure(f"Median strength{at_life}", self.median_ratio)]
        if self.alpha != 0.5:
            rows.append(figure(f"{percent(self.alpha, 6)} point{at_life}", self.point_ratio))
        if self.tested_ratio and self.tested_life:
            usual = life_text(self.tested_life)
            rows.append(figure(f"Median strength among the tests, at {usual}", self.tested_ratio))
        if self.life_ratio and self.life_ratio_at:
            stress = amount(self.life_ratio_at, self.unit, 3)
            rows.append(figure(f"Median life at {stress}", self.life_ratio))
        note = f"The chance that its median is worse at all is {chance_text(self.chance_weaker)}."
        note = note if self.margin and self.margin_on == STRENGTH else ""
        return Listing(title, ["", "Ratio", f"{percent(self.level, 6)} interval"], rows, note)

    @property
    def answer(self) -> Answer:
        return Answer(
            self.verdict(), self.listing(), then=self.under_verdict, warnings=self.warnings
        )

    def __str__(self) -> str:
        return self.answer.printed()

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict()}>"

    def _repr_html_(self) -> str:
        return self.answer.html()


def _ratios(new: Array, old: Array, question: Question) -> Array:
    """Return new over old for each pair of draws."""
    ratios = new / old
    if question.life is None:
        return ratios
    middle = np.median(ratios)
    return middle * (ratios / middle) ** LIVES_WIDENING


def _surely_differ(new: Array, old: Array) -> bool:
    return not 1 - _SURELY < np.mean(new > old) < _SURELY


def _differ(what: str, new: Array, old: Array, consequence: str) -> list[str]:
    if not _surely_differ(new, old):
        return []
    ratio = amount(float(np.median(new / old)), digits=2)
    return [
        f"The {what} differ, the new being {ratio} times the old, so one ratio does not tell all: "
        f"{consequence}."
    ]


def _about_lives(new: BatchDraws, old: BatchDraws, cycles: float) -> list[str]:
    lives = new.failures[1], old.failures[1]
    if min(map(len, lives)) < 2:
        return [
            Alarm(
                Code.TOO_FEW_LIVES,
                "A batch has under two lives, so the ratios rest on the priors for its slope.",
            )
        ]
    warnings = _differ("S-N slopes", new.slope, old.slope, "at another life it would be another")
    start, end = max(map(np.min, lives)), min(map(np.max, lives))
    shorter_range = min(math.log(some.max() / some.min()) for some in lives)
    if math.log(end / start) < _LEAST_OVERLAP * shorter_range:
        spans = (f"{some.min():,.0f} to {some.max():,.0f}" for some in lives)
        warnings.append(
            f"The batches' lives hardly overlap ({' against '.join(spans)} cycles), so the ratios "
            "rest on the shape of the curves."
        )
    shorter = min(new.fitted, old.fitted, key=lambda fitted: fitted.longest_test)
    longest = shorter.longest_test
    if alarm := coverage.life_beyond_tests(shorter, cycles):
        return [*warnings, alarm]
    if cycles > 1.01 * longest:
        warnings.append(
            f"One batch was tested only to {life_text(longest)}, so the ratios of strength are "
            "extrapolated."
        )
    return warnings


def _chance_within(ratios: Array, margin: float, question: Question) -> float:
    """Return the chance that a ratio is worse than 1 by no more than the margin."""
    return float(np.mean(question.safe_side * (ratios - 1) <= margin))


def _worse_tail(points: Array, scatters: Array, margin: float, question: Question) -> Alarm | None:
    """The medians decide. But a batch is not passed whose tail is surely worse."""
    point_is_worse = _chance_within(points, margin, question) <= 1 - question.confidence
    scatter_is_worse = np.mean(scatters > 1) >= _SURELY and question.alpha != 0.5
    if not (point_is_worse or scatter_is_worse):
        return None
    tail = f"its scatter or its {percent(question.alpha, 6)} point"
    return Alarm(Code.WORSE_TAIL, f"The new median passes, but {tail} is worse.")


def _among_the_tests(
    new: BatchDraws, old: BatchDraws, question: Question
) -> tuple[float, Array] | None:
    """Return the failures' usual life, and the ratios of the median strengths there."""
    lives = new.failures[1], old.failures[1]
    if question.life is None or min(map(len, lives)) < 2:
        return None
    usual = float(f"{np.exp(np.log(np.concatenate(lives)).mean()):.2g}")
    return usual, _ratios(new.median_strength(usual), old.median_strength(usual), question)


def _by_the_slope_alone(
    new: BatchDraws, old: BatchDraws, margin: float, question: Question
) -> Alarm | None:
    """A few early failures flatten a curve, which makes it look stronger at long lives."""
    among = _among_the_tests(new, old, question)
    if among is None or not _surely_differ(new.slope, old.slope):
        return None
    if _chance_within(among[1], margin, question) >= question.confidence:
        return None
    return Alarm(
        Code.SLOPE_ALONE,
        "The new batch passes at the design life only by its different slope, and not where most "
        "specimens broke.",
    )


def check_margin(margin: float | None, margin_on: str = STRENGTH) -> None:
    if one_of(S.margin_on, margin_on, MARGINS_ON) == LIFE and margin is None:
        raise InputError(f"{S.margin_on} needs a {S.margin}.")
    if margin is not None and not 0 <= number("margin", margin) < 1:
        raise InputError(f"{S.margin} is a share below 1, such as 0.05 for 5%, not {margin:g}.")


def _life_ratios(
    new: BatchDraws, old: BatchDraws, question: Question
) -> tuple[float, Array] | None:
    """Return the failures' usual stress, and the ratios of the median lives there."""
    if question.life is None or not len(stresses := np.r_[new.failures[0], old.failures[0]]):
        return None
    stress = float(f"{np.exp(np.log(stresses).mean()):.3g}")
    return stress, _ratios(new.median_life(stress), old.median_life(stress), question)


def _at_one_stress(new: BatchDraws, old: BatchDraws) -> Alarm | None:
    stresses = np.r_[new.failures[0], old.failures[0]]
    if len(stresses) < 4 or stresses.max() > 1.02 * stresses.min():
        return None
    return Alarm(
        Code.TOO_FEW_LIVES,
        "All the lives are at one stress, so the ratios of strength rest on the prior for the "
        f"slope. Give {S.margin_on(LIFE)}.",
    )


def _with_lives(
    found: Comparison, new: BatchDraws, old: BatchDraws, question: Question
) -> Comparison:
    """Add the ratios where the specimens broke."""
    if lives := _life_ratios(new, old, question):
        found = replace(
            found, life_ratio_at=lives[0], life_ratio=_with_interval(lives[1], question)
        )
    if among := _among_the_tests(new, old, question):
        found = replace(
            found, tested_life=among[0], tested_ratio=_with_interval(among[1], question)
        )
    return found


def _with_interval(ratios: Array, question: Question) -> Ratio:
    return tuple(np.quantile(ratios, question.points).tolist())


def comparison(
    new: Fitted,
    old: Fitted,
    *,
    margin: float | None,
    margin_on: str = STRENGTH,
    is_one_table: bool = False,
) -> Comparison:
    if not (new.trials.mixed and old.trials.mixed):
        raise InputError("A batch cannot be compared until it has had both outcomes, or a value.")
    alike.check_alike(new, old)
    check_margin(margin, margin_on)
    doubts: list[str | None] = [
        alike.unlike_cycles(new.evidence.cycle, old.evidence.cycle, is_one_table)
    ]
    question, cycles = new.question, min(new.design_cycles or 0, old.design_cycles or 0) or None
    rng = np.random.default_rng([new.history.seed, old.history.seed])
    batches = BatchDraws.of(new, cycles, rng), BatchDraws.of(old, cycles, rng)
    (new_median, new_scatter), (old_median, old_scatter) = (
        batch.median_and_scatter(rng) for batch in batches
    )
    medians = _ratios(new_median, old_median, question)
    points = _ratios(batches[0].point, batches[1].point, question)
    doubts += alike.unlike_conditions(new.evidence, old.evidence)
    if not is_one_table:
        doubts.append(alike.unlike_units(new.evidence, old.evidence, float(np.median(medians))))
    for which, fitted in zip(_WHICH, (new, old)):
        doubts += [alarm.after(which) for alarm in point.alarms_of_the_fit(point.estimate(fitted))]
    doubts += _differ("scatters", new_scatter, old_scatter, "look at that of the points too")
    if cycles is not None:
        doubts += _about_lives(*batches, cycles)
    judged, on_strength = medians, margin or 0.0
    if margin_on == LIFE:
        if (lives := _life_ratios(*batches, question)) is None:
            raise InputError(f"{S.margin_on(LIFE)} needs lives: give a design {S.life}.")
        judged, slopes = lives[1], old.posterior.law.values["slope_k"]
        on_strength = 1 - (1 - on_strength) ** (1 / old.posterior.quantile(slopes, 0.5))
    within = None if margin is None else _chance_within(judged, margin, question)
    if margin is not None and margin_on == STRENGTH and cycles is not None:
        doubts.append(_at_one_stress(*batches))
    if margin is not None and (within or 0) >= question.confidence:
        doubts.append(_worse_tail(points, new_scatter / old_scatter, on_strength, question))
        if margin_on == STRENGTH:
            doubts.append(_by_the_slope_alone(*batches, margin, question))
        doubts += [coverage.uncounted_looks(fitted.evidence) for fitted in (new, old)]
    # Each batch has weighed its own alarms. One of the comparison must be accepted for both.
    warnings = gate.weighed(filter(None, doubts), new.evidence.accepted & old.evidence.accepted)
    found = Comparison(
        median_ratio=_with_interval(medians, question),
        point_ratio=_with_interval(points, question),
        chance_weaker=1 - _chance_within(medians, 0.0, question),
        margin=margin,
        margin_on=margin_on,
        chance_within_margin=within,
        alpha=question.alpha,
        level=question.level,
        confidence=question.confidence,
        life=batches[0].posterior.model.question.life,
        life_unit=new.evidence.life_unit,
        unit=new.evidence.unit or old.evidence.unit,
        warnings=warnings,
    )
    if cycles is not None:
        found = _with_lives(found, *batches, question)
    if within is None:
        return found
    looks = new.evidence.looks, old.evidence.looks
    decision = gate.decide_comparison(
        chance=within, confidence=question.confidence, looks=looks, warnings=warnings
    )
    return replace(found, decision=decision.word, reasons=decision.reasons)
