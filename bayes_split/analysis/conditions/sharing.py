"""Let conditions share their scatter, tail and slope, as far as their results allow.

Each such unknown is put on its prior's normal scores. For condition i,

    z_i = sqrt(rho) m + sqrt(1 - rho) e_i,        m, e_i ~ Normal(0, 1),    rho ~ Uniform(0, 0.7)

with one m and one rho for each unknown. So every condition keeps its own prior, and rho = 0 gives
the separate fits. Given m and rho, a condition's posterior is its separate one, reweighted by the
ratio of the two priors. Gibbs steps therefore only choose among draws that are in hand.
Where too few of those would count, rho gets a lower ceiling, so that the conditions share less.

A few specimens seldom prove that a condition scatters more, and that is when sharing is unsafe. So
one that only looks wider informs the others, but keeps its own posterior.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.weights import effective_size, resample
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import CHAINS, LEAST_ESS
from bayes_split.model.sn_curve import curve_priors
from bayes_split.model.strength import StrengthModel

#: Each walker is a Gibbs chain, and gives a few draws at each step that is kept.
_WALKERS, _WARM_UP, _KEPT, _PICKS = 40, 20, 20, 5
#: The warm-up chooses among only so many draws.
_FEW, _BLOCK = 1000, 100
DRAWS = _WALKERS * _KEPT * _PICKS
#: A higher ceiling gains little on real programmes, and hides a condition that scatters more.
_CEILINGS = (0.7, 0.35)
_SCORES = np.linspace(-5, 5, 201)
#: A condition does not fit with the others if it is this sure on which side of them it lies.
_SURELY = 0.975
#: It looks wider if its scatter is this likely to be above theirs.
_LIKELY = 0.7
_COMPARED = {"spread": "scatter", "slope_k": "S-N slope"}


@dataclass(frozen=True)
class Unlike:
    """What sets a condition apart, and how many times the others' it is."""

    what: str
    ratio: float


@dataclass(frozen=True, kw_only=True)
class Joint:
    """Equally weighted draws of every condition. Those at one place belong together."""

    posteriors: list[Posterior]
    #: The places of the conditions that draw on the others, and of those that do not fit with them.
    sharing: list[int]
    unlike: Mapping[int, Unlike]
    #: The draws of rho, by the unknown's name.
    correlations: Mapping[str, Array]


def shared_names(model: StrengthModel) -> list[str]:
    """Return the unknowns of the law's shape and of the curve's. The level is never among them."""
    shapes = {*model.family.priors, *curve_priors(1.0)}
    return [name for name in model.names if name in shapes]


def normal_scores(posterior: Posterior, names: Sequence[str]) -> Array:
    """Return each draw's place in the priors of these unknowns: (unknown, draw)."""
    model, scores = posterior.model, []
    for name in names:
        at_the_scores = dict(model.priors)[name].coordinate(special.ndtr(_SCORES))
        coordinates = posterior.coordinates[model.names.index(name)]
        scores.append(np.interp(coordinates, at_the_scores, _SCORES))
    return np.array(scores)


