"""What a budget will buy, from simulated campaigns on a material of a guessed scatter."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from scipy import optimize, special, stats

from bayes_split.core.errors import InputError, between, number, one_of, positive, whole
from bayes_split.core.messages import S
from bayes_split.families.materials import get_material
from bayes_split.studies.fatigue_labs import Knee
from bayes_split.studies.labs import Correlated
from bayes_split.studies.methods import Method
from bayes_split.studies.runner import run_study
from bayes_split.studies.scores import score_rows
from bayes_split.studies.study import Case, Study
from bayes_split.studies.truths import Truth

LAWS = ("lognormal", "normal", "weibull-strength")
_KINDS = {"splitting": "bayes", "direct": "direct"}
MOST_SPECIMENS = 2000
#: The search stops when a budget that fails is within this factor of one that suffices.
_CLOSE = 1.15


@dataclass(frozen=True)
class Outlook:
    """What one design gives on one budget. `precision` is the mean of 1 - bound / estimate."""

    design: str
    specimens: int
    precision: float
    rmse: float
    safe: float
    #: With a requirement: how often it was shown to be met, and the specimens that that took.
    chance_shown: float | None = None
    specimens_used: float | None = None


@dataclass(frozen=True)
class Plan:
    """Each design's outlook on the budget, and on the smallest budget that meets the precision."""

    outlooks: list[Outlook]
    smallest: dict[str, Outlook | None]


def _law(name: str, scatter: float) -> Any:
    if one_of("law", name, LAWS) == "normal":
        return stats.norm(1, scatter)
    log_variance = math.log1p(scatter**2)
    if name == "lognormal":
        return stats.lognorm(math.sqrt(log_variance))
    shape = optimize.brentq(
        lambda k: special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - log_variance,
        0.3,
        1e6,
    )
    return stats.weibull_min(shape)


def _smallest(
    outlook: Callable[[int], Outlook], first: Outlook, wanted: float, stages: int, most: int
) -> Outlook | None:
    """Search budgets, steering by precision ~ 1 / sqrt(specimens). Counts are for one stage."""
    short, enough, best, found = 1, most // stages + 1, None, first
    while True:
        each = found.specimens // stages
        if found.precision <= wanted:
            enough, best = each, found
        else:
            short = each
        if enough - short <= 1 or (best and enough <= _CLOSE * short):
            return best
        guess = math.ceil(each * (found.precision / wanted) ** 2)
        guess = max(guess, math.floor(short * _CLOSE), short + 1)
        found = outlook(
            stages * min(guess, math.ceil(enough / _CLOSE) if best else enough, enough - 1)
        )


