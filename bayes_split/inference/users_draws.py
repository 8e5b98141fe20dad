"""A posterior from draws that a user made, with a model of their own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.wording import listed
from bayes_split.families.priors import LogitNormal, LogNormal, Normal, Prior, Range
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics
from bayes_split.model import lots
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.counted import counted
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.stage_data import PROBABILITY
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: A scalar in every stage's model, by which draws show how many specimens they have seen.
SPECIMENS_SEEN = "specimens_seen"
_ALSO_OURS = ("carried_prior", "lot_score", PROBABILITY)
#: So many draws are checked against our likelihood.
_COMPARED = 200
_OWN_MODEL = (
    "Our bound and our LOO would then not be those of your model. Take the quantile of the "
    "allowable stress from your own draws, and score them with pm.compute_log_likelihood. "
    "log_failure_probability helps to write such a model, and `lots` fits a batch effect."
)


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


def _log_probabilities(idata: Any, posterior: Posterior, trials: Trials) -> Array:
    """Return ours for each group, at the first few draws: (group, draw)."""
    law, counts = posterior.laws(slice(_COMPARED)), counted(trials, posterior.model.question)
    if (scores := _draws(idata, "lot_score")) is not None and trials.lots.any():
        scores = scores.reshape(-1, scores.shape[-1])[:_COMPARED].T
        levels = law.level + lots.between(law) * scores
        named = {f"level_of_lot_{lot}": level for lot, level in zip(trials.by_lot, levels)}
        law = replace(law, values={**law.values, **named})
    return Likelihood(posterior.model, counts).log_shares(law)


def _is_our_binomial(idata: Any, posterior: Posterior, trials: Trials) -> bool | None:
    """Whether the draws are from our binomial on these results, or None if they do not show."""
    counts, ours = (
        counted(trials, posterior.model.question),
        _log_probabilities(idata, posterior, trials),
    )
    seen = _values(idata, "observed_data", "failures")
    if seen is not None and not np.array_equal(seen, counts.failures):
        return None  # a model of their own may have the results in another order
    theirs = _values(idata, "posterior", PROBABILITY)
    if theirs is None:
        theirs = _values(idata, "log_likelihood", "failures")
        if theirs is None or not trials.plain or trials.lots.any():
            return None
        ours = stats.binom.logpmf(counts.failures[:, None], counts.specimens[:, None], np.exp(ours))
    theirs = theirs.reshape(len(posterior.weights), -1)[:_COMPARED].T
    return theirs.shape == ours.shape and np.allclose(theirs, ours, rtol=1e-4, atol=1e-6)


def _check_likelihood(idata: Any, posterior: Posterior, either: Sequence[Trials]) -> None:
    """Refuse draws whose other variables may enter the likelihood, since we would drop those."""
    model = posterior.model
    ours = {*model.drawn_names, *model.variables(posterior.laws(slice(1))), *_ALSO_OURS}
    others = [str(name) for name in idata.posterior.data_vars if name not in ours]
    found = [_is_our_binomial(idata, posterior, trials) for trials in either]
    has_the_name = PROBABILITY in idata.posterior
    is_unobserved = has_the_name and _values(idata, "observed_data", "failures") is None
    if (True in found and not is_unobserved) or (None in found and not (others or has_the_name)):
        return
    what = f" They also have {listed(others, 5)}, which we would drop." if others else ""
    if None in found and not has_the_name:
        raise InputError(
            f"These draws do not show that their likelihood is ours.{what} If it is, keep "
            f"{PROBABILITY} among the variables that are sampled. If not: {_OWN_MODEL}"
        )
    raise InputError(f"These draws are from another likelihood than ours.{what} {_OWN_MODEL}")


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
        scales=scales | ({"share": TABLE_ANCHOR_PRIOR} if "share" in scales else {}),
    )
    _check_source(idata, posterior, trials)
    _check_likelihood(idata, posterior, (trials, last_stage))
    return posterior.given(trials)
