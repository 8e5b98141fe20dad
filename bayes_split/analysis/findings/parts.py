"""What an answer says when it is for larger parts, inspected parts or lots to come."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from bayes_split.analysis.findings import from_studies
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.inspection import rule
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import Caveat, Detail, S, assuming
from bayes_split.core.specimens import counts
from bayes_split.core.weights import resample
from bayes_split.core.wording import (
    amount,
    listed,
    percent,
)
from bayes_split.inference import fast
from bayes_split.model import lots
from bayes_split.model.as_trials import (
    lot_names,
    trials_of,
)
from bayes_split.model.likelihood import Likelihood

#: Lots differ if their spread is surely over this share of that within one.
_SURELY_DIFFER = 0.5
_ONE_LOT = Alarm(
    Code.ONE_LOT,
    "One lot cannot show how much lots differ, so that spread is only the prior's. Test three or "
    "more.",
)


def size(fitted: Fitted, estimate: Estimate) -> Estimate:
    if estimate.size_ratio == 1:
        return estimate
    drop = 1 - estimate.stress / float(fitted.posterior.asked(size_ratio=1).allowable(0.5))
    note = (
        "A part is taken to fail where its weakest specimen-sized piece does, and the pieces as "
        f"independent. So {percent(estimate.alpha, 6)} of parts is "
        f"{percent(fitted.question.specimen_share, 2)} of specimens: the answer extrapolates "
        f"a further {percent(drop, 2)} down in {estimate.quantity}."
    )
    return with_more(
        estimate, notes=[assuming("a weakest link", note)], warnings=[from_studies.SIZE_ON_FIBRES]
    )


def inspection(fitted: Fitted, estimate: Estimate) -> Estimate:
    survey = fitted.model.batches.survey
    if not estimate.reject or not survey:
        return estimate
    reading, rejected = survey.rejected(estimate.reject)
    uninspected = fitted.bound_text(fitted.posterior.asked(reject=0).bound())
    note = (
        f"Reject every part whose {survey.name or 'reading'} is {rule(survey, estimate.reject)}, "
        f"and any without one. Production must take the same reading, in the same way. With no "
        f"inspection the bound is {uninspected}."
    )
    estimate = with_more(replace(estimate, reject_at=reading), notes=[note])
    if rejected >= 0.8 * estimate.reject:
        return estimate
    with_ties = float(survey.ranks(np.array(reading))[1]) + 5e-5
    warning = (
        f"Many parts share the reading {amount(reading, digits=6)}, so only {percent(rejected, 2)} "
        f"are rejected. To reject those too, give {S.reject(f'{with_ties:.4f}')}."
    )
    return with_more(estimate, warnings=[warning])


def _each_lot(fitted: Fitted) -> Iterator[dict[str, Any]]:
    """Yield each lot's own answer, from draws of its level."""
    few, trials = fitted.posterior.thin(1000).asked(lots=False), fitted.trials
    model, question, names = few.model, few.model.question, lot_names(fitted.groups)
    for lot, (levels, log_weights) in zip(
        trials.by_lot, Likelihood(model, trials).lot_terms(few.law)
    ):
        weights = special.softmax(log_weights, axis=0).T.ravel() / levels.shape[1]
        draws, nodes = np.divmod(resample(weights, 4000), len(levels))
        law = lots.at_level(few.laws(draws), levels[nodes, draws])
        places = [*question.points, question.safe_point]
        stress, low, high, bound = model.stress(np.quantile(model.log_point(law), places)).tolist()
        median = model.stress(np.quantile(law.log_quantile(np.log(0.5)), question.points))
        name = names[lot - 1]
        yield {
            "lot": name,
            "specimens": counts([group for group in fitted.groups if group.lot == name])[0],
            "median": tuple(median.tolist()),
            "stress": stress,
            "interval": (low, high),
            "bound": bound,
        }


def _pooled_bound(fitted: Fitted) -> float:
    model = fitted.model.restated(
        question=replace(fitted.question, lots=False),
        priors=fitted.model.changes_without(lots.PRIORS),
    )
    return fast.fit(model, trials_of(fitted.groups, model)).bound()


def lots_to_come(fitted: Fitted, estimate: Estimate) -> Estimate:
    if not estimate.lots:
        return estimate
    spread = fitted.posterior.with_interval(fitted.posterior.law.values["lot_spread"])
    by_lot = tuple(_each_lot(fitted))
    text = "The lots tested must stand for those to come. The scatter is that within a lot."
    notes = [assuming("that the lots tested stand for those to come", text)]
    pooled = _pooled_bound(fitted)
    warnings: list[str] = []
    otherwise = (
        f"Pooled, the bound would be {fitted.bound_text(pooled)}: that takes the differences "
        "between lots for scatter, and gives them a long tail too."
    )
    question, ours = fitted.question, fitted.alone.posterior.bound()
    if question.is_bolder(ours, pooled):
        text = f"Lots to come get a less cautious bound than these lots pooled. {otherwise}"
        # Lots that surely differ explain that. If they do not, one weak result may be the cause.
        if spread[1] > _SURELY_DIFFER and question.is_met_by(ours) == question.is_met_by(pooled):
            warnings.append(Caveat(text))
        else:
            warnings.append(
                Alarm(Code.BOLDER_LOTS, f"{text} One weak outlier can cause that: look for one.")
            )
    elif fitted.question.safest(pooled, fitted.posterior.bound()) == pooled:
        notes.append(Detail(otherwise))
    if len(by_lot) == 1:
        warnings.append(_ONE_LOT)
    elif spread[2] > 2:
        warnings.append(from_studies.WIDE_LOTS)
    lone = [repr(lot["lot"]) for lot in by_lot if lot["specimens"] == 1]
    if 0 < 2 * len(lone) < len(by_lot):
        warnings.append(f"Only one specimen is from lot {listed(lone, 5)}. Is that mistyped?")
    estimate = replace(estimate, lot_spread=spread, by_lot=by_lot)
    return with_more(estimate, notes=notes, warnings=warnings)
