"""Checks of a model against pass/fail results. Refits use the fast engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_split.analysis.fitted import Fitted
from bayes_split.core.arrays import Array
from bayes_split.core.weights import normalise, resample
from bayes_split.families.base import Law, log_complement
from bayes_split.families.priors import LogitStudent, LogNormal, Prior, ScaledBeta
from bayes_split.families.registry import MAIN_FAMILIES
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.loo import loo_terms, loo_total
from bayes_split.model.counted import as_counts
from bayes_split.model.description import PRIOR_NAMES
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

_DRAWS = 2000
#: A family with less support than this is ruled out, and its answer is not shown.
_RULED_OUT = 0.005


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
    #: The cut, the band of readings or the flaw size, in words.
    batch: str = ""


@dataclass(frozen=True)
class Variant:
    """The answer under one changed assumption."""

    change: str
    stress: float
    lower_bound: float
    upper_bound: float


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
    ruled_out: bool
    upper_bound: float


@dataclass(frozen=True)
class Checks:
    """All model checks. `stages` compares each stage with what was predicted before it."""

    fit_p_value: float
    groups: list[CountCheck]
    stages: list[CountCheck]
    priors: list[Variant]
    cuts: list[Variant]
    families: list[FamilyFit]
    #: What a group's `batch` is.
    batch_heading: str = ""
    #: Whether the upper bounds are the safe ones.
    safe_above: bool = False


def _drawn(posterior: Posterior, size: int) -> Law:
    return posterior.drawn(resample(posterior.weights, size))


def draw_log_shares(posterior: Posterior, trials: Trials, size: int = _DRAWS) -> Array:
    """Return log shares (group, draw) for equally weighted draws."""
    return Likelihood(posterior.model, trials).log_shares(_drawn(posterior, size))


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
    """Return the posterior-predictive check of each group, or of each band of screened parts."""
    batches, replicates, found = posterior.model.batches, _replicates(posterior, trials)[1], []
    for rows in trials.pools(batches):
        stress, mark = float(trials.stress[rows[0]]), float(trials.marks[rows[0]])
        check = _count_check(trials[rows], replicates[rows].sum(axis=0))
        found.append(
            replace(check, stress=stress, weakened_to=batches.cut(mark), batch=batches.label(mark))
        )
    return found


def check_stage(before: Posterior, stage: Trials, number: int) -> CountCheck:
    """Compare a stage's failures with the prediction of the posterior before it."""
    before = replace(before, model=before.model.after(stage.marks))
    return replace(_count_check(stage, _replicates(before, stage)[1].sum(axis=0)), stage=number)


def fit_p_value(posterior: Posterior, trials: Trials) -> float:
    """Return the posterior-predictive p-value of the deviance over all groups."""
    if not len(trials):
        return 1.0
    shares, replicates = _replicates(posterior, trials)
    pools = trials.pools(posterior.model.batches)
    counts = trials.specimens[:, None], trials.failures[:, None]
    specimens, seen, replicates, expected = (
        np.array([values[rows].sum(axis=0) for rows in pools])
        for values in (*counts, replicates, shares * counts[0])
    )
    shares = (expected / specimens).clip(1e-300, 1 - 1e-16)

    def deviance(failures: Array) -> Array:
        failed = special.rel_entr(failures, specimens * shares)
        return (failed + special.rel_entr(specimens - failures, specimens * (1 - shares))).sum(0)

    return float(np.mean(deviance(replicates) >= deviance(seen)))


def _figures(posterior: Posterior) -> list[float]:
    confidence = posterior.model.question.confidence
    return posterior.allowable([0.5, 1 - confidence, confidence]).tolist()


def _variant(change: str, model: StrengthModel, trials: Trials) -> Variant:
    points = _figures(fast.fit(model, trials))
    return Variant(change, *points)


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


def vary_priors(posterior: Posterior, trials: Trials) -> list[Variant]:
    """Return the answer as it stands, then with each prior changed in turn."""
    model, models = posterior.model, {}
    for name, prior in model.priors[: len(model.family_names)]:
        for change, other in _other_priors(PRIOR_NAMES.get(name, name), prior).items():
            models[change] = model.with_priors({name: other})
    others = (_variant(change, other, trials) for change, other in models.items())
    return [Variant("as set", *_figures(posterior)), *others]


def vary_cuts(posterior: Posterior, trials: Trials) -> list[Variant]:
    """Return the answer as it stands, then if the batches came out otherwise than recorded."""
    model, others = posterior.model, posterior.model.batches.variants()
    if not others or not trials.marked.any():
        return []
    variants = [Variant("as recorded", *_figures(posterior))]
    for change, batches in others.items():
        possible = trials.usable(batches)
        if left_out := len(trials) - len(possible):
            change += f" (leaving out {left_out} of the groups, tested above such a cut)"
        variants.append(_variant(change, replace(model, batches=batches), possible))
    return variants


def specimen_loo(posterior: Posterior, trials: Trials) -> tuple[float, float, float]:
    """Return PSIS-LOO over specimens. Those alike in stress, cut and outcome are smoothed once."""
    law = _drawn(posterior, _DRAWS)
    log_shares = Likelihood(posterior.model, trials).log_shares(law)
    counts = np.concatenate([trials.failures, trials.runouts])
    reached = Likelihood(posterior.model, trials).log_reached(law)
    rows = np.vstack([log_shares + reached, log_complement(log_shares) + reached])
    scores, worst = loo_terms(rows[counts > 0])
    return *loo_total(scores, counts[counts > 0]), worst


def compare_families(
    posterior: Posterior, trials: Trials, names: Sequence[str] = MAIN_FAMILIES
) -> list[FamilyFit]:
    """Fit each family, best supported first. `probability` gives them equal prior odds."""
    model = posterior.model
    fits = [
        fast.fit(model.with_family(n), trials) for n in dict.fromkeys([model.family.name, *names])
    ]
    evidence = np.array([fast.log_evidence(fit) for fit in fits])
    rows = []
    for fit, log_evidence, probability in zip(
        fits, evidence.tolist(), normalise(evidence).tolist()
    ):
        stress, bound, upper = _figures(posterior if fit is fits[0] else fit)
        loo, error, k = specimen_loo(fit, trials)
        rows.append(
            FamilyFit(
                family=fit.model.family.name,
                stress=stress,
                lower_bound=bound,
                upper_bound=upper,
                log_evidence=log_evidence,
                probability=probability,
                loo=loo,
                loo_se=error,
                loo_pareto_k=k if np.isfinite(k) else None,
                ruled_out=probability < _RULED_OUT,
            )
        )
    return sorted(rows, key=lambda row: -row.log_evidence)


def all_checks(fitted: Fitted) -> Checks:
    """Return the predictive checks, the sensitivities and the comparison of families."""
    fitted.stage_number()
    posterior, trials, model = fitted.posterior, fitted.trials, fitted.model
    return Checks(
        fit_p_value=fit_p_value(posterior, fitted.counts),
        groups=check_groups(posterior, fitted.counts),
        stages=[
            check_stage(fitted.posterior_after(before), counted, before + 1)
            for before, stage in enumerate(fitted.stages)
            if len(counted := as_counts(stage, model))
        ],
        priors=vary_priors(posterior, trials),
        cuts=vary_cuts(posterior, trials),
        families=compare_families(posterior, trials),
        batch_heading=model.batches.heading,
        safe_above=model.question.safe_side > 0,
    )
