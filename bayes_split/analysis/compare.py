"""`compare`: a new batch against an old one."""

from collections.abc import Iterable
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions.comparison import Comparison, comparison
from bayes_split.core.errors import InputError


def _fitted(subject: Any) -> Fitted:
    analysis = getattr(subject, "analysis", subject)
    if not isinstance(analysis, Analysis):
        kind = type(subject).__name__
        raise InputError(f"compare takes campaigns or what fit returns, not a {kind}.")
    return analysis.fitted


def compare(
    new: Any,
    old: Any,
    *,
    margin: float | None = None,
    level: float = 0.9,
    confidence: float = 0.95,
    accept: Iterable[str] = (),
    margin_on: str = "strength",
) -> Comparison:
    """Compare a new batch with an old one.

    Parameters
    ----------
    new, old : Campaign, or what `fit` returned
        With lives, their strengths are compared at the shorter of the design lives.
    margin : float, optional
        Such as 0.05: decide at this `confidence` whether the new median is worse by more.
    margin_on : {"strength", "life"}
        Which median the margin is on. Lives that are all at one stress need "life".
    level : float
        The probability in the ratios' intervals.
    confidence : float
        The probability at which a decision counts as shown.
    accept : list of str
        The codes of alarms that you have looked into, of either batch or of the comparison.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from bayes_split import Group, compare, fit
    >>> old = fit([Group(370, 20, 6), Group(400, 20, 15)], material="metal", engine="fast")
    >>> new = fit([Group(310, 20, 5), Group(340, 20, 16)], material="metal", engine="fast")
    >>> comparison = compare(new, old, margin=0.05)
    >>> round(comparison.median_ratio[0], 1), comparison.decision
    (0.8, 'worse')
    """
    batches = (
        _fitted(one).asked(level=level, confidence=confidence).told(accept=accept)
        for one in (new, old)
    )
    return comparison(*batches, margin=margin, margin_on=margin_on)
