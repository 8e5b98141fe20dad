"""How our NUTS takes a stage's PyMC model: built once, and with the lots integrated out."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from pytensor.graph.replace import graph_replace

from bayes_split.core.arrays import Array
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.inference.sampling.nuts import Sampler, building
from bayes_split.model import lots, quadrature
from bayes_split.model.carried import Carried
from bayes_split.model.stage import build_stage_model, law_in
from bayes_split.model.stage_data import for_stage, scalar_data, stage_data
from bayes_split.model.stage_priors import carried_data
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

_samplers: dict[object, Sampler] = {}


def _by_cell(model: StrengthModel, trials: Trials) -> tuple[Trials, dict[str, Array]]:
    """Return each lot's results once for each of its quadrature nodes, as if that were a lot."""
    if not model.question.lots:
        return trials, {}
    cells = quadrature.cells(model, trials)
    count, nodes = cells["node"].shape
    rows = [np.flatnonzero(trials.lots == lot) for lot in trials.by_lot for _ in range(nodes)]
    cell = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    data = {f"cell_{name}": values.ravel() for name, values in cells.items()}
    repeated = replace(trials[np.concatenate(rows)], lots=cell + 1.0)
    return repeated, {**data, "group_cell": cell, "real_lots": np.arange(count)}


def _without_lot_scores(stage: pm.Model, model: StrengthModel, data: dict[str, Array]) -> Array:
    """Return a model's log density with each `lot_score` set at its node, and summed over them."""
    with stage:
        data = {name: pm.Data(name, values) for name, values in data.items()}
    cells = {name.removeprefix("cell_"): v for name, v in data.items() if name.startswith("cell_")}
    for name in ("log_stress", "log_life"):  # which were flattened, as our sampler takes vectors
        cells[name] = cells[name].reshape((quadrature.points_in_a_guess(model), -1))
    law, score = law_in(stage, model), stage["lot_score"]
    levels, log_weights = quadrature.nodes(law, cells)
    nodes, each = stage.replace_rvs_by_values(
        [(levels - law.level) / lots.between(law), log_weights]
    )
    for observed, terms in zip(stage.observed_RVs, stage.logp(stage.observed_RVs, sum=False)):
        cell = data["group_cell"]
        cell = cell if observed.name == "failures" else cell[stage["bracket_group"]]
        terms = graph_replace(terms, {stage.rvs_to_values[score]: nodes})
        each = each + PYTENSOR.sum_by(terms, cell, nodes)
    each = each.reshape((data["real_lots"].shape[0], -1))
    most = disconnected_grad(each.max(axis=1))
    likelihood = (most + pt.log(pt.exp(each - most[:, None]).sum(axis=1))).sum()
    return (
        stage.logp([variable for variable in stage.free_RVs if variable is not score]) + likelihood
    )


def sampler_for(
    model: StrengthModel, trials: Trials, carried: Carried | None = None
) -> tuple[Sampler, dict[str, Array]]:
    """Return the sampler of a stage's model, built on first use, and the data to give it."""
    trials, cells = _by_cell(model, trials)
    data = scalar_data(model) | stage_data(for_stage(model, trials), trials) | cells
    data |= {} if carried is None else carried_data(carried)
    key = (
        model.family,
        tuple((name, prior.in_pymc[0]) for name, prior in model.priors),
        type(model.batches),
        model.question.rises,
        model.question.upper,
        *data,
    )
    with building():
        if key not in _samplers:
            stage = build_stage_model(model, trials, carried)
            sizes = [1] * len(model.priors) if carried is None else [len(model.priors)]
            log_density = _without_lot_scores(stage, model, cells) if cells else stage.logp()
            _samplers[key] = Sampler(stage, sizes, log_density)
    return _samplers[key], data
