"""The probability in every stage's binomial, as a building block for models of your own."""

import sys
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.families.base import Family, Law, Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.registry import get_family


def _ops_for(*values: Any) -> Ops:
    graph = sys.modules.get("pytensor.graph.basic")
    if graph is None or not any(isinstance(value, graph.Variable) for value in values):
        return NUMPY
    from bayes_split.families.tensor_ops import PYTENSOR

    return PYTENSOR


def _law(family: Family, values: Values, xp: Ops) -> tuple[Law, Array]:
    """Return the law, and the anchor from which it takes its stresses."""
    shapes = [name for name in family.priors if name != "spread"]
    textbook = list(dict.fromkeys([*family.textbook, *shapes]))
    unit_free = ["anchor", "share", *family.priors]
    if family.textbook and values.keys() == {*textbook}:
        anchor, log_share = family.scale(values), None
    elif values.keys() == {*unit_free}:
        anchor, log_share = values["anchor"], xp.log(values["share"])
    else:
        sets = map(", ".join, [textbook, unit_free] if family.textbook else [unit_free])
        raise InputError(
            f"The family {family.name} takes {'; or '.join(sets)}. It was "
            f"given {', '.join(values) or 'none'}."
        )
    level, slope = family.line(values, log_share, anchor, xp)
    return Law(family, values, level, slope, xp), anchor


def log_failure_probability(family: str, stress: Any, *, cut: Any = None, **parameters: Any) -> Any:
    """Return log P(strength <= stress | strength <= cut), the papers' conditional exceedance.

    Parameters
    ----------
    family : str
        Such as "gpd" or "weibull".
    stress : array or tensor
        The stress applied.
    cut : array or tensor, optional
        The stress to which specimens were weakened. None, NaN or infinity means ordinary specimens.
    **parameters : arrays or tensors
        The family's textbook parameters, as `idata` names them: `c` and `a` for "gpd". Any family,
        your own too, also takes an `anchor` stress, the `share` that fails there, and those of its
        priors.

    Returns
    -------
    array or tensor
        A PyTensor variable if any argument is one. The arguments broadcast.

    Examples
    --------
    >>> import numpy as np
    >>> from bayes_split import log_failure_probability
    >>> round(float(np.exp(log_failure_probability("gpd", 0.1, cut=0.3, c=0.8, a=1.5))), 3)
    0.357
    """
    given = {"stress": stress, "cut": np.inf if cut is None else cut, **parameters}
    xp = _ops_for(*given.values())
    values = {name: xp.as_array(value) for name, value in given.items()}
    for name, value in values.items() if xp is NUMPY else ():
        if not np.all((value > 0) | ((name == "cut") & np.isnan(value))):
            raise InputError(f"{name} must be above zero.")
    stress, cut = values.pop("stress"), values.pop("cut")
    law, anchor = _law(get_family(family), values, xp)
    marked = (cut < np.inf).astype("float64")
    tests = {
        "levels": xp.log(stress / anchor),
        "cuts": xp.log(xp.where(marked, cut, stress) / anchor),
        "marked": marked,
    }
    return law.log_exceedance(tests | {"at": ..., "cut_at": ...})
