"""Leave-one-out scores by Pareto-smoothed importance sampling."""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.weights import log_sum_exp


def loo_terms(rows: Array) -> tuple[Array, float]:
    """Return each row's LOO score and the worst Pareto k, from log likelihoods (row, draw)."""
    from bayes_split.inference.sampling.compat import smooth_weights

    scores, worst = np.empty(len(rows)), -np.inf
    for i, row in enumerate(rows):
        log_weights, pareto_k = smooth_weights(-row)
        scores[i] = log_sum_exp(log_weights + row) - log_sum_exp(log_weights)
        worst = max(worst, pareto_k)
    return scores, worst


def loo_total(scores: Array, counts: Array) -> tuple[float, float]:
    """Return the sum of scores that each stand for `counts` results, and its standard error."""
    total = counts @ scores
    return float(total), float(np.sqrt(counts @ (scores - total / counts.sum()) ** 2))


def bootstrap_weights(scores: Array) -> Array:
    """Return each model's weight from its scores (model, row): pseudo-BMA+, Yao et al. (2018)."""
    shares = np.random.default_rng(0).dirichlet(np.ones(scores.shape[1]), 2000)
    totals = np.fmax(scores, -1e6) @ shares.T * scores.shape[1]
    return np.exp(totals - log_sum_exp(totals)).mean(axis=1)
