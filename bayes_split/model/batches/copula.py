"""How a reading's rank v bears on failure: share = C(F(s) | v), for a copula C.

The cumulative hazard at a stress is split in two. The reading sees one part, through a blend of a
Gaussian copula and a Clayton one (which ties only the weak tail to it) at one Kendall's tau. The
other part is *missed*: it strikes parts whatever their reading. Its share may rise or fall into the
tail. F itself stays the family's law over all parts.

A perfect reading misses nothing, and the weakest-looking share q fails with F(s) / q: the papers'
conditional exceedance. With a useless one every part is an ordinary specimen.

Ranks come from a finite survey, so the extreme ones are uncertain. Neighbouring ranks err together,
and one standard normal, `rank_error`, moves them all by their own standard errors.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law, Values
from bayes_split.families.priors import LogitNormal, Normal, Prior

PRIORS: Mapping[str, Prior] = {
    "tau": LogitNormal(0.42, 1.4, 0.001, 0.97),
    "gaussian_weight": LogitNormal(0.5, 2.0),
    "missed": LogitNormal(0.16, 1.2),
    "missed_trend": LogitNormal(-0.15, 1.3, -1.0, 1.0),
    "rank_error": Normal(0.0, 1.0),
}
#: `missed` is the share of the hazard that the reading misses where about 5% fail.
_LOG_USUAL_HAZARD = math.log(0.05)


def rank_columns(log_rank: Array, log_rank_error: Array) -> dict[str, Array]:
    """Return ranks as the two copulas take them, with their standard errors."""
    score = special.ndtri_exp(log_rank)
    per_log_rank = np.exp(log_rank + score**2 / 2) * math.sqrt(2 * math.pi)
    return {
        "log_rank": log_rank,
        "log_rank_error": log_rank_error,
        "rank_score": score,
        "rank_score_error": log_rank_error * per_log_rank,
    }


def survey_ranks(ranks: Array, parts: int) -> tuple[Array, Array]:
    """Return the log of ranks in a survey of this size, and its binomial standard error."""
    ranks = ranks.clip(0.5 / parts, 1 - 0.5 / parts)
    return np.log(ranks), np.sqrt((1 - ranks) / (ranks * parts))


def shares(law: Law, log_cdf: Array, at: Array, columns: Values) -> Array:
    """Return the share that fails at each rank in `columns`, whose log F is `log_cdf[at]`."""
    xp, values = law.xp, law.values
    hazard = -xp.log1mexp(xp.clip(log_cdf, -200.0, -1e-9))
    logit = xp.log(values["missed"] / (1 - values["missed"]))
    logit = logit + values["missed_trend"] * (_LOG_USUAL_HAZARD - xp.log(hazard))
    log_seen = xp.log1mexp(-hazard * xp.sigmoid(-logit))
    missed = -xp.expm1(-hazard * xp.sigmoid(logit))

    tau, error = values["tau"], values["rank_error"]
    rho, theta = xp.sin(tau * (math.pi / 2)), 2 * tau / (1 - tau)
    rest = (1 - rho**2) ** 0.5
    score = columns["rank_score"] * (rho / rest) + columns["rank_score_error"] * (
        error * rho / rest
    )
    gaussian = xp.ndtr((xp.ndtri_exp(log_seen) / rest)[at] - score)
    power = columns["log_rank"] * theta + columns["log_rank_error"] * (error * theta)
    power = xp.minimum(power + xp.softplus_inverse(-theta * log_seen)[at], 600.0)
    clayton = xp.exp(xp.log1p(xp.exp(power)) * (-1 - 1 / theta))
    seen = clayton + values["gaussian_weight"] * (gaussian - clayton)
    return xp.clip(seen + missed[at] * (1 - seen), 1e-250, 1 - 1e-12)
