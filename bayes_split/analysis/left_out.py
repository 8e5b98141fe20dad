"""The likelihood of each result given the others, as leave-one-out needs it.

Given the unknowns, results are independent, unless they share a lot. Then the lot's level is
integrated out over what its *other* results say (Vehtari et al. 2016, integrated importance
sampling), and is never fitted to the result that is left out.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law
from bayes_split.model import lots
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: (law, which results) -> their log likelihoods, (result, draw)
Terms = Callable[[Law, Array], Array]


def draw_level(levels: Array, log_weights: Array, rng: np.random.Generator) -> Array:
    """Draw a level for each column of nodes (node, draw), between the nodes as well as at them."""
    below = np.cumsum(special.softmax(log_weights, axis=0), axis=0)
    last, draws = len(levels) - 1, np.arange(levels.shape[1])
    node = (below < rng.random(len(draws))).sum(axis=0)
    place = (node + rng.uniform(-0.5, 0.5, len(draws))).clip(0, last)
    low = np.minimum(place.astype(int), last - 1)
    return levels[low, draws] + (place - low) * (levels[low + 1, draws] - levels[low, draws])


def left_out(
    model: StrengthModel,
    law: Law,
    trials: Trials,
    lot_of: Array,
    terms: Terms,
    rng: np.random.Generator,
) -> tuple[Array, Law]:
    """Return each result's log likelihood, and a law for each that does not rest on that result.

    `trials` are all the results, and `lot_of` the lot of each one that `terms` knows.
    """
    if not model.question.lots:
        return terms(law, np.arange(len(lot_of))), law
    log_likelihood, level = np.empty((2, len(lot_of), np.size(law.level)))
    for lot, (levels, log_weights) in zip(trials.by_lot, Likelihood(model, trials).lot_terms(law)):
        members = np.flatnonzero(lot_of == lot)
        for some in np.array_split(members, len(members) // 32 + 1):
            at_nodes = np.array([terms(lots.at_level(law, node), some) for node in levels])
            for place, result in enumerate(some):
                others = log_weights - at_nodes[:, place]
                whole, rest = (special.logsumexp(w, axis=0) for w in (log_weights, others))
                log_likelihood[result] = whole - rest
                level[result] = draw_level(levels, others, rng)
    return log_likelihood, lots.at_level(law, level)
