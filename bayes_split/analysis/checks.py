"""Checks of a model against pass/fail results. Refits use the fast engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_split.batches.trials import Trials, log_complement
from bayes_split.families.model import StrengthModel
from bayes_split.families.ops import Array
from bayes_split.families.priors import LogitStudent, LogNormal, Prior, ScaledBeta
from bayes_split.families.registry import MAIN_FAMILIES
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.sampling.loo import loo_score
from bayes_split.sampling.weights import normalise, resample

_DRAWS = 2000
CUT_ERROR = 0.02


@dataclass(frozen=True)
class CountCheck:
    """A count of failures beside its predictive law: mean, 90% range, two-sided p-value."""

    specimens: int
    failures: int
    expected: float
    expected_range: tuple[int, int]
    p_value: float
    stress: float | None = None
    weakened_to: float | None = None
    stage: int | None = None


@dataclass(frozen=True)
class Variant:
    """The answer under one changed assumption."""

    change: str
    stress: float
    lower_bound: float


@dataclass(frozen=True)
class FamilyFit:
    """One family's answer and its support. `loo` is PSIS-LOO's log score, summed over specimens."""

    family: str
    stress: float
    lower_bound: float
    log_evidence: float
    probability: float
    loo: float
    loo_se: float
    loo_pareto_k: float | None


@dataclass(frozen=True)
class Checks:
    """All model checks. `stages` compares each stage with what was predicted before it."""

    fit_p_value: float
    groups: list[CountCheck]
    stages: list[CountCheck]
    priors: list[Variant]
    cuts: list[Variant]
    families: list[FamilyFit]


def draw_log_shares(posterior: Posterior, trials: Trials, size: int = _DRAWS) -> Array:
    """Return log shares (group, draw) for equally weighted draws."""
    points = posterior.coordinates[:, resample(posterior.weights, size)]
    return trials.log_shares(posterior.model, posterior.model.law(points))


def _replicates(posterior: Posterior, trials: Trials) -> tuple[Array, Array]:
    shares = np.exp(draw_log_shares(posterior, trials))
    return shares, np.random.default_rng(0).binomial(trials.specimens[:, None], shares)


def _count_check(trials: Trials, replicates: Array) -> CountCheck:
    failures = int(trials.failures.sum())
    low, high = np.quantile(replicates, [0.05, 0.95], method="inverted_cdf")
    tail = min(np.mean(replicates <= failures), np.mean(replicates >= failures))
    mean, p_value = float(replicates.mean()), float(min(2 * tail, 1))
    return CountCheck(int(trials.specimens.sum()), failures, mean, (int(low), int(high)), p_value)


def check_groups(posterior: Posterior, trials: Trials) -> list[CountCheck]:
    """Return the posterior-predictive check of each group."""
    return [
        replace(
            _count_check(trials[i : i + 1], replicates),
            stress=float(trials.stress[i]),
            weakened_to=float(trials.weakened_to[i]) if trials.weakened[i] else None,
        )
        for i, replicates in enumerate(_replicates(posterior, trials)[1])
    ]


def check_stage(before: Posterior, stage: Trials, number: int) -> CountCheck:
    """Compare a stage's failures with the prediction of the posterior before it."""
    return replace(_count_check(stage, _replicates(before, stage)[1].sum(axis=0)), stage=number)


def fit_p_value(posterior: Posterior, trials: Trials) -> float:
    """Return the posterior-predictive p-value of the deviance over all groups."""
    shares, replicates = _replicates(posterior, trials)
    specimens, shares = trials.specimens[:, None], shares.clip(1e-300, 1 - 1e-16)

    def deviance(failures: Array) -> Array:
        failed = special.rel_entr(failures, specimens * shares)
        return (failed + special.rel_entr(specimens - failures, specimens * (1 - shares))).sum(0)

    return float(np.mean(deviance(replicates) >= deviance(trials.failures[:, None])))


def _variant(change: str, model: StrengthModel, trials: Trials, confidence: float) -> Variant:
    stress, bound = fast.fit(model, trials).allowable([0.5, 1 - confidence])
    return Variant(change, float(stress), float(bound))


def _other_priors(name: str, prior: Prior) -> dict[str, Prior]:
    if isinstance(prior, LogitStudent):
        return {f"{name}: twice as wide": replace(prior, scale=min(2 * prior.scale, 19))}
    if isinstance(prior, LogNormal):
        return {
            f"{name}: centre halved": replace(prior, median=prior.median / 2),
            f"{name}: centre doubled": replace(prior, median=prior.median * 2),
        }
    if isinstance(prior, ScaledBeta):
        return {
            f"{name}: leaning low": replace(prior, b=prior.b + 2),
            f"{name}: leaning high": replace(prior, a=prior.a + 2),
        }
    return {}


def vary_priors(model: StrengthModel, trials: Trials, confidence: float) -> list[Variant]:
    """Return the answer as it stands, then with each prior changed in turn."""
    models = {"as set": model}
    for name, prior in model.priors:
        for change, other in _other_priors(name, prior).items():
            priors = {**dict(model.priors), name: other}
            models[change] = replace(model, priors=tuple(priors.items()))
    return [_variant(change, other, trials, confidence) for change, other in models.items()]


def vary_cuts(model: StrengthModel, trials: Trials, confidence: float) -> list[Variant]:
    """Return the answer as it stands, then if every cut is really 2% lower or higher."""
    if not trials.weakened.any():
        return []
    variants = [_variant("as recorded", model, trials, confidence)]
    for word, factor in (("lower", 1 - CUT_ERROR), ("higher", 1 + CUT_ERROR)):
        moved = replace(trials, weakened_to=trials.weakened_to * factor)
        # A run-out above its cut is impossible, so such a group cannot speak for this case.
        possible = moved.stress < moved.weakened_to
        change = f"every cut {CUT_ERROR:.0%} {word}"
        if not possible.all():
            change += f" (leaving out {np.sum(~possible)} of the groups, tested above such a cut)"
        variants.append(_variant(change, model, moved[possible], confidence))
    return variants


def specimen_loo(posterior: Posterior, trials: Trials) -> tuple[float, float, float]:
    """Return PSIS-LOO over specimens. Those alike in stress, cut and outcome are smoothed once."""
    log_shares = draw_log_shares(posterior, trials)
    counts = np.concatenate([trials.failures, trials.runouts])
    rows = np.vstack([log_shares, log_complement(log_shares)])
    return loo_score(rows[counts > 0], counts[counts > 0])


def compare_families(
    model: StrengthModel, trials: Trials, confidence: float, names: Sequence[str] = MAIN_FAMILIES
) -> list[FamilyFit]:
    """Fit each family, best supported first. `probability` gives them equal prior odds."""
    fits = [
        fast.fit(model.with_family(n), trials) for n in dict.fromkeys([model.family.name, *names])
    ]
    evidence = np.array([fast.log_evidence(fit) for fit in fits])
    rows = []
    for fit, log_evidence, probability in zip(
        fits, evidence.tolist(), normalise(evidence).tolist()
    ):
        stress, bound = fit.allowable([0.5, 1 - confidence]).tolist()
        loo, error, k = specimen_loo(fit, trials)
        name, known_k = fit.model.family.name, k if np.isfinite(k) else None
        rows.append(FamilyFit(name, stress, bound, log_evidence, probability, loo, error, known_k))
    return sorted(rows, key=lambda row: -row.log_evidence)