def plan(
    scatter: float,
    *,
    specimens: int = 50,
    stages: int = 5,
    precision: float | None = None,
    alpha: float = 1e-3,
    law: str = "lognormal",
    replicates: int = 60,
    seed: int = 0,
    engine: str = "fast",
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    survey_size: int | None = None,
    reading_quality: float | None = None,
    life: float | None = None,
    measured: bool = False,
    material: str | None = None,
    required: float | None = None,
    strength: float | None = None,
) -> Plan:
    """Simulate what a budget buys, in splitting and direct campaigns under the default priors.

    Parameters
    ----------
    scatter : float
        The coefficient of variation of the simulated strengths.
    specimens, stages : int
        Specimens in each stage, and the stages.
    precision : float, optional
        Also search for the smallest budget whose lower bound lies, on average, within this
        fraction of the estimate.
    alpha : float
        The failure probability whose stress is wanted.
    law : {"lognormal", "normal", "weibull-strength"}
        The distribution of the simulated strengths.
    replicates, seed : int
        The campaigns simulated for each design and budget, and their seed.
    engine : {"fast", "pymc"}
        The engine of those campaigns.
    workers, progress
        As for `run_study`.
    survey_size, reading_quality : optional
        With either, also compare screening: the parts surveyed (2,000 by default), and the
        reading's correlation with strength (0.8 by default).
    life : float, optional
        Also compare a campaign with lives, on a metal with a knee at a tenth of this life.
    measured : bool
        Also compare breaking strengths.
    material : {"metal", "weld", "composite"}, optional
        All designs use its priors.
    required, strength : float, optional
        The stress that parts must bear, and the median strength that you expect. Give the chance
        that a campaign shows it to be met: on this budget, on half of it and on twice it.

    Returns
    -------
    Plan
        `outlooks` has each `design` and its `specimens`, with the `precision`, the `rmse`, how
        often the bound was `safe`, and any `chance_shown`. With a precision, `smallest` has each
        design's outlook on the smallest budget that meets it, or None.

    Examples
    --------
    Two replicates keep this quick. They are too few to plan by.

    >>> from bayes_split.studies import plan
    >>> budget = plan(0.06, specimens=10, stages=3, alpha=0.01, replicates=2, workers=1)
    >>> [(outlook.design, outlook.specimens) for outlook in budget.outlooks]
    [('splitting', 30), ('direct', 30)]
    """
    if (required is None) != (strength is None):
        raise InputError(f"{S.required} and {S.strength}, the median that you expect, go together.")
    if required is not None and precision is not None:
        raise InputError(f"Plan for {S.required} or for {S.precision}: not both.")
    truth = Truth(law, _law(law, between("scatter", scatter, 1e-4, 1)), alpha=alpha)
    wanted = None if precision is None else between("precision", precision, 0, 1)
    budget = whole("specimens", specimens, 1) * whole("stages", stages, 1)
    options = {"engine": engine} | ({"material": get_material(material).name} if material else {})
    outlooks, smallest, kinds = [], {}, dict(_KINDS)
    if survey_size is not None or reading_quality is not None:
        quality = 0.8 if reading_quality is None else number("reading_quality", reading_quality)
        if not 0 <= quality <= 1:
            raise InputError(
                f"{S.reading_quality.itself} is a correlation from 0 to 1, not {quality:g}."
            )
        size = whole("survey_size", 2000 if survey_size is None else survey_size, budget)
        truth = replace(truth, law=Correlated(truth.law, quality), survey=size)
        kinds["screened"] = "screened"
    if measured:
        kinds["measured"] = "measured" if required is None else "breaking"
    truths = dict.fromkeys(kinds, truth)
    if life is not None:
        knee = Knee(positive("life", life), math.sqrt(math.log1p(scatter**2)))
        kinds["lives"], truths["lives"] = "lives", replace(truth, law=knee)

    def outlook(design: str, total: int) -> Outlook:
        its_truth, its_options = truths[design], dict[str, Any](options)
        if required is not None:
            share_of_median = positive("required", required) / positive("strength", strength)
            wanted_stress = share_of_median * float(its_truth.law.ppf(0.5))
            its_options["required_over_truth"] = wanted_stress / its_truth.allowable_stress
        case = Case(its_truth, Method(kinds[design], options=its_options), total)
        study = Study([case], replicates, stages, seed)
        (row,) = score_rows(run_study(study, workers=workers, progress=progress))
        if row["failed"]:
            raise InputError(f"A simulated campaign failed: {row['failure_reason']}")
        return Outlook(
            design,
            total,
            precision=row["margin"],
            rmse=row["rmse"],
            safe=row["safe"],
            chance_shown=row["met"],
            specimens_used=row["specimens_used"],
        )

    budgets = [budget]
    if required is not None:
        budgets = sorted({stages * math.ceil(specimens / 2), budget, 2 * budget})
    for design in kinds:
        most = truth.survey if design == "screened" else math.inf
        outlooks += [outlook(design, total) for total in budgets if total <= most]
        if wanted is not None:
            limit = int(min(MOST_SPECIMENS, most))
            smallest[design] = _smallest(
                partial(outlook, design), outlooks[-1], wanted, stages, limit
            )
    return Plan(outlooks, smallest)
