"""A fit as PyMC and ArviZ take it: each stage's model, and its draws."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.idata import Inference, Sample, group_idata, prior_idata
from bayes_split.analysis.specimen_idata import specimen_idata
from bayes_split.core.errors import InputError
from bayes_split.core.records import Group
from bayes_split.inference.provenance import marks_of
from bayes_split.model.as_trials import places_in, trials_of
from bayes_split.model.carried import Carried
from bayes_split.model.trials import Trials

GROUP_OF_RESULT = "group_of_result"


def _carried(fitted: Fitted, stage: int) -> Carried | None:
    """Return the prior that a stage is handed, unless it is the first with any evidence."""
    if not any(map(len, fitted.stages[: stage - 1])):
        return None
    before = fitted.posterior_after(stage - 1)
    return Carried.fit(before.coordinates, before.weights)


def _up_to(fitted: Fitted, stage: int) -> Trials:
    if stage == len(fitted.stages):
        return fitted.trials
    return sum(fitted.stages[:stage], Trials.of([]))


def _group_of_result(fitted: Fitted, trials: Trials, first: int, last: int) -> xarray.DataArray:
    """Return the group that each result of some stages became, or 0 if it is no evidence."""
    ends = np.cumsum([0, *filter(None, map(len, fitted.evidence.model_stages))])
    results = np.arange(ends[first - 1], ends[last])
    groups = places_in(trials, fitted.groups, fitted.model)[results] + 1
    # A flaw calibration comes before result 1.
    numbers = results + 1 - len(fitted.evidence.calibration)
    return xarray.DataArray(groups.astype(np.int32), coords={"result": numbers})


def _inference(fitted: Fitted, before: int, after: int) -> tuple[Inference, np.random.Generator]:
    rng = np.random.default_rng(fitted.history.seed)
    posterior, prior = fitted.posterior_after(after), fitted.posterior_after(before)
    inference = Inference(
        posterior=Sample.of(posterior, rng),
        prior=Sample.of(replace(prior, model=posterior.model), rng),
        seen=_up_to(fitted, after),
        unit=fitted.evidence.unit,
        seed=fitted.history.seed,
        in_stages=any(map(len, fitted.stages[: after - 1])),
        carried=_carried(fitted, after) if before else None,
    )
    return inference, rng


def _first_step(fitted: Fitted) -> Trials:
    if fitted.course is None:
        raise InputError("No result is recorded yet.")
    step = fitted.course.first_step()
    marks = fitted.model.batches.marks_of(step).tolist()
    name, each = fitted.model.batches.mark_name, step.specimens // len(marks)
    marked = ({name: mark} if np.isfinite(mark) else {} for mark in marks)
    return trials_of([Group(step.stress, each, 0, **mark) for mark in marked], fitted.model)


def all_groups(fitted: Fitted) -> Any:
    if not len(fitted.trials):
        rng = np.random.default_rng(fitted.history.seed)
        return prior_idata(Sample.of(fitted.posterior, rng), _first_step(fitted), rng)
    last = fitted.stage_number()
    inference, rng = _inference(fitted, 0, last)
    data = group_idata(inference, fitted.trials, rng)
    data["constant_data"][GROUP_OF_RESULT] = _group_of_result(fitted, fitted.trials, 1, last)
    return data


def each_specimen(fitted: Fitted) -> Any:
    inference, rng = _inference(fitted, 0, fitted.stage_number())
    return specimen_idata(inference, fitted.groups, rng)


def one_stage(fitted: Fitted, stage: int) -> Any:
    inference, rng = _inference(fitted, stage - 1, stage)
    trials = fitted.stages[stage - 1]
    data = group_idata(inference, trials, rng)
    data["constant_data"][GROUP_OF_RESULT] = _group_of_result(fitted, trials, stage, stage)
    return data


def first_model(fitted: Fitted) -> Any:
    from bayes_split.model.stage import add_answers, build_stage_model

    trials = _first_step(fitted)
    model = fitted.model.after(trials.marks)
    built = build_stage_model(model, trials, None, is_observed=False)
    add_answers(built, model)
    return built


def stage_model(fitted: Fitted, stage: int, *, at_once: bool) -> Any:
    """Return the model of a stage; or, `at_once`, of all the results up to it."""
    import pymc as pm

    from bayes_split.model.stage import add_answers, build_stage_model

    model, seen = fitted.history.model, _up_to(fitted, stage)
    for earlier in fitted.stages[:stage]:
        model = model.after(earlier.marks)
    if at_once or (carried := _carried(fitted, stage)) is None:
        built = build_stage_model(model, seen, None)
        groups = _group_of_result(fitted, seen, 1, stage)
    else:
        trials = fitted.stages[stage - 1]
        built = build_stage_model(model, trials, carried, _up_to(fitted, stage - 1))
        groups = _group_of_result(fitted, trials, stage, stage)
    add_answers(built, model)
    with built:
        built.add_coord("result", groups["result"].values)
        pm.Data(GROUP_OF_RESULT, groups.values, dims="result")
        for name, value in marks_of(seen).items():
            pm.Data(name, value)
    return built
