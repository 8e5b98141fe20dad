"""Is a new batch worse than an old one? Their draws are compared, and never their bounds.

A bound also says how few the specimens were, so the stronger batch may well have the lower one.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.centre import law_figures, sample_figures, sample_shows_the_centre
from bayes_split.analysis.plausibility import doubts
from bayes_split.analysis.sn_curves import Curves, slope_draws
from bayes_split.core.arrays import Array
from bayes_split.core.comparison import NO_WORSE, OPEN, WORSE, Comparison, Ratio
from bayes_split.core.errors import InputError, number
from bayes_split.core.messages import Alarm, S, Setting, message
from bayes_split.core.options import options_of
from bayes_split.core.question import Question
from bayes_split.core.settings import Target
from bayes_split.core.weights import resample
from bayes_split.core.wording import amount, life_text, percent
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import sampler_warning
from bayes_split.tables.vocabulary import same_unit

_PAIRS = 4000
#: Slopes or scatters differ if it is this sure which is the greater.
_SURELY = 0.95
#: Lives hardly overlap if they share less than this part of the shorter range, in log.
_LEAST_OVERLAP = 0.25
#: Real lives fit one curve less well than the model expects, so their ratios are spread out by this
#: factor, in log. `benchmarks/halves.py` finds it on other series than those that it scores.
LIVES_WIDENING = 1.25
#: Which point is compared must be the same in both batches.
_SAME_IN_BOTH = [*(name for name in options_of(Target) if name not in ("life", "required")), "lots"]
_BY_THE_SLOPE_ALONE = Alarm(
    "The new batch is no worse at the design life only by its different slope, and not where most "
    "specimens broke."
)


@dataclass(frozen=True)
class _Batch:
    """Equally weighted draws in no order, at the common life. Lives are in single cycles here."""

    analysis: Analysis
    posterior: Posterior

    @classmethod
    def of(cls, analysis: Analysis, cycles: float | None, rng: np.random.Generator) -> "_Batch":
        posterior = analysis.fitted.posterior
        if cycles is not None:
            posterior = posterior.asked(life=cycles / analysis.fitted.model.life_factor)
        places = rng.permutation(resample(posterior.weights, _PAIRS))
        coordinates, equal = posterior.coordinates[:, places], np.zeros(_PAIRS)
        return cls(analysis, replace(posterior, coordinates=coordinates, log_weights=equal))

    def median_and_scatter(self, rng: np.random.Generator) -> tuple[Array, Array]:
        case = self.analysis.fitted
        if not sample_shows_the_centre(case.groups, case.trials, case.question):
            return law_figures(self.posterior)
        median, scatter = sample_figures(case.groups)
        places = rng.integers(1, len(median), _PAIRS)
        return median[places], scatter[places]

    @property
    def point(self) -> Array:
        return self.posterior.model.stress(self.posterior.log_point)

    @cached_property
    def failures(self) -> tuple[Array, Array]:
        """The stress and the cycles of each life."""
        trials = self.analysis.fitted.trials
        lives = trials[trials.from_new > 0]
        return lives.stress, lives.cycles * self.posterior.model.life_factor

    @property
    def slope(self) -> Array:
        return slope_draws(self.posterior, self.failures[1] / self.posterior.model.life_factor)

    def median_strength(self, cycles: float) -> Array:
        curves = Curves(self.posterior.as_tested(alpha=0.5))
        return curves.strength(np.array(cycles / self.posterior.model.life_factor))

    def median_life(self, stress: float) -> Array:
        curves = Curves(self.posterior.as_tested(alpha=0.5))
        return curves.life(np.array(stress)) * self.posterior.model.life_factor


def _checked(subject: Any) -> Analysis:
    analysis = getattr(subject, "analysis", subject)
    if not isinstance(analysis, Analysis):
        kind = type(subject).__name__
        raise InputError(f"compare takes campaigns or what fit returns, not a {kind}.")
    return analysis


def _check_alike(new: Analysis, old: Analysis) -> None:
    if not same_unit(new.unit, old.unit):
        raise InputError(f"One batch is in {new.unit} and the other in {old.unit}. Convert one.")
    if new.fitted.evidence.quantity != old.fitted.evidence.quantity:
        quantities = f"{new.fitted.evidence.quantity} and {old.fitted.evidence.quantity}"
        if "stress" not in (
            new.fitted.evidence.quantity,
            old.fitted.evidence.quantity,
        ):  # the default word
            raise InputError(f"The batches were tested by different quantities: {quantities}.")
    measures = new.fitted.evidence.stress_is, old.fitted.evidence.stress_is
    if None not in measures and measures[0] != measures[1]:
        raise InputError(
            f"One batch gives the {measures[0]} of its cycle, and the other the {measures[1]}. "
            "Convert one."
        )
    questions = new.fitted.model.question, old.fitted.model.question
    for name in _SAME_IN_BOTH:
        if getattr(questions[0], name) != getattr(questions[1], name):
            raise InputError(f"The batches differ in {Setting(name)}. Give both the same.")
    if (questions[0].life is None) != (questions[1].life is None):
        raise InputError(f"Only one batch is for a design life. Give both a {S.life}.")


def _design_cycles(analysis: Analysis) -> float:
    return (analysis.fitted.model.question.life or 0.0) * analysis.fitted.model.life_factor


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


def _about_lives(new: _Batch, old: _Batch, cycles: float) -> list[str]:
    lives = new.failures[1], old.failures[1]
    if min(map(len, lives)) < 2:
        return ["A batch has under two lives, so the ratios rest on the priors for its slope."]
    warnings = _differ("S-N slopes", new.slope, old.slope, "at another life it would be another")
    start, end = max(map(np.min, lives)), min(map(np.max, lives))
    shorter_range = min(math.log(some.max() / some.min()) for some in lives)
    if math.log(end / start) < _LEAST_OVERLAP * shorter_range:
        spans = (f"{some.min():,.0f} to {some.max():,.0f}" for some in lives)
        warnings.append(
            f"The batches' lives hardly overlap ({' against '.join(spans)} cycles), so the ratios "
            "rest on the shape of the curves."
        )
    longest = min(
        max(group.cycles or 0 for group in batch.analysis.groups)
        * batch.analysis.fitted.model.life_factor
        for batch in (new, old)
    )
    if cycles > 1.01 * longest:
        warnings.append(
            f"One batch was tested only to {life_text(longest)}, so the ratios of strength are "
            "extrapolated."
        )
    return warnings


def _chance_within(ratios: Array, margin: float, question: Question) -> float:
    """Return the chance that a ratio is worse than 1 by no more than the margin."""
    return float(np.mean(question.safe_side * (ratios - 1) <= margin))


def _decision(
    medians: Array, points: Array, scatters: Array, margin: float, question: Question
) -> tuple[str, list[str]]:
    """Decide by the medians. But a batch is not passed whose tail is surely worse."""
    within, risk = _chance_within(medians, margin, question), 1 - question.confidence
    if within <= risk:
        return WORSE, []
    if within < question.confidence:
        return OPEN, []
    tail_is_worse = _chance_within(points, margin, question) <= risk
    if tail_is_worse or (np.mean(scatters > 1) >= _SURELY and question.alpha != 0.5):
        point = f"{percent(question.alpha, 6)} point"
        return OPEN, [Alarm(f"The new median is no worse, but its scatter or its {point} is.")]
    return NO_WORSE, []


def _holds_where_tested(new: _Batch, old: _Batch, margin: float, question: Question) -> bool:
    """Whether the new batch is no worse among the lives too, or else has much the same slope.

    A few early failures flatten a curve, which makes it look stronger at long lives.
    """
    lives = new.failures[1], old.failures[1]
    if min(map(len, lives)) < 2 or not _surely_differ(new.slope, old.slope):
        return True
    usual = float(np.exp(np.log(np.concatenate(lives)).mean()))
    there = _ratios(new.median_strength(usual), old.median_strength(usual), question)
    return _chance_within(there, margin, question) >= question.confidence


def check_margin(margin: float | None) -> None:
    if margin is not None and not 0 <= number("margin", margin) < 1:
        raise InputError(f"{S.margin} is a share below 1, such as 0.05 for 5%, not {margin:g}.")


def compare(
    new: Any,
    old: Any,
    *,
    margin: float | None = None,
    level: float = 0.9,
    confidence: float = 0.95,
) -> Comparison:
    """Compare a new batch with an old one. Each is a campaign, or what `fit` returned.

    With a `margin`, such as 0.05, decide at this `confidence` whether the new median is worse by
    more than that share. With lives, strengths are compared at the shorter of the design lives.
    """
    analyses = {"new": _checked(new), "old": _checked(old)}
    comparison = compared(
        analyses["new"], analyses["old"], margin=margin, level=level, confidence=confidence
    )
    of_each = [
        message(text).after(f"In the {name} batch: ")
        for name, analysis in analyses.items()
        for text in (*doubts(analysis.fitted.results), sampler_warning(analysis.diagnostics))
        if text
    ]
    return replace(comparison, warnings=(*of_each, *comparison.warnings))


def compared(
    new: Analysis, old: Analysis, *, margin: float | None, level: float, confidence: float
) -> Comparison:
    """Return the comparison, without what each batch's own answer warns of."""
    if not (new.fitted.trials.mixed and old.fitted.trials.mixed):
        raise InputError("A batch cannot be compared until it has had both outcomes, or a value.")
    _check_alike(new, old)
    check_margin(margin)
    question = replace(new.fitted.model.question, level=level, confidence=confidence)
    cycles = min(_design_cycles(new), _design_cycles(old)) or None
    rng = np.random.default_rng([new.fitted.history.seed, old.fitted.history.seed])
    batches = _Batch.of(new, cycles, rng), _Batch.of(old, cycles, rng)
    (new_median, new_scatter), (old_median, old_scatter) = (
        batch.median_and_scatter(rng) for batch in batches
    )
    medians = _ratios(new_median, old_median, question)
    points = _ratios(batches[0].point, batches[1].point, question)

    def with_interval(ratios: Array) -> Ratio:
        return tuple(np.quantile(ratios, question.points).tolist())

    warnings = _differ("scatters", new_scatter, old_scatter, "look at that of the points too")
    life_ratio = stress = None
    if cycles is not None:
        warnings += _about_lives(*batches, cycles)
        if len(stresses := np.concatenate([batch.failures[0] for batch in batches])):
            stress = float(f"{np.exp(np.log(stresses).mean()):.3g}")
            new_lives, old_lives = (batch.median_life(stress) for batch in batches)
            life_ratio = with_interval(_ratios(new_lives, old_lives, question))
    decision = within = None
    if margin is not None:
        within = _chance_within(medians, margin, question)
        decision, alarms = _decision(medians, points, new_scatter / old_scatter, margin, question)
        if decision == NO_WORSE and cycles and not _holds_where_tested(*batches, margin, question):
            decision, alarms = OPEN, [_BY_THE_SLOPE_ALONE]
        warnings = [*alarms, *warnings]
    return Comparison(
        median_ratio=with_interval(medians),
        point_ratio=with_interval(points),
        chance_weaker=1 - _chance_within(medians, 0.0, question),
        life_ratio=life_ratio,
        life_ratio_at=stress,
        margin=margin,
        chance_within_margin=within,
        decision=decision,
        alpha=question.alpha,
        level=level,
        confidence=confidence,
        life=batches[0].posterior.model.question.life,
        life_unit=new.fitted.evidence.life_unit,
        unit=new.unit or old.unit,
        warnings=tuple(warnings),
    )
