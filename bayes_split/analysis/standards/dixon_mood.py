"""The standard analysis of a staircase: Dixon & Mood (1948), and a limit in ISO 12107's style."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import special

from bayes_split.analysis.plausibility import Results, reversed_outcomes
from bayes_split.analysis.standards.misfit import misfit
from bayes_split.analysis.standards.outcomes import outcomes
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.model.trials import Trials

#: Below this variance ratio the formula for sigma fails, and 0.53 steps stands in for it.
_LEAST_RATIO = 0.3
NOT_A_SEQUENCE = "These counts cannot come from one up-and-down sequence, as it assumes."


def tolerance_factor(share: float, confidence: float, freedom: int, fitted: int = 1) -> float:
    """Return k such that mean - k s lies below the normal's `share` point, with this confidence.

    The sample is larger than its `freedom` by the numbers `fitted`: one for a mean, two for a line.
    """
    root = math.sqrt(freedom + fitted)
    return float(special.nctdtrit(freedom, -special.ndtri(share) * root, confidence)) / root


def _levels(stress: Array) -> tuple[Array, bool]:
    """Return the stresses or their logarithms, whichever have the more even steps."""
    gaps = [-np.diff(levels) for levels in (stress, np.log(stress))]
    plain, geometric = (np.abs(steps / steps.mean() - 1).max() for steps in gaps)
    if min(plain, geometric) > 0.05:
        raise InputError(
            f"Dixon-Mood needs equal steps or equal ratios, but the steps run from "
            f"{gaps[0].min():g} to {gaps[0].max():g}. Use {S.method('mle')} or {S.method('bayes')}."
        )
    return (np.log(stress), True) if geometric < plain - 1e-6 else (stress, False)


def _doubts_about_sigma(ratio: float, steps: float) -> list[str]:
    if ratio < _LEAST_RATIO:
        return [
            f"Dixon-Mood's validity ratio is {ratio:.2f}, below {_LEAST_RATIO}: its s.d. is not "
            "measured but set to 0.53 steps, so do not design to a limit made from it."
        ]
    return ["The step is under half of sigma, outside Dixon-Mood's range."] if steps > 2 else []


def dixon_mood(
    groups: Iterable[Group],
    *,
    alpha: float = 1e-3,
    confidence: float = 0.95,
    falling: bool = False,
    unit: str = "",
) -> Estimate:
    """Fit a normal distribution to a staircase, by counting its rarer outcome.

    On geometric steps it is the distribution of log strength.

    Parameters
    ----------
    groups : list of Group
        The staircase's results.
    alpha : float
        The failure probability whose stress is wanted.
    confidence : float
        The confidence of the tolerance limit.
    falling : bool
        Fewer fail as the stress rises.
    unit : str
        A label for stresses.

    Returns
    -------
    Estimate
        `classical` holds the limit mean - k s, on one degree of freedom less than that count.

    Examples
    --------
    >>> from bayes_split import Group
    >>> from bayes_split.comparison import dixon_mood
    >>> stress, failed = [260, 272, 260, 248, 260, 272, 284, 272], [0, 1, 1, 0, 0, 0, 1, 1]
    >>> round(dixon_mood([Group(s, 1, f) for s, f in zip(stress, failed)], alpha=0.5).stress)
    266
    """
    return analyse_staircase(
        groups, Question(alpha=alpha, falling=falling, confidence=confidence), unit
    )


def analyse_staircase(groups: Iterable[Group], question: Question, unit: str = "") -> Estimate:
    groups, question = outcomes(list(groups), question)
    recorded = Trials.of(groups)
    trials = recorded.as_rising(question)
    if trials.marked.any() or not trials.mixed or len(trials) < 2:
        raise InputError(
            "Dixon-Mood needs failures and run-outs of ordinary specimens, at two stresses or more."
        )
    levels, geometric = _levels(trials.stress)
    step, on_failures = (
        float(-np.diff(levels).mean()),
        trials.failures.sum() <= trials.runouts.sum(),
    )
    counts = trials.failures if on_failures else trials.runouts
    centre = np.average(levels, weights=counts)
    ratio = float(np.average(((levels - centre) / step) ** 2, weights=counts))
    mu = float(centre) + (-step if on_failures else step) / 2
    sigma = 1.62 * step * (ratio + 0.029) if ratio >= _LEAST_RATIO else 0.53 * step

    def beyond(factor: float) -> float:
        level = mu + question.safe_side * factor * sigma
        return math.exp(min(level, 200)) if geometric else max(level, 0.0)

    warnings = [
        misfit(
            recorded,
            special.ndtr((levels - mu) / (sigma if question.rises else -sigma)),
            2,
            "normal",
        ),
        reversed_outcomes(Results(groups, question)),
        "A staircase measures the median well and the scatter poorly: this is an extrapolation.",
    ]
    doubts = _doubts_about_sigma(ratio, sigma / step)
    warnings += doubts
    if np.abs(trials.failures[:-1] - trials.runouts[1:]).max() > 1:
        warnings.append(NOT_A_SEQUENCE)
    tail, freedom = question.rare, int(counts.sum()) - 1
    # With the counted outcome at one level, nothing at all is known of sigma.
    measured = freedom and len(trials) > 2 and np.count_nonzero(counts) > 1
    k = tolerance_factor(tail, question.confidence, freedom) if measured else None
    stress = beyond(-float(special.ndtri(tail)))
    classical: dict[str, Any] = {
        "method": "dixon-mood",
        "mean": beyond(0),
        "sd": sigma,
        "geometric": geometric,
        "doubts": doubts,
    }
    classical |= {"stress": stress, "k": k, "limit": None if k is None else beyond(k)}
    law = {"median": beyond(0), "sigma_log": sigma} if geometric else {"mu": mu, "sigma": sigma}
    return estimate_of(
        groups,
        stress,
        method="dixon-mood",
        **vars(question),
        family="lognormal" if geometric else "normal",
        unit=unit,
        parameters={**law, "step": step, "ratio": ratio},
        warnings=tuple(filter(None, warnings)),
        classical=classical,
    )
