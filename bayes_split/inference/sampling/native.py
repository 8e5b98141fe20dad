"""Hand a log density to nutpie.

`nutpie.compile_pymc_model` compiles each model, and `from_pyfunc` costs a trip through Python for
each gradient. Here nutpie calls the tape's player by its address. That leans on a nutpie class
which is not documented, so `through_python` stands behind it and gives the same draws.
"""

import dataclasses
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.compiled import Callback, callback
from bayes_split.inference.sampling.tape import DOUBLES, Tape, player

#: position -> the log density and its gradient
Density = Callable[[Array], tuple[float, Array]]
#: seed -> a chain's first position
Start = Callable[[int], Array]


def _copy(size: int, _: int, position: Any, out: Any, __: Any) -> int:
    for i in range(size):
        out[i] = position[i]
    return 0


@cache
def _copier() -> Callback:
    return callback(_copy, f"int64(int64, int64, {DOUBLES}, {DOUBLES}, voidptr)")


def through_pointer(tape: Tape, size: int, start: Start) -> Any:
    """Return a model that `nutpie.sample` takes, and evaluates without Python."""
    from nutpie.compile_pymc import CompiledPyMCModel

    fields = dict.fromkeys(field.name for field in dataclasses.fields(CompiledPyMCModel))
    return dataclasses.replace(
        CompiledPyMCModel(**fields),
        compiled_logp_func=player(),
        compiled_expand_func=_copier(),
        user_data=tape.packed,
        initial_point_func=start,
        n_expanded=size,
        shape_info=(["position"], [slice(0, size)], [(size,)]),
        dims={},
        _n_dim=size,
        _shapes={"position": (size,)},
        _coords={},
    )


def through_python(density: Density, size: int, start: Start) -> Any:
    """Return such a model by nutpie's documented Python interface."""
    from nutpie.compiled_pyfunc import from_pyfunc

    def evaluate(position: Array) -> tuple[float, Array]:
        value, gradient = density(position)
        return (value if np.isfinite(value + gradient.sum()) else -np.inf), gradient

    return from_pyfunc(
        size,
        lambda: evaluate,
        lambda *_: lambda position: {"position": position},
        [np.dtype("float64")],
        [(size,)],
        ["position"],
        make_initial_point_fn=start,
    )


def for_nutpie(density: Density, size: int, start: Start) -> Any:
    """Return the quickest such model that can be had."""
    if isinstance(density, Tape):
        try:
            return through_pointer(density, size, start)
        except (AttributeError, ImportError, TypeError, ValueError):
            pass
    return through_python(density, size, start)
