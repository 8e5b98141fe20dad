"""Tolerance bounds on a sample of strengths: under a normal law, a Weibull law, none, or by lots.

Each is a function of the share that may lie below it and the confidence. The methods are those of
CMH-17: Lawless (1975) for Weibull, Hanson & Koopmans (1964) without a law, Vangel (1992) for lots.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import integrate, optimize, special

from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.core.arrays import Array
from bayes_split.core.records import ORDINARY, Group

#: The rank that CMH-17 pairs with the least value for a B-basis, from 2 to 28 values. The table is
#: as the documentation of cmstatr quotes it. Any other bound takes the largest.
_B_BASIS_RANKS = (
    2,
    3,
    4,
    4,
    5,
    5,
    6,
    6,
    6,
    7,
    7,
    7,
    8,
    8,
    8,
    8,
    9,
    9,
    10,
    10,
    10,
    11,
    11,
    11,
    11,
    11,
    12,
)


def fair_sample(groups: Sequence[Group]) -> Array | None:
    """Return the values, if all are strengths of ordinary specimens and some differ."""
    if not all(group.is_strength and group.mark == ORDINARY for group in groups):
        return None
    values = np.repeat([group.stress for group in groups], [group.specimens for group in groups])
    return values if len(values) > 2 and np.ptp(values) else None


def normal_bound(values: Array, share: float, confidence: float) -> float:
    factor = tolerance_factor(share, confidence, len(values) - 1)
    return float(values.mean() - factor * values.std(ddof=1))


def weibull_fit(values: Array) -> tuple[float, float]:
    """Return the modulus and the characteristic strength, by maximum likelihood on all values."""
    logs = np.log(values) - np.log(values).mean()

    def slope(modulus: float) -> float:
        return float(special.softmax(modulus * logs) @ logs - 1 / modulus)

    modulus = optimize.brentq(slope, 0.01 / logs.std(), 100 / logs.std())
    log_scale = special.logsumexp(modulus * np.log(values), b=1 / len(values)) / modulus
    return float(modulus), math.exp(log_scale)


def weibull_figures(values: Array) -> dict[str, float]:
    modulus, strength = weibull_fit(values)
    return {"weibull_modulus": modulus, "characteristic_strength": strength}


def weibull_bound(values: Array, share: float, confidence: float) -> float:
    """Return Lawless's exact bound, which is conditional on the sample's standardised values."""
    size, (modulus, scale) = len(values), weibull_fit(values)
    scores, wanted = modulus * np.log(values / scale), math.log(-math.log1p(-share))
    distinct, counts = np.unique(scores, return_counts=True)
    # The true modulus over the fitted one, evenly spaced in log.
    log_ratios = np.linspace(-12, 5, 100) / math.sqrt(size - 1)
    ratios = np.exp(log_ratios)
    log_sums = special.logsumexp(np.outer(ratios, distinct), b=counts, axis=1)
    weights = special.softmax((size - 1) * log_ratios + ratios * scores.sum() - size * log_sums)

    def excess(depth: float) -> float:
        reach = np.exp(np.minimum(wanted + depth * ratios + log_sums, 700))
        return float(weights @ special.gammainc(size, reach)) - confidence

    return scale * math.exp(-optimize.brentq(excess, -50, 1e5) / modulus)


def hanson_koopmans_factor(size: int, share: float, confidence: float, rank: int) -> float:
    """Return k such that x (least / x)^k is a bound, if the log of F is concave.

    Here x is the value of this `rank`, counted from the least (Vangel 1994).
    """
    above = size - rank + 1

    def excess(k: float) -> float:
        def at_quantile(quantile: float) -> float:
            its_share = special.betaincinv(rank, above, quantile)
            return 1 - (1 - (share / its_share) ** (1 / k)) ** (rank - 1)

        is_below = special.betainc(rank, above, share)
        return is_below + integrate.quad(at_quantile, is_below, 1)[0] - confidence

    return float(optimize.brentq(excess, 0.5, 1e6))


def distribution_free_bound(values: Array, share: float, confidence: float) -> float:
    """Return the value of the highest rank that is sure enough. Too few need Hanson-Koopmans."""
    ordered, size = np.sort(values), len(values)
    ranks = np.arange(1, size + 1)
    is_sure = special.betainc(ranks, size - ranks + 1, share) >= confidence
    if is_sure.any():
        return float(ordered[is_sure][-1])
    rank = _B_BASIS_RANKS[size - 2] if (share, confidence) == (0.1, 0.95) else size
    factor, value = hanson_koopmans_factor(size, share, confidence, rank), ordered[rank - 1]
    return float(value * (ordered[0] / value) ** factor)


def anova_spread(values: Array, lots: Array) -> tuple[float, float, float]:
    """Return the s.d. over all lots, the usual size of one, and the mean squares' ratio."""
    size, counts = len(values), np.bincount(lots)
    means = np.bincount(lots, values) / counts
    between = counts @ (means - values.mean()) ** 2 / (len(counts) - 1)
    within = np.sum((values - means[lots]) ** 2) / (size - len(counts))
    usual = (size - counts @ counts / size) / (len(counts) - 1)
    spread = math.sqrt((between + (usual - 1) * within) / usual)
    return spread, usual, between / max(within, 1e-300)


def anova_bound(values: Array, share: float, confidence: float, *, lots: Array) -> float:
    spread, usual, ratio = anova_spread(values, lots)
    factor = all_k = tolerance_factor(share, confidence, len(values) - 1)
    if ratio > 1:
        lot_k, weight = tolerance_factor(share, confidence, lots.max()), ratio / (ratio + usual - 1)
        factor = all_k - lot_k / math.sqrt(usual) + (lot_k - all_k) * math.sqrt(weight)
        factor /= 1 - 1 / math.sqrt(usual)
    return float(values.mean() - factor * spread)
