"""A stage's results as the arrays that its PyMC model holds in `pm.Data`."""

from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.model.batches.cuts import ExactCuts, NoCuts
from bayes_split.model.counted import counted
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: The model's name for the log of the probability in each group's binomial.
PROBABILITY = "log_failure_probability"
#: The data that always have one value for each group.
OF_EACH_GROUP = ("specimens", "observed_failures", "group_end", "survived_end", "is_first_test")


def for_stage(model: StrengthModel, trials: Trials) -> StrengthModel:
    """Return the model, without the terms for cuts if these are lives or strengths."""
    has_values = model.question.life or trials.from_new.any()
    uncut = type(model.batches) is ExactCuts and has_values and not trials.marked.any()
    return replace(model, batches=NoCuts()) if uncut else model


def stage_data(model: StrengthModel, trials: Trials) -> dict[str, Array]:
    """Return the counts, and the tests at which the share that fails is needed.

    Plain groups have one `stress` each. Otherwise a group needs the share at up to four *ends*,
    which the `..._end` vectors point to. Each end is one of the distinct tests, by `test_of_end`.
    """
    counts, life = counted(trials, model.question), model.question.life
    data = {"specimens": counts.specimens, "observed_failures": counts.failures}
    groups, stresses, cycles = [np.arange(len(trials))], [counts.stress], [counts.cycles]

    def ends(chosen: Array, stress: Array, its_cycles: Array) -> Array:
        start = sum(map(len, groups))
        groups.append(np.flatnonzero(chosen))
        stresses.append(stress[chosen])
        cycles.append(its_cycles[chosen])
        return start + np.arange(chosen.sum())

    if (retested := counts.lower_stress > 0).any():
        data["survived_end"] = groups[0].copy()
        data["survived_end"][retested] = ends(retested, trials.lower_stress, trials.lower_cycles)
        data["is_first_test"] = 1.0 - retested
    if (bracketed := (trials.from_new > 0) & (trials.failures > 0)).any() or life:
        data["upper_end"] = ends(bracketed, trials.stress, trials.cycles)
        data["lower_end"] = ends(bracketed, trials.lower_stress, trials.lower_cycles)
        data["bracket_group"] = np.flatnonzero(bracketed)
        data["bracketed"] = trials.failures[bracketed]
        data["is_above_limit"] = 1.0 * (counts.failures[bracketed] == 0)
    if len(groups) > 1:
        data["group_end"] = groups[0]
    group = np.concatenate(groups)
    lots = np.unique(trials.lots, return_inverse=True)[1][group]
    tests = np.c_[np.concatenate(stresses), np.concatenate(cycles), lots]
    tests[:, 1] = np.where(tests[:, 1] > 0, tests[:, 1], life) if life else 0
    at = np.arange(len(tests))
    if len(groups) > 1 or model.batches.survey:
        tests, at = np.unique(tests, axis=0, return_inverse=True)
        data["test_of_end"] = at = at.ravel()
    data["stress"] = tests[:, 0]
    if life:
        data["cycles"] = tests[:, 1]
    if model.question.lots:
        data["lot_of_test"] = tests[:, 2].astype(np.int64)
    return data | dict(model.batches.stage_data(trials.marks[group], at, model.log_ratio))


def scalar_data(model: StrengthModel) -> dict[str, Array]:
    """Return the anchor, and the numbers in each prior under names such as `spread_mu`."""
    data = {"anchor": model.anchor}
    if model.question.life:
        data["anchor_life"] = model.anchor_life
    for name, (_, prior) in zip(model.drawn_names, model.priors):
        data |= {f"{name}_{key}": value for key, value in prior.in_pymc[1].items()}
    return {name: np.array(value, dtype=float) for name, value in data.items()}
