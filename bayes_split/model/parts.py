"""From the specimens' law to that of the parts in service. The three steps compose, in this order.

inspection:    G is the mean share that fails over the ranks that pass
size:          1 - (1 - G)^R, for a part fails where its weakest piece does
lots to come:  the mean of that over the levels of lots
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question, weakest_link
from bayes_split.families.base import Law
from bayes_split.model import lots

#: (law, log stress) -> the log share of the specimens that pass inspection which fail there.
Passed = Callable[[Law, Array], Array]

_SCORES = np.linspace(-5.6, 5.6, 33)
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)
_HALVINGS, _SECANTS = 6, 2


def log_share(question: Question, passed: Passed, law: Law, log_stress: Array) -> Array:
    """Return the log share of parts that fail."""
    xp = law.xp

    def in_one_lot(its_law: Law) -> Array:
        of_specimens = (
            passed(its_law, log_stress) if question.reject else its_law.log_cdf(log_stress)
        )
        of_specimens = xp.clip(of_specimens, -600.0, -1e-14)
        return xp.log1mexp(question.size_ratio * xp.log1mexp(of_specimens))

    if not question.lots:
        return in_one_lot(law)
    spread = lots.between(law)
    if question.reject:  # the ranks take up the first axis
        each = (xp.exp(in_one_lot(lots.at_level(law, law.level + spread * z))) for z in _SCORES)
        return xp.log(sum(weight * share for weight, share in zip(_WEIGHTS, each)))
    scores, weights = (v.reshape(-1, *[1] * law.level.ndim) for v in (_SCORES, _WEIGHTS))
    shares = xp.exp(in_one_lot(lots.at_level(law, law.level + spread * scores)))
    return xp.log((weights * shares).sum(axis=0))


def _stress_beside(question: Question, law: Law, share: float, is_above: bool) -> Array:
    """Return a log stress at which at most this share of a lot's parts fail; or at least."""
    if question.lots:  # the lot that only this share of lots are worse than
        law = lots.at_level(law, law.level - lots.between(law) * float(special.ndtri(share)))
    of_specimens = weakest_link(share, question.size_ratio) * (1 - question.reject)
    if is_above:  # even if all those that inspection rejects would have failed
        of_specimens += question.reject
    return law.log_quantile(math.log(of_specimens))


def _bracket(question: Question, law: Law) -> tuple[Array, Array]:
    """Return log stresses at which fewer than alpha fail, and more."""
    alpha = question.alpha
    fewer, more = alpha / 2, min(2 * alpha, 0.7)
    if question.lots:
        # If a share p of lots is worse than one in which p fail, then at least p^2 fail in all.
        fewer, more = -math.expm1(math.log1p(-alpha) / 2), math.sqrt(alpha)
    return (
        _stress_beside(question, law, fewer, is_above=False),
        _stress_beside(question, law, more, is_above=True),
    )


def log_point(question: Question, passed: Passed, law: Law) -> Array:
    """Return the log stress at which a share alpha of parts fail.

    With lots or inspection it is found by a fixed number of steps, so that PyMC can take it too.
    """
    if not (question.lots or question.reject):
        return law.log_quantile(math.log(question.specimen_share))
    xp = law.xp

    def excess(log_stress: Array) -> Array:
        return log_share(question, passed, law, log_stress) - math.log(question.alpha)

    low, high = _bracket(question, law)
    at_low, at_high = xp.minimum(excess(low), -1e-12), xp.maximum(excess(high), 1e-12)
    for step in range(_HALVINGS + _SECANTS):
        point = low + (high - low) * (0.5 if step < _HALVINGS else at_low / (at_low - at_high))
        at_point = excess(point)
        is_too_low = at_point < 0
        low, at_low = xp.where(is_too_low, point, low), xp.where(is_too_low, at_point, at_low)
        high, at_high = xp.where(is_too_low, high, point), xp.where(is_too_low, at_high, at_point)
    return low + (high - low) * at_low / (at_low - at_high)
