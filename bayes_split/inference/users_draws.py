"""A posterior from draws that a user made, with a model of their own."""

import math
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.families.priors import LogitNormal, LogNormal, Normal, Prior, Range
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: A scalar in every stage's model, by which draws show how many specimens they have seen.
SPECIMENS_SEEN = "specimens_seen"


def _values(idata: Any, group: str, name: str) -> Array:
    dataset = getattr(idata, group, None)
    return None if dataset is None or name not in dataset else np.asarray(dataset[name], float)


def _draws(idata: Any, name: str) -> Array:
    """Return a variable's draws, or the value to which `pm.do` fixed it."""
    found = _values(idata, "posterior", name)
    return _values(idata, "constant_data", name) if found is None else found


def _spanning(domain: Range) -> Prior:
    """Return a prior whose coordinate spans a whole domain. Only that map of it is used."""
    if domain.low == -math.inf:
        return Normal(0.0, 1.0)
    if domain.high == math.inf:
        return LogNormal(1.0, 1.0)
    return LogitNormal(sum(domain) / 2, 1.0, *domain)


def _coordinates(idata: Any, name: str, domain: Range) -> Array:
    values, logit = _draws(idata, name), _draws(idata, f"{name}_logit")
    # The logit is exact near 1, but it is the share itself that the likelihood reads.
    if logit is not None and (values is None or np.allclose(1 / (1 + np.exp(-logit)), values)):
        values, domain = logit, Range()
    if values is None or values.ndim not in (0, 2):
        raise InputError(
            f"The draws need a scalar variable {name}. Keep the model's names, and sample all its "
            "variables."
        )
    if not ((values >= domain.low) & (values <= domain.high) & np.isfinite(values)).all():
        raise InputError(
            f"Some draws of {name} are not between {domain.low:g} and {domain.high:g}."
        )
    return domain.coordinate(values)


def _check_source(idata: Any, posterior: Posterior, trials: Trials) -> None:
    seen, specimens = _values(idata, "constant_data", SPECIMENS_SEEN), trials.totals[0]
    if seen is not None and seen != specimens:
        raise InputError(
            f"These draws rest on {seen.item():g} specimens, and there are now {specimens}. "
            "Sample pymc_model() again."
        )
    anchor, theirs = _values(idata, "constant_data", "anchor"), _draws(idata, "allowable_stress")
    if anchor is not None and not np.allclose(anchor, posterior.model.anchor):
        raise InputError("These draws are from the model of other results: its anchor differs.")
    ours = posterior.model.stress(posterior.log_point)
    if theirs is not None and not np.allclose(np.median(theirs), np.median(ours), rtol=1e-3):
        raise InputError(
            f"These draws put allowable_stress at {np.median(theirs):.4g}, but their named "
            f"variables give {np.median(ours):.4g} here. They are from another family or question."
        )


def from_idata(idata: Any, model: StrengthModel, trials: Trials) -> Posterior:
    """Return the posterior that a user's draws of the model's named variables stand for."""
    if getattr(idata, "posterior", None) is None:
        raise InputError("Give what pm.sample returned: these draws have no posterior group.")
    shape = tuple(idata.posterior.sizes[name] for name in ("chain", "draw"))
    each = (_coordinates(idata, name, prior.domain) for name, prior in model.priors)
    coordinates = np.array([np.broadcast_to(values, shape) for values in each])
    scales = {name: _spanning(prior.domain) for name, prior in model.priors}
    varied = coordinates[np.ptp(coordinates, axis=(1, 2)) > 0]
    if not len(varied):
        raise InputError("Every draw is the same, so they give no bound.")
    ess, r_hat = compat.convergence(varied)
    diverging = _values(idata, "sample_stats", "diverging")
    posterior = Posterior(
        model,
        coordinates.reshape(len(coordinates), -1),
        np.zeros(math.prod(shape)),
        Diagnostics(
            USERS,
            ess,
            r_hat=r_hat if shape[0] > 1 else None,
            divergences=None if diverging is None else int(diverging.sum()),
        ),
        scales=scales | {"share": TABLE_ANCHOR_PRIOR},
    )
    _check_source(idata, posterior, trials)
    return posterior.given(trials)
