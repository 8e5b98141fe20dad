"""The priors of a stage as PyMC variables: the first ones, or the one joint law that is carried."""

from collections.abc import Callable

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.transforms import Interval

from bayes_split.core.arrays import Array
from bayes_split.families.base import Values
from bayes_split.families.priors import Prior
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.model.carried import COMPONENTS, Carried, straightened, unstraightened
from bayes_split.model.mixture import FREEDOM, log_components
from bayes_split.model.strength import StrengthModel


def _scaled_beta(lower: Array, upper: Array, alpha: Array, beta: Array, size: Array) -> Array:
    return lower + (upper - lower) * pm.Beta.dist(alpha, beta, size=size)


def _scaled_logit_normal(lower: Array, upper: Array, mu: Array, sigma: Array, size: Array) -> Array:
    return lower + (upper - lower) * pm.math.sigmoid(pm.Normal.dist(mu, sigma, size=size))


_SCALED: dict[str, Callable[..., Array]] = {
    "ScaledBeta": _scaled_beta,
    "ScaledLogitNormal": _scaled_logit_normal,
}


def _first_two_numbers(*inputs: Array) -> list[Array]:
    """Return a scaled law's ends. The PyMC generations put its size and generator differently."""
    return [one for one in inputs if getattr(one.type, "dtype", "") == "float64"][:2]


def _parameters(name: str, prior: Prior, data: Values) -> dict[str, Array]:
    return {key: data[f"{name}_{key}"] for key in prior.in_pymc[1]}


def _variable(name: str, prior: Prior, data: Values, registered: bool = True) -> Array:
    """Return a variable with this prior; unless it is `registered`, only its distribution."""
    kind, parameters = prior.in_pymc[0], _parameters(name, prior, data)
    if kind not in _SCALED:
        law = getattr(pm, kind)
        return law(name, **parameters) if registered else law.dist(**parameters)
    scaled = _SCALED[kind]
    if not registered:
        return scaled(*parameters.values(), None)
    return pm.CustomDist(
        name,
        *parameters.values(),
        dist=scaled,
        # Without a density of its own, PyMC would unfold the law and lose its transform's ends.
        logp=lambda value, *numbers: pm.logp(scaled(*numbers, None), value),
        default_transform=Interval(bounds_fn=_first_two_numbers),
        class_name=kind,
    )


def _ends(name: str, prior: Prior, data: Values) -> tuple[Array, Array]:
    parameters = _parameters(name, prior, data)
    return parameters.get("lower", prior.support.low), parameters.get("upper", prior.support.high)


def _add_shares(model: StrengthModel) -> None:
    """Add each share whose prior is on its logit."""
    for drawn, (name, prior) in zip(model.drawn_names, model.priors):
        if prior.of_logit:
            pm.Deterministic(name, pm.math.sigmoid(pm.modelcontext(None)[drawn]))


def first_priors(model: StrengthModel, data: Values) -> None:
    """Add a named distribution for each unknown."""
    for name, (_, prior) in zip(model.drawn_names, model.priors):
        _variable(name, prior, data)
    _add_shares(model)


def carried_data(carried: Carried) -> dict[str, Array]:
    """Return the numbers in a carried prior."""
    mixture = carried.mixture
    # Components are repeated to a fixed number: one model then serves every stage.
    slots = np.arange(COMPONENTS) % len(mixture.weights)
    return {
        "carried_log_heights": (mixture.log_heights - np.log(np.bincount(slots)))[slots],
        "carried_means": mixture.means[slots],
        "carried_whiteners": mixture.whiteners[slots],
        "carried_shear": carried.shear,
    }


def carried_numbers(carried: Carried, as_data: bool) -> list[Array]:
    """Return those as constants, or as data for a model that is built once for all stages.

    PyMC would take data that an `idata` lacks as changed, and draw from the prior again.
    """
    arrays = carried_data(carried).items()
    if as_data:
        return [pm.Data(name, values, shape=values.shape) for name, values in arrays]
    return [pt.constant(values) for _, values in arrays]


def _log_carried(
    value: Array, heights: Array, means: Array, whiteners: Array, shear: Array
) -> Array:
    straight, size = straightened(value, shear, PYTENSOR), means.type.shape[-1]
    distances = ((whiteners * (straight - means)[:, None, :]).sum(axis=2) ** 2).sum(axis=1)
    # Student tails fall slowly enough for the plain sum not to underflow.
    return pt.log(pt.exp(log_components(heights, distances, size, pt.log1p)).sum())


def _joint_law(size: int, numbers: list[Array]) -> Array:
    def random(*given: Array, rng: np.random.Generator, **options: Array) -> Array:
        heights, means, whiteners, shear = given
        shape = tuple(() if options["size"] is None else options["size"])
        factors = np.linalg.inv(whiteners.reshape(-1, size, size))
        weights = np.exp(heights.ravel()) * np.linalg.det(factors)
        chosen = rng.choice(len(weights), size=shape, p=weights / weights.sum())
        radius = np.sqrt(rng.chisquare(FREEDOM, (*shape, 1, 1)) / FREEDOM)
        standard = rng.standard_normal((*shape, size, 1)) / radius
        straight = means.reshape(-1, size)[chosen] + (factors[chosen] @ standard)[..., 0]
        return unstraightened(straight, shear.reshape(-1, size))

    return pm.CustomDist(
        "carried_prior",
        *numbers,
        logp=_log_carried,
        random=random,
        support_point=lambda _variable, _size, *given: given[-1][0],
        signature="(k),(k,d),(k,d,d),(r,d)->(d)",
        class_name="StudentMixture",
        dims="unknown",
    )


def carried_prior(model: StrengthModel, data: Values, numbers: list[Array]) -> None:
    """Add the joint law of the unknowns' logs and logits, and the named unknowns below it."""
    joint = _joint_law(len(model.priors), numbers)
    for place, (name, (_, prior)) in enumerate(zip(model.drawn_names, model.priors)):
        value = prior.support.value(joint[place], PYTENSOR, _ends(name, prior, data))
        pm.Deterministic(name, value)
    _add_shares(model)


def log_first_over_carried(model: StrengthModel, data: Values, numbers: list[Array]) -> Array:
    """Return the log of the first priors' density over the carried one's."""
    joint = pm.modelcontext(None)["carried_prior"]
    total = -_log_carried(joint, *numbers)
    for place, (name, (_, prior)) in enumerate(zip(model.drawn_names, model.priors)):
        ends, support = _ends(name, prior, data), prior.support
        law = _variable(name, prior, data, registered=False)
        total += pm.logp(law, support.value(joint[place], PYTENSOR, ends), warn_rvs=False)
        total += support.log_jacobian(joint[place], PYTENSOR, ends)
    return total
