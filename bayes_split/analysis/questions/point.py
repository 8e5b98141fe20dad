"""At what stress does the share that is asked about fail?"""

from weakref import WeakKeyDictionary

from bayes_split.analysis.findings import QUICK_FINDINGS, examined
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.estimate import Estimate

#: Every other question starts from this one, and its findings refit the model.
_ANSWERED: WeakKeyDictionary[Fitted, Estimate] = WeakKeyDictionary()


def estimate(fitted: Fitted) -> Estimate:
    """Return the allowable stress, with all that is found about it."""
    if fitted not in _ANSWERED:
        _ANSWERED[fitted] = examined(fitted)
    return _ANSWERED[fitted]


def quick_estimate(fitted: Fitted) -> Estimate | None:
    """Return the fast engine's bare answer, if PyMC's has to be waited for."""
    if not fitted.history.needs_pymc(fitted.stages):
        return None
    return examined(fitted.by_the_fast_engine, QUICK_FINDINGS)
