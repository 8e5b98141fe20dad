"""Every family against one sample of measured strengths."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between
from bayes_split.tails.bootstrap import LEAST_VALUES, checked, fit_test, gpd_test, tail_values
from bayes_split.tails.de_valk import de_valk
from bayes_split.tails.estimators import extreme_quantile
from bayes_split.tails.nulls import NULLS
from bayes_split.tails.pareto import jureckova_picek

#: A null fitted to 1/strength is written with this prefix.
_INVERSE = "1/"
#: The campaign family that each null stands for.
CAMPAIGN_FAMILIES = {
    "normal": "normal",
    "lognormal": "lognormal",
    "weibull": "weibull-strength",
    "1/weibull": "weibull",
    "1/gpd": "gpd",
}


@dataclass(frozen=True)
class FamilyVerdict:
    """One family's p-values, at the centre and in the tail, and its extreme quantile."""

    family: str
    central_p: float
    tail_p: float
    central_rejected: bool
    tail_rejected: bool
    quantile: float


@dataclass(frozen=True)
class Survey:
    """The verdicts, two estimates that assume no family, and settings for a campaign.

    `gpd_p` holds the p-values of a GPD for the excesses. `heavy_tail_p` is small when the tail
    (of 1/strength, for the lower one) is lighter than a Pareto's of index 1/4.
    """

    families: list[FamilyVerdict]
    peaks_over_threshold: float
    de_valk: float
    gpd_p: dict[str, float]
    heavy_tail_p: float
    init: dict[str, Any]
    warnings: list[str]


def family_quantile(values: Array, family: str, share: Array, upper: bool) -> Array:
    """Return the value beyond which `share` lies, under a family fitted to the values."""
    if family.startswith(_INVERSE):
        return 1 / family_quantile(1 / values, family.removeprefix(_INVERSE), share, not upper)
    law = NULLS[family].fit(values)
    return law.isf(share) if upper else law.ppf(share)


def _verdict(
    values: Array, family: str, alpha: float, upper: bool, level: float, **options: Any
) -> FamilyVerdict:
    null, inverse = family.removeprefix(_INVERSE), family.startswith(_INVERSE)
    tested = 1 / values if inverse else values
    tail_p = gpd_test(tested, null, upper=upper != inverse, **options).p_value
    central_p = fit_test(tested, null, replicates=options["replicates"], seed=options["seed"])
    quantile = family_quantile(values, family, alpha, upper).item()
    return FamilyVerdict(family, central_p, tail_p, central_p <= level, tail_p <= level, quantile)


def _suggestion(values: Array, verdicts: list[FamilyVerdict], alpha: float) -> dict[str, Any]:
    """Suggest the most cautious campaign family that passed, or none, which means the default.

    The tests are weak, so a family is also passed over if it promises more than the sample shows.
    """
    passed = [
        v
        for v in verdicts
        if v.family in CAMPAIGN_FAMILIES
        and not (v.central_rejected or v.tail_rejected)
        and v.quantile <= np.quantile(values, alpha, method="inverted_cdf")
    ]
    flags = {
        "first_stress": float(np.quantile(values, 0.25)),
        "scatter": float(values.std(ddof=1) / values.mean()),
    }
    if not passed:
        return flags
    return {**flags, "family": CAMPAIGN_FAMILIES[min(passed, key=lambda v: v.quantile).family]}


def survey(
    values: ArrayLike,
    *,
    alpha: float = 1e-3,
    upper: bool = False,
    significance: float = 0.05,
    estimator: str = "weighted-moments",
    simplified: bool = False,
    k: int | None = None,
    replicates: int = 999,
    seed: int = 0,
) -> Survey:
    """Test every family's lower tail, or its upper one, on measured values.

    Parameters
    ----------
    values : array
        As for `fit_test`.
    alpha : float
        The probability beyond the quantile that each family is to give.
    significance : float
        A family is rejected at this level.
    upper, estimator, simplified, k, replicates, seed
        As for `gpd_test`.

    Returns
    -------
    Survey
        A verdict on each of the `families`; the quantile by `peaks_over_threshold` and by
        ``de_valk``; the p-values `gpd_p` and `heavy_tail_p`; settings for a campaign in `init`; and
        `warnings`.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import tails
    >>> values = stats.norm(500, 30).rvs(60, random_state=0)
    >>> verdicts = {one.family: one for one in tails.survey(values, replicates=49).families}
    >>> verdicts["normal"].central_rejected, verdicts["exponential"].central_rejected
    (False, True)
    """
    array, alpha = checked(values), between("alpha", alpha, 0, 0.5)
    if between("significance", significance, 0, 0.5) < 2 / (replicates + 1):
        raise InputError(
            f"{replicates} replicates are too few for a significance of {significance:g}."
        )
    options = {
        "estimator": estimator,
        "simplified": simplified,
        "k": k,
        "replicates": replicates,
        "seed": seed,
    }
    names = [*NULLS, *([] if upper else ["1/weibull", "1/gpd"])]
    verdicts = [_verdict(array, name, alpha, upper, significance, **options) for name in names]
    many = k or max(len(array) // 5, 10)
    tail = tail_values(array, many, upper)
    excess = np.abs(tail[1:] - tail[0])
    excess = excess[excess > 0]
    testable = len(excess) >= LEAST_VALUES and len(np.unique(excess)) >= 5
    heavy = array if upper else 1 / array
    warnings = []
    if ties := len(tail) - len(np.unique(tail)):
        warnings.append(
            f"{ties} of the {len(tail)} most extreme values are ties, so p-values are rough."
        )
    if len(array) < 100:
        warnings.append("With under 100 values the tests have little power: a pass proves little.")
    init = {} if upper else _suggestion(array, verdicts, alpha)
    if init and "family" not in init:
        warnings.append(
            "No two-parameter family is safe here. Keep the default, and look for mixed batches."
        )
    return Survey(
        families=verdicts,
        peaks_over_threshold=float(extreme_quantile(array, alpha, many, estimator, upper)),
        de_valk=de_valk(heavy, alpha, k and k + 1) ** (1 if upper else -1),
        gpd_p={
            s: fit_test(excess, "gpd", statistic=s, replicates=replicates, seed=seed)
            for s in ("cvm", "ad")
            if testable
        },
        heavy_tail_p=jureckova_picek(heavy, 0.25, seed=seed),
        init=init,
        warnings=warnings,
    )
