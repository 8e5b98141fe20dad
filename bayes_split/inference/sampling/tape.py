"""A log density as a list of scalar steps, and the one compiled function that plays any such list.

Compiling each model would keep a user waiting for a minute or more. The player is compiled once on
a machine, in seconds. It works the steps out in order, keeping each one's slopes, and then goes
back through them for the gradient: reverse-mode differentiation (Griewank & Walther 2008).

A *register* holds one number. The constants come first, then the position, then one for each step.
"""

import ctypes
import math
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cache, cached_property
from typing import Any

import numpy as np
from numba import carray
from numba.extending import register_jitable

from bayes_split.core.arrays import Array
from bayes_split.core.compiled import Callback, callback

#: Results are rounded to this, so that the order of a sum cannot change the draws of a seed.
_GRAIN = 2.0**20
#: What nutpie takes for "no density here: go on".
_RECOVERABLE = 4
DOUBLES = "CPointer(float64)"


class Step(IntEnum):
    """What a step does with its operands x and y."""

    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    MINIMUM = auto()
    MAXIMUM = auto()
    LESS = auto()
    LESS_OR_EQUAL = auto()
    EQUAL = auto()
    #: x if a third operand is true, or else y
    CHOOSE = auto()
    SQRT = auto()
    EXP = auto()
    EXPM1 = auto()
    LOG = auto()
    LOG1P = auto()
    LOG1MEXP = auto()
    SOFTPLUS = auto()
    SIGMOID = auto()
    ERFC = auto()
    SIN = auto()


@register_jitable(error_model="numpy", forceinline=True)
def _worked_out(step: int, x: float, y: float, third: float) -> tuple[float, float, float]:
    """Return a step's value, and its slopes with x and with y."""
    if step == Step.ADD:
        return x + y, 1.0, 1.0
    if step == Step.SUBTRACT:
        return x - y, 1.0, -1.0
    if step == Step.MULTIPLY:
        return x * y, y, x
    if step == Step.DIVIDE:
        ratio = x / y
        return ratio, 1 / y, -ratio / y
    if step == Step.POWER:
        power = math.pow(x, y)
        if x == 0:
            return power, y * math.pow(x, y - 1), 0.0
        return power, y * power / x, power * math.log(abs(x))
    if step == Step.MINIMUM:
        return (x, 1.0, 0.0) if x <= y or math.isnan(x) else (y, 0.0, 1.0)
    if step == Step.MAXIMUM:
        return (x, 1.0, 0.0) if x >= y or math.isnan(x) else (y, 0.0, 1.0)
    if step == Step.LESS:
        return 1.0 * (x < y), 0.0, 0.0
    if step == Step.LESS_OR_EQUAL:
        return 1.0 * (x <= y), 0.0, 0.0
    if step == Step.EQUAL:
        return 1.0 * (x == y), 0.0, 0.0
    if step == Step.CHOOSE:
        return (x, 1.0, 0.0) if third else (y, 0.0, 1.0)
    if step == Step.SQRT:
        root = math.sqrt(x)
        return root, 0.5 / root, 0.0
    if step == Step.EXP:
        value = math.exp(x)
        return value, value, 0.0
    if step == Step.EXPM1:
        return math.expm1(x), math.exp(x), 0.0
    if step == Step.LOG:
        return math.log(x), 1 / x, 0.0
    if step == Step.LOG1P:
        return math.log1p(x), 1 / (1 + x), 0.0
    if step == Step.LOG1MEXP:
        if x > -0.693:
            rest = -math.expm1(x)
            return math.log(rest), (rest - 1) / rest, 0.0
        small = math.exp(x)
        return math.log1p(-small), small / (small - 1), 0.0
    if step == Step.SOFTPLUS:
        small = math.exp(-abs(x))
        if x > 0:
            return x + math.log1p(small), 1 / (1 + small), 0.0
        return math.log1p(small), small / (1 + small), 0.0
    if step == Step.SIGMOID:
        small = math.exp(-abs(x))
        large = 1 / (1 + small)
        return (large if x > 0 else small * large), small * large * large, 0.0
    if step == Step.ERFC:
        return math.erfc(x), -2 / math.sqrt(math.pi) * math.exp(-x * x), 0.0
    return math.sin(x), math.cos(x), 0.0


def _play(size: int, position: Any, gradient: Any, log_density: Any, packed: Any) -> int:
    """Fill in the log density and its gradient. The arguments are those of nutpie's callback."""
    header = carray(packed, 4, np.uint32)
    step_count, constant_count, answer = header[0], header[1], header[2]
    steps = carray(packed, (1 + step_count, 4), np.uint32)[1:]
    constants = carray(packed, 2 + 2 * step_count + constant_count, np.float64)[
        2 + 2 * step_count :
    ]
    first = constant_count + size
    values, slopes = np.empty(first + step_count), np.empty(2 * step_count)
    for i in range(constant_count):
        values[i] = constants[i]
    for i in range(size):
        values[constant_count + i] = position[i]
    for i in range(step_count):
        values[first + i], slopes[2 * i], slopes[2 * i + 1] = _worked_out(
            steps[i, 0], values[steps[i, 1]], values[steps[i, 2]], values[steps[i, 3]]
        )
    total = log_density[0] = np.floor(values[answer] * _GRAIN + 0.5) / _GRAIN

    effects = values  # from here on, the slope of the answer with each register
    for i in range(len(effects)):
        effects[i] = 0.0
    effects[answer] = 1.0
    for i in range(step_count - 1, -1, -1):
        effect = effects[first + i]
        if effect != 0:  # so that a branch which was not chosen may hold anything
            effects[steps[i, 1]] += effect * slopes[2 * i]
            effects[steps[i, 2]] += effect * slopes[2 * i + 1]
    for i in range(size):
        gradient[i] = np.floor(effects[constant_count + i] * _GRAIN + 0.5) / _GRAIN
        total += gradient[i]
    return 0 if abs(total) < np.inf else _RECOVERABLE


@cache
def player() -> Callback:
    """Return the compiled player."""
    return callback(_play, f"int64(int64, {DOUBLES}, {DOUBLES}, {DOUBLES}, voidptr)")


@dataclass(frozen=True, kw_only=True)
class Tape:
    """A log density of some coordinates. Call it for its value and its gradient."""

    constants: Array
    #: A row for each step: its `Step`, and the registers of its three operands.
    steps: Array
    #: The register of the log density.
    answer: int

    @cached_property
    def packed(self) -> Array:
        """The bytes that the player reads."""
        header = [len(self.steps), len(self.constants), self.answer, 0]
        numbers = np.vstack([header, self.steps]).astype(np.uint32, order="C")
        return np.concatenate([numbers.ravel().view(np.uint8), self.constants.view(np.uint8)])

    def __call__(self, position: Array) -> tuple[float, Array]:
        kind = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 4)
        position, gradient, value = np.array(position, float), np.empty(len(position)), np.empty(1)
        arrays = position, gradient, value, self.packed
        kind(player().address)(len(position), *(array.ctypes.data for array in arrays))
        return float(value[0]), gradient
