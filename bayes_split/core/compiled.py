"""Numba's compiled form of a function, kept on disk where that is possible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


def compiled(function: Callable[..., Any], signature: str) -> Any:
    """Return the function compiled for one signature. A damaged cache is written anew."""
    import numba

    try:
        dispatcher = numba.njit(function, cache=True, error_model="numpy")
        try:
            dispatcher.compile(signature)
        except Exception:  # a damaged cache can fail in any way
            dispatcher.recompile()  # which empties it
            dispatcher.compile(signature)
    except (RuntimeError, OSError):  # there is no folder that it may write to
        dispatcher = numba.njit(signature, error_model="numpy")(function)
    return dispatcher


@dataclass(frozen=True)
class Callback:
    """A C function, and the object that keeps its code loaded."""

    address: int
    owner: Any


def callback(function: Callable[..., Any], signature: str) -> Callback:
    """Return the function compiled, for other compiled code to call."""
    from numba import types

    dispatcher = compiled(function, signature)
    (result,) = dispatcher.overloads.values()
    return Callback(types.CompileResultWAP(result).address, dispatcher)
