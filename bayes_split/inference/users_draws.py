"""A posterior from draws that a user made, with a model of their own."""

import math
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.families.priors import LogitNormal, LogNormal, Normal, Prior, Range
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.provenance import check_likelihood, check_source, draws_of, values_in
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def _spanning(domain: Range) -> Prior:
    """Return a prior whose coordinate spans a whole domain. Only that map of it is used."""
    if domain.low == -math.inf:
        return Normal(0.0, 1.0)
    if domain.high == math.inf:
        return LogNormal(1.0, 1.0)
    return LogitNormal(sum(domain) / 2, 1.0, *domain)


def _coordinates(idata: Any, name: str, domain: Range) -> Array:
    values, logit = draws_of(idata, name), draws_of(idata, f"{name}_logit")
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


def from_idata(idata: Any, model: StrengthModel, trials: Trials, last_stage: Trials) -> Posterior:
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
    diverging = values_in(idata, "sample_stats", "diverging")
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
        scales=scales | ({"share": TABLE_ANCHOR_PRIOR} if "share" in scales else {}),
    )
    check_source(idata, posterior, trials)
    check_likelihood(idata, posterior, (trials, last_stage))
    return posterior.given(trials)
