"""Leave-one-out scores by Pareto-smoothed importance sampling."""

import numpy as np

from bayes_split.families.ops import Array
from bayes_split.sampling.weights import log_sum_exp


def loo_score(rows: Array, counts: Array) -> tuple[float, float, float]:
    """Return the LOO score, its s.e. and the worst Pareto k, from log likelihoods (row, draw)."""
    from bayes_split.sampling.compat import smooth_weights

    scores, worst = np.empty(len(rows)), -np.inf
    for i, row in enumerate(rows):
        log_weights, pareto_k = smooth_weights(-row)
        scores[i] = log_sum_exp(log_weights + row) - log_sum_exp(log_weights)
        worst = max(worst, pareto_k)
    total = counts @ scores
    return float(total), float(np.sqrt(counts @ (scores - total / counts.sum()) ** 2)), worst
