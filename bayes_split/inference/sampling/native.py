"""Hand a compiled log density to nutpie.

`nutpie.compile_pymc_model` links and optimises the whole density anew in each process, which takes
over ten seconds, and `from_pyfunc` costs a trip through Python for each gradient. Here a tiny C
callback calls the density, loaded from PyTensor's disk cache, by its address. That leans on a
nutpie class which is not documented, so `through_python` stands behind it and gives the same draws.

A density takes a position and a vector of data, and returns its log followed by its gradient.
"""

import dataclasses
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types

from bayes_split.core.arrays import Array

#: Makes a model that `nutpie.sample` takes, from the data and a function that picks a start.
Binder = Callable[[Array, Callable[[int], Array]], Any]

_DOUBLES = types.CPointer(types.double)
_RECOVERABLE = 4


@cache
def _copy_draw() -> Any:
    @numba.cfunc(types.int64(types.uint64, types.uint64, _DOUBLES, _DOUBLES, types.voidptr))
    def copy(size: int, _: int, position: Any, out: Any, __: Any) -> int:
        for i in range(size):
            out[i] = position[i]
        return 0

    return copy


def _callback(density: Any) -> Any:
    (compiled,) = density.overloads.values()
    # PyTensor's function takes *args, which Numba compiles as one tuple.
    by_address = types.CompileResultWAP(compiled)

    @numba.cfunc(types.int64(types.uint64, _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES))
    def callback(size: int, position: Any, gradient: Any, log_density: Any, data: Any) -> int:
        (out,) = by_address((numba.carray(position, size), numba.carray(data, int(data[0]))))
        total = log_density[0] = out[0]
        for i in range(size):
            gradient[i] = out[i + 1]
            total += out[i + 1]
        return 0 if abs(total) < np.inf else _RECOVERABLE

    return callback


def through_pointer(density: Any, size: int) -> Binder:
    """Bind a density through a C callback. The data's first element must be their length."""
    from nutpie.compile_pymc import CompiledPyMCModel

    fields = dict.fromkeys(field.name for field in dataclasses.fields(CompiledPyMCModel))
    template = dataclasses.replace(
        CompiledPyMCModel(**fields),
        compiled_logp_func=_callback(density),
        compiled_expand_func=_copy_draw(),
        n_expanded=size,
        shape_info=(["position"], [slice(0, size)], [(size,)]),
        dims={},
        _n_dim=size,
        _shapes={"position": (size,)},
        _coords={},
    )
    return lambda data, start: dataclasses.replace(
        template, user_data=data, initial_point_func=start
    )


def through_python(density: Any, size: int) -> Binder:
    """Bind a density through nutpie's documented Python interface."""
    from nutpie.compiled_pyfunc import from_pyfunc

    def bind(data: Array, start: Callable[[int], Array]) -> Any:
        def evaluate(position: Array) -> tuple[float, Array]:
            (out,) = density(position, data)
            return (float(out[0]) if np.isfinite(out).all() else -np.inf), out[1:]

        return from_pyfunc(
            size,
            lambda: evaluate,
            lambda *_: lambda position: {"position": position},
            [np.dtype("float64")],
            [(size,)],
            ["position"],
            make_initial_point_fn=start,
        )

    return bind