def _common_part(scores: Array, grid: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw rho from its `grid`, then sqrt(rho) m. The scores are (condition, walker, unknown)."""
    count, total, squares = len(scores), scores.sum(axis=0), (scores**2).sum(axis=0)
    # With m summed out, the scores are normal with one correlation between every two.
    rho = grid[:, None, None]
    of_the_mean = 1 + (count - 1) * rho
    distance = (squares - rho * total**2 / of_the_mean) / (1 - rho)
    log_density = -(distance + (count - 1) * np.log1p(-rho) + np.log(of_the_mean)) / 2
    rho = grid[(log_density + rng.gumbel(size=log_density.shape)).argmax(axis=0)]
    of_the_mean = 1 + (count - 1) * rho
    spread = np.sqrt(rho * (1 - rho) / of_the_mean)
    return rho, rng.normal(rho * total / of_the_mean, spread)


def _chances(scores: Array, rho: Array, centre: Array) -> Array:
    """Return each walker's weights on a condition's draws, whose scores are (unknown, draw)."""
    factors = np.hstack([centre, -rho / 2]) / np.hstack([1 - rho, 1 - rho])
    # Single precision is ample for weights, and three times as quick.
    log_ratio = factors.astype(np.float32) @ np.vstack([scores, scores**2]).astype(np.float32)
    weights = np.exp((log_ratio - log_ratio.max(axis=1, keepdims=True)).clip(-60))
    return weights / weights.sum(axis=1, keepdims=True)


def _picked(chances: Array, rng: np.random.Generator) -> Array:
    """Return a few places for each walker, by its own row of chances."""

    def one_of_each(rows: Array) -> Array:
        ends = rows.cumsum(axis=-1)
        return (ends < rng.random((*ends.shape[:-1], 1)) * ends[..., -1:]).sum(axis=-1)

    # First a block of draws and then one in it, which spares a running sum over them all.
    blocks = chances.reshape(len(chances), -1, _BLOCK)
    block = one_of_each(blocks.sum(axis=2)[:, None].repeat(_PICKS, axis=1))
    return block * _BLOCK + one_of_each(np.take_along_axis(blocks, block[..., None], axis=1))


def gibbs(
    scores: Sequence[Array], rng: np.random.Generator, ceiling: float = _CEILINGS[0]
) -> tuple[Array, Array, Array]:
    """Return the joint draws as places among each condition's own, the draws of rho, and weights.

    Those are the weights that the joint posterior gives to each condition's own draws.
    """
    grid = np.arange(0.01, ceiling, 0.02)
    rho = rng.choice(grid, (_WALKERS, len(scores[0])))
    centre = rng.normal(0, np.sqrt(rho))
    places, correlations, weights = [], [], np.zeros((len(scores), scores[0].shape[1]))
    for step in range(_WARM_UP + _KEPT):
        among = _FEW if step < _WARM_UP else None
        chances = [_chances(own[:, :among], rho, centre) for own in scores]
        picked = [_picked(own, rng) for own in chances]
        if step >= _WARM_UP:
            places.append(picked)
            correlations.append(rho)
            weights += [own.mean(axis=0) / _KEPT for own in chances]
        chosen = np.array([own[:, picks[:, 0]].T for own, picks in zip(scores, picked)])
        rho, centre = _common_part(chosen, grid, rng)
    # Walker after walker, so that ArviZ's chains are independent.
    joint = np.transpose(places, (1, 2, 0, 3)).reshape(len(scores), DRAWS)
    each_step = np.transpose(correlations, (2, 1, 0)).reshape(-1, _WALKERS * _KEPT)
    return joint, each_step.repeat(_PICKS, axis=1), weights


def _against_the_others(draws: Mapping[int, Posterior], name: str) -> dict[int, Array]:
    """Return the draws of each condition's unknown over the others' geometric mean."""
    if any(name not in own.law.values for own in draws.values()):
        return {}
    logs = {place: np.log(own.law.values[name]) for place, own in draws.items()}
    total = sum(logs.values())
    return {place: np.exp(own - (total - own) / (len(logs) - 1)) for place, own in logs.items()}


def _most_unlike(draws: Mapping[int, Posterior]) -> tuple[int, Unlike] | None:
    """Return the condition whose scatter or slope is most surely not that of the others."""
    found = []
    for name, what in _COMPARED.items():
        for place, ratios in _against_the_others(draws, name).items():
            above, unlike = float(np.mean(ratios > 1)), Unlike(what, float(np.median(ratios)))
            found.append((max(above, 1 - above), unlike.ratio, place, unlike))
    if not found:
        return None
    sureness, _, place, unlike = max(found, key=lambda one: one[:2])
    return (place, unlike) if sureness > _SURELY else None


def _at(posterior: Posterior, places: Array) -> Posterior:
    return replace(
        posterior,
        coordinates=posterior.coordinates[:, places],
        log_weights=np.zeros(len(places)),
        sample_stats={},
        chains=CHAINS,
    )


def _evenly(own: Posterior) -> Array:
    """Return the places of equally weighted draws. Taken in order, they keep the bound."""
    order = np.argsort(own.log_point)
    return order[resample(own.weights[order], DRAWS)]


def _reweighted(own: Posterior, places: Array, weights: Array) -> Posterior:
    """Return the draws at some places. `weights` are what each of its own now counts for."""
    kept = min(effective_size(weights) / effective_size(own.weights), 1)
    diagnostics = replace(own.diagnostics, ess=kept * own.diagnostics.ess)
    return replace(_at(own, places), diagnostics=diagnostics)


def share(separate: Sequence[Posterior], able: Sequence[int], rng: np.random.Generator) -> Joint:
    """Return the joint draws. Only the conditions at the places `able` may share."""
    drawn = [rng.permutation(_evenly(own)) for own in separate]
    alone = list(map(_at, separate, drawn))
    alike, unlike = {place: alone[place] for place in able}, {}
    while len(alike) > 1 and (found := _most_unlike(alike)):
        unlike[found[0]] = found[1]
        del alike[found[0]]
    separately = Joint(posteriors=alone, sharing=[], unlike=unlike, correlations={})
    if len(alike) < 2 or not (names := shared_names(separate[0].model)):
        return separately
    scatters = _against_the_others(alike, "spread")
    wider = {place for place, ratios in scatters.items() if np.mean(ratios > 1) > _LIKELY}
    sharing = [place for place in alike if place not in wider]
    scores = [normal_scores(own, names) for own in alike.values()]
    for ceiling in _CEILINGS:
        places, correlations, weights = gibbs(scores, rng, ceiling)
        together = list(alone)
        for i, its_places, its_weights in zip(alike, places, weights):
            if i in sharing:
                of_its_own = np.bincount(drawn[i], its_weights)
                together[i] = _reweighted(separate[i], drawn[i][its_places], of_its_own)
        if all(together[i].diagnostics.ess >= LEAST_ESS for i in sharing):
            rho = dict(zip(names, correlations))
            return Joint(posteriors=together, sharing=sharing, unlike=unlike, correlations=rho)
    return separately
