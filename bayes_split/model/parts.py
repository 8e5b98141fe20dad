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

    def of_lot(own: Law) -> Array:
        found = passed(own, log_stress) if question.reject else own.log_cdf(log_stress)
        found = xp.clip(found, -600.0, -1e-14)
        return xp.log1mexp(question.size_ratio * xp.log1mexp(found))

    if not question.lots:
        return of_lot(law)
    spread = lots.between(law)
    if question.reject:  # the ranks take up the first axis
        each = (xp.exp(of_lot(lots.at_level(law, law.level + spread * z))) for z in _SCORES)
        return xp.log(sum(weight * share for weight, share in zip(_WEIGHTS, each)))
    scores, weights = (v.reshape(-1, *[1] * law.level.ndim) for v in (_SCORES, _WEIGHTS))
    shares = xp.exp(of_lot(lots.at_level(law, law.level + spread * scores)))
    return xp.log((weights * shares).sum(axis=0))


def _ends(question: Question, law: Law) -> list[Array]:
    """Return log stresses at which fewer than alpha fail, and more."""
    alpha, rejected, found = question.alpha, question.reject, []
    # If a share p of lots is worse than one in which p fail, then at least p^2 fail in all.
    shares = (-math.expm1(math.log1p(-alpha) / 2), math.sqrt(alpha))
    for share, most in zip(shares if question.lots else (alpha / 2, min(2 * alpha, 0.7)), (0, 1)):
        own = law
        if question.lots:
            score = float(special.ndtri(share))
            own = lots.at_level(law, law.level - lots.between(law) * score)
        specimens = weakest_link(share, question.size_ratio)
        found.append(own.log_quantile(math.log(specimens * (1 - rejected) + most * rejected)))
    return found


def log_point(question: Question, passed: Passed, law: Law) -> Array:
    """Return the log stress at which a share alpha of parts fail."""
    if not (question.lots or question.reject):
        return law.log_quantile(math.log(question.specimen_share))
    xp = law.xp

    def excess(log_stress: Array) -> Array:
        return log_share(question, passed, law, log_stress) - math.log(question.alpha)

    few, many = _ends(question, law)
    short, over = xp.minimum(excess(few), -1e-12), xp.maximum(excess(many), 1e-12)
    for step in range(_HALVINGS + _SECANTS):
        point = few + (many - few) * (0.5 if step < _HALVINGS else short / (short - over))
        found = excess(point)
        few, short = xp.where(found < 0, point, few), xp.where(found < 0, found, short)
        many, over = xp.where(found < 0, many, point), xp.where(found < 0, over, found)
    return few + (many - few) * short / (short - over)
