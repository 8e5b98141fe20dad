"""One stage as a PyMC model.

Everything that changes between stages enters through `pm.Data`: the stage's groups, and the mixture
that carries the last posterior forward. So one compiled model serves a whole campaign.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad

from bayes_split.batches.base import ALMOST_ALL
from bayes_split.families.base import Law, Values
from bayes_split.families.ops import Array
from bayes_split.model import lots
from bayes_split.model.likelihood import Trials, log_terms
from bayes_split.model.strength import StrengthModel
from bayes_split.sampling.carried import COMPONENTS, Carried, bent_back, straightened
from bayes_split.sampling.mixture import FREEDOM, log_components
from bayes_split.sampling.tensor_ops import PYTENSOR


def _prior_data(model: StrengthModel, carried: Carried | None) -> dict[str, Array]:
    own = carried or Carried.none(len(model.priors))
    mixture = own.mixture
    # Components are repeated to a fixed number: a fixed shape compiles much sooner.
    slots = np.arange(COMPONENTS) % len(mixture.weights)
    return {
        "carried": np.array(float(carried is not None)),
        "first_prior": model.prior_numbers,
        "prior_log_heights": (mixture.log_heights - np.log(np.bincount(slots)))[slots],
        "prior_means": mixture.means[slots],
        "prior_whiteners": mixture.whiteners[slots],
        "prior_shear": own.shear,
    }


def _by_cell(model: StrengthModel, trials: Trials) -> tuple[Trials, dict[str, Array]]:
    """Return each lot's results once for each of its nodes, and vectors that tell them apart."""
    cells = trials.cells(model)
    count, each = cells["node"].shape
    rows = [np.flatnonzero(trials.lots == lot) for lot in trials.by_lot for _ in range(each)]
    repeated, cell = (
        trials[np.concatenate(rows)],
        np.repeat(np.arange(len(rows)), list(map(len, rows))),
    )
    return repeated, {
        **{f"cell_{name}": column.ravel() for name, column in cells.items()},
        "group_cell": cell,
        "level_cell": np.r_[cell, cell[repeated.lower_stress > 0]],
        "lots": np.arange(count),
    }


def group_data(model: StrengthModel, trials: Trials) -> dict[str, Array]:
    cells: dict[str, Array] = {}
    if apart := bool(trials.lots.any()):
        trials, cells = _by_cell(model, trials)
    counts = {"specimens": trials.specimens, "observed_failures": trials.failures, **cells}
    vectors = trials.vectors(model, model.question.life is not None or apart, apart)
    if "lower" in vectors:
        counts["new_specimens"] = trials.specimens * trials.from_new.astype(np.int64)
        counts["none_below"] = 0 * trials.specimens
    return vectors | counts


def stage_data(model: StrengthModel, trials: Trials, carried: Carried | None) -> dict[str, Array]:
    """Return the values of the model's `pm.Data`. With nothing carried, the first prior holds."""
    return _prior_data(model, carried) | group_data(model, trials)


def _coordinates(model: StrengthModel, parameters: list[Array]) -> Array:
    size = len(model.priors)

    def logp(value: Array, *given: Array) -> Array:
        carried, first, heights, means, whiteners, shear = given
        straight = straightened(value, shear, PYTENSOR)
        distances = ((whiteners * (straight - means)[:, None, :]).sum(axis=2) ** 2).sum(axis=1)
        # Student tails fall slowly enough for the plain sum not to underflow.
        mixture = pt.log(pt.exp(log_components(heights, distances, size, pt.log1p)).sum())
        return carried * mixture + (1 - carried) * model.log_prior(value, PYTENSOR, first)

    def random(*given: Array, rng: np.random.Generator, **options: Array) -> Array:
        carried, _, heights, means, whiteners, shear = given
        shape = tuple(() if options["size"] is None else options["size"])
        if not carried.any():
            return np.moveaxis(model.prior_coordinates(rng.random((size, *shape))), 0, -1)
        factors = np.linalg.inv(whiteners.reshape(-1, size, size))
        weights = np.exp(heights.ravel()) * np.linalg.det(factors)
        chosen = rng.choice(len(weights), size=shape, p=weights / weights.sum())
        radius = np.sqrt(rng.chisquare(FREEDOM, (*shape, 1, 1)) / FREEDOM)
        standard = rng.standard_normal((*shape, size, 1)) / radius
        straight = means.reshape(-1, size)[chosen] + (factors[chosen] @ standard)[..., 0]
        return bent_back(straight, shear.reshape(-1, size))

    def start(_variable: Array, _size: Array, *given: Array) -> Array:
        carried, *_, shear = given
        centre = model.prior_coordinates(np.full(size, 0.5))
        return pt.switch(carried, shear[0], centre)

    return pm.CustomDist(
        "coordinates",
        *parameters,
        logp=logp,
        random=random,
        support_point=start,
        signature="(),(d,n),(k),(k,d),(k,d,d),(r,d)->(d)",
        dims="coordinate",
    )


def _binomial(name: str, specimens: Array, log_share: Array, failures: Array) -> None:
    logit = log_share - pt.log1mexp(log_share)
    pm.Binomial(
        name, n=specimens, logit_p=logit, observed=failures, shape=specimens.shape, dims="group"
    )


def _lots_likelihood(model: StrengthModel, law: Law, data: Values) -> None:
    """Add the same binomials, with each lot's level integrated out."""
    cells = {name.removeprefix("cell_"): v for name, v in data.items() if name.startswith("cell_")}
    levels, log_weights = lots.nodes(law, cells)
    log_share, lower = log_terms(model, lots.at_level(law, levels[data["level_cell"]]), data)
    failures = data["observed_failures"]
    terms = failures * log_share + (data["specimens"] - failures) * pt.log1mexp(log_share)
    terms = terms + data["new_specimens"] * pt.log1mexp(pt.minimum(lower, ALMOST_ALL))
    each = log_weights + PYTENSOR.sum_by(terms, data["group_cell"], levels)
    each = each.reshape((data["lots"].shape[0], -1))
    most = disconnected_grad(each.max(axis=1))
    pm.Potential("failures", (most + pt.log(pt.exp(each - most[:, None]).sum(axis=1))).sum())


def build_stage_model(
    model: StrengthModel, trials: Trials, carried: Carried | None, named: bool = True
) -> pm.Model:
    """Return the model of `trials`; if `named`, with the allowable stress and the parameters."""
    with pm.Model(coords={"coordinate": model.names, "group": range(len(trials))}) as stage:
        prior = [pm.Data(k, v, shape=v.shape) for k, v in _prior_data(model, carried).items()]
        data = {k: pm.Data(k, v) for k, v in group_data(model, trials).items()}
        law = model.law(_coordinates(model, prior), PYTENSOR)
        for name, value in model.variables(law).items() if named else ():
            pm.Deterministic(name, pt.as_tensor_variable(value))
        if "lots" in data:
            _lots_likelihood(model, law, data)
            return stage
        log_share, lower = log_terms(model, law, data)
        _binomial("failures", data["specimens"], log_share, data["observed_failures"])
        if lower is not None:
            _binomial("failures_below_bracket", data["new_specimens"], lower, data["none_below"])
    return stage
