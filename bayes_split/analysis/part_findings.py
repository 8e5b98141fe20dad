"""What an answer says when it is for larger parts, inspected parts or lots to come."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import Alarm, S
from bayes_split.core.records import Group
from bayes_split.core.specimens import counts
from bayes_split.core.weights import resample
from bayes_split.core.wording import amount, amount_down, amount_up, digits_for, listed, percent
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model import lots
from bayes_split.model.batches.survey import Survey
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import evidence, lot_names

_ONE_LOT = Alarm(
    "One lot cannot show how much lots differ, so that spread is only the prior's. Test three or "
    "more."
)
#: These two are from benchmarks/parts.py.
_WIDE_LOTS = (
    "The lots may differ far more than specimens within one do. Where they differed twice as much, "
    "such a 95% bound was safe only 83% to 88% of the time. Keep a margin."
)
_ON_FIBRES = (
    "The weakest link may understate the effect of size: on real carbon fibres, a bound scaled "
    "from 10 mm to longer ones was up to 6% too high. Test some parts of full size."
)
_REJECTED = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2)


def _with_size(estimate: Estimate, posterior: Posterior) -> Estimate:
    drop = 1 - estimate.stress / float(posterior.asked(size_ratio=1).allowable(0.5))
    note = (
        "A part is taken to fail where its weakest specimen-sized piece does, and the pieces as "
        f"independent. So {percent(estimate.alpha, 6)} of parts is "
        f"{percent(estimate._question.specimen_share, 2)} of specimens: the answer extrapolates "
        f"a further {percent(drop, 2)} down in {estimate.quantity}."
    )
    return with_more(estimate, notes=[note], warnings=[_ON_FIBRES])


def rule(survey: Survey, reject: float) -> str:
    """Return the readings that are rejected, in words. Rounding rejects no fewer."""
    reading = survey.rejected(reject)[0]
    digits = max(digits_for(abs(reading), float(np.nanstd(survey.readings)) / 10), 4)
    if survey.weak == "low":
        return f"below {amount_up(reading, digits=digits)}"
    return f"above {amount_down(reading, digits=digits)}"


def _with_inspection(estimate: Estimate, posterior: Posterior, survey: Survey) -> Estimate:
    (reading, share), question = survey.rejected(estimate.reject), estimate._question
    without = question.bound_text(posterior.asked(reject=0).bound(), estimate.unit, 3)
    note = (
        f"Reject every part whose {survey.name or 'reading'} is {rule(survey, estimate.reject)}, "
        f"and any without one. Production must take the same reading, in the same way. With no "
        f"inspection the bound is {without}."
    )
    tied = float(survey.ranks(np.array(reading))[1])
    warning = (
        f"Many parts share the reading {amount(reading, digits=6)}, so only {percent(share, 2)} "
        f"are rejected. To reject those too, give {S.reject(f'{tied + 5e-5:.4f}')}."
    )
    estimate = replace(estimate, reject_at=reading)
    return with_more(estimate, notes=[note], warnings=[warning] * (share < 0.8 * estimate.reject))


def _each_lot(
    posterior: Posterior, trials: Trials, groups: Sequence[Group]
) -> Iterator[dict[str, Any]]:
    few, size = posterior.thin(1000).asked(lots=False), 4000
    model, question = few.model, few.model.question
    terms = zip(trials.by_lot, trials.lot_terms(model, few.law))
    for lot, (levels, log_weights) in terms:
        chosen = resample(special.softmax(log_weights, axis=0).T.ravel() / levels.shape[1], size)
        draws, nodes = np.divmod(chosen, len(levels))
        law = lots.at_level(few.laws(draws), levels[nodes, draws])
        places = [*question.points, question.safe_point]
        stress, low, high, bound = model.stress(np.quantile(model.log_point(law), places)).tolist()
        median = model.stress(np.quantile(law.log_quantile(np.log(0.5)), question.points))
        name = lot_names(groups)[lot - 1]
        yield {
            "lot": name,
            "specimens": counts([group for group in groups if group.lot == name])[0],
            "median": tuple(median.tolist()),
            **{"stress": stress, "interval": (low, high), "bound": bound},
        }


def with_parts(
    estimate: Estimate, posterior: Posterior, trials: Trials, groups: Sequence[Group]
) -> Estimate:
    """Add what the question's parts assume, and their own figures."""
    if estimate.size_ratio > 1:
        estimate = _with_size(estimate, posterior)
    if estimate.reject and (survey := posterior.model.batches.survey):
        estimate = _with_inspection(estimate, posterior, survey)
    if not estimate.lots:
        return estimate
    spread = posterior.quantile(posterior.law.values["lot_spread"], estimate._question.points)
    each = tuple(_each_lot(posterior, trials, groups))
    estimate = replace(estimate, lot_spread=tuple(spread.tolist()), by_lot=each)
    notes = ["The lots tested must stand for those to come. The scatter is that within a lot."]
    question = posterior.model.question
    changes = {k: own for k, own in posterior.model.changes.items() if k not in lots.PRIORS}
    model = posterior.model.restated(question=replace(question, lots=False), changes=changes)
    pooled = fast.fit(model, evidence([groups], model)[1]).bound()
    if question.safest(pooled, posterior.bound()) == pooled:
        notes.append(
            f"Pooled, the bound would be {question.bound_text(pooled, estimate.unit, 3)}: that "
            "takes the differences between lots for scatter, and gives them a long tail too."
        )
    warnings: list[str] = [_ONE_LOT] if len(each) == 1 else [_WIDE_LOTS] * bool(spread[2] > 2)
    lone = [repr(own["lot"]) for own in each if own["specimens"] == 1]
    if 0 < 2 * len(lone) < len(each):
        warnings.append(f"Only one specimen is from lot {listed(lone, 5)}. Is that mistyped?")
    return with_more(estimate, notes=notes, warnings=warnings)


def bounds_by_rejection(posterior: Posterior, trials: Trials) -> list[tuple[float, float, float]]:
    """Return shares that a screening lab could reject, each with its bound and its cautious one."""
    model = posterior.model
    survey = model.batches.survey
    if survey is None or not model.batches.as_they_come or not trials.mixed or model.question.upper:
        return []
    wanted = sorted({*_REJECTED, model.question.reject})
    shares = dict.fromkeys(survey.rejected(share)[1] for share in wanted)
    asked = survey.rejected(model.question.reject)[1]
    fits = [posterior, *(fast.fit(one, trials) for one in model.cautious_forms())]
    found, few = [], [one.thin(1500) for one in fits]
    for share in shares:
        # The row that the answer is for must repeat its bounds exactly.
        own = share == asked
        bounds = [one.bound() for one in (fits if own else (f.asked(reject=share) for f in few))]
        found.append((share, bounds[0], min(bounds)))
    return found
