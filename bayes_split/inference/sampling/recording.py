"""Record a PyTensor graph, on given data, as a `Tape`.

The graph is walked once with arrays of register numbers in place of its unknown values. Arithmetic
adds steps, indexing and reshaping only move the numbers about, and whatever depends on the data
alone is worked out at once, by PyTensor's own Python code.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from pymc.logprob.utils import CheckParameterValue
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import toposort
from pytensor.tensor.elemwise import CAReduce, Elemwise

from bayes_split.core.arrays import Array
from bayes_split.inference.sampling.tape import Step, Tape

#: PyTensor's operations by their classes' names, which both of its generations share.
_STEPS = {
    "Add": Step.ADD,
    "Sub": Step.SUBTRACT,
    "Mul": Step.MULTIPLY,
    "TrueDiv": Step.DIVIDE,
    "Minimum": Step.MINIMUM,
    "Maximum": Step.MAXIMUM,
    "AND": Step.MINIMUM,
    "OR": Step.MAXIMUM,
    "LT": Step.LESS,
    "LE": Step.LESS_OR_EQUAL,
    "EQ": Step.EQUAL,
}
_FUNCTIONS = {
    "Sqrt": Step.SQRT,
    "Exp": Step.EXP,
    "Expm1": Step.EXPM1,
    "Log": Step.LOG,
    "Log1p": Step.LOG1P,
    "Log1mexp": Step.LOG1MEXP,
    "Softplus": Step.SOFTPLUS,
    "Sigmoid": Step.SIGMOID,
    "Erfc": Step.ERFC,
    "Sin": Step.SIN,
}
_UNCHANGING = ("ScalarFromTensor", "TensorFromScalar", "SpecifyShape", "ViewOp", "DisconnectedGrad")
#: These take their values from their first input, and any others say which.
_MOVING = ("DimShuffle", "Reshape", "Alloc", "Subtensor", "AdvancedSubtensor", "AdvancedSubtensor1")


class CannotRecordError(NotImplementedError):
    """The graph has an operation for which there is no step."""


@dataclass(frozen=True)
class _Unknown:
    """An array that depends on the position. The registers of constants count down from -1."""

    registers: Array


def _performed(node: Any, inputs: Sequence[Array]) -> list[Array]:
    cells: list[list[Array]] = [[None] for _ in node.outputs]
    node.op.perform(node, inputs, cells)
    return [value for (value,) in cells]


class _Recorder:
    def __init__(self, size: int) -> None:
        self._constants: list[Array] = [np.zeros(1)]
        self._steps: list[Array] = [np.zeros((0, 4), int)]
        self._lowest, self._next = -1, size

    def tape(self, answer: Any) -> Tape:
        register, shift = self._registers(answer).item(), -self._lowest
        return Tape(
            constants=np.concatenate(self._constants)[::-1].copy(),
            steps=np.concatenate(self._steps) + np.array([0, shift, shift, shift]),
            answer=register + shift,
        )

    def walk(self, outputs: Sequence[Any], given: Mapping[Any, Any]) -> list[Any]:
        """Return the value of each output, or its registers if that depends on the position."""
        known = dict(given)

        def value(variable: Any) -> Any:
            return variable.data if isinstance(variable, Constant) else known[variable]

        for node in toposort(outputs, blockers=given):
            known.update(zip(node.outputs, self._applied(node, list(map(value, node.inputs)))))
        return list(map(value, outputs))

    def _applied(self, node: Any, inputs: list[Any]) -> list[Any]:
        op = node.op
        if isinstance(op, OpFromGraph):
            return self.walk(op.inner_outputs, dict(zip(op.inner_inputs, inputs)))
        if not any(isinstance(one, _Unknown) for one in inputs):
            return _performed(node, inputs)
        if isinstance(op, Elemwise):
            return [self._elementwise(type(op.scalar_op).__name__, node, inputs)]
        if isinstance(op, CAReduce):
            return [self._reduced(type(op.scalar_op).__name__, op.axis, inputs[0])]
        if isinstance(op, CheckParameterValue):  # as in `pm.compile`, a failed check is no density
            holds = self._folded(Step.MINIMUM, inputs[1:])
            return [self._step(Step.CHOOSE, inputs[0], -np.inf, holds)]
        return [self._rearranged(type(op).__name__, node, inputs)]

    def _registers(self, value: Any) -> Array:
        if isinstance(value, _Unknown):
            return value.registers
        numbers = np.asarray(value, dtype=float)
        self._constants.append(numbers.ravel())
        self._lowest -= numbers.size
        return (self._lowest + np.arange(numbers.size)[::-1]).reshape(numbers.shape)

    def _step(self, step: Step, *operands: Any) -> _Unknown:
        """Add a step for each element of the broadcast operands."""
        registers = list(map(self._registers, operands))
        shape = np.broadcast(*registers).shape
        rows = np.full((*shape, 4), -1)
        for column, numbers in enumerate([step, *registers]):
            rows[..., column] = numbers
        self._steps.append(rows.reshape(-1, 4))
        start, self._next = self._next, self._next + rows.size // 4
        return _Unknown(np.arange(start, self._next).reshape(shape))

    def _folded(self, step: Step, operands: Sequence[Any]) -> Any:
        return reduce(lambda left, right: self._step(step, left, right), operands)

    def _elementwise(self, name: str, node: Any, inputs: list[Any]) -> _Unknown:
        step, (x, *others) = self._step, inputs
        if name in ("AND", "OR", "Invert") and node.outputs[0].dtype != "bool":
            raise CannotRecordError(f"bitwise {name}")
        if name in _STEPS:
            return self._folded(_STEPS[name], inputs)
        if name in _FUNCTIONS:
            return step(_FUNCTIONS[name], x)
        if name == "Cast" and node.outputs[0].dtype == "float64":
            return x
        formulas: dict[str, Callable[..., _Unknown]] = {
            "Neg": lambda: step(Step.SUBTRACT, 0, x),
            "Abs": lambda: step(Step.MAXIMUM, x, step(Step.SUBTRACT, 0, x)),
            "Sqr": lambda: step(Step.MULTIPLY, x, x),
            "Reciprocal": lambda: step(Step.DIVIDE, 1, x),
            "Pow": lambda exponent: self._power(x, exponent),
            "Clip": lambda low, high: step(Step.MINIMUM, step(Step.MAXIMUM, x, low), high),
            "Switch": lambda if_so, if_not: step(Step.CHOOSE, if_so, if_not, x),
            "GT": lambda y: step(Step.LESS, y, x),
            "GE": lambda y: step(Step.LESS_OR_EQUAL, y, x),
            "Invert": lambda: step(Step.EQUAL, x, 0),
            "IsNan": lambda: step(Step.EQUAL, step(Step.EQUAL, x, x), 0),
            "IsInf": lambda: step(Step.EQUAL, formulas["Abs"](), np.inf),
        }
        if name not in formulas:
            raise CannotRecordError(name)
        return formulas[name](*others)

    def _power(self, base: Any, exponent: Any) -> _Unknown:
        if not isinstance(exponent, _Unknown) and np.size(exponent) == 1:
            if exponent == 2:
                return self._step(Step.MULTIPLY, base, base)
            if exponent == 0.5:
                return self._step(Step.SQRT, base)
        return self._step(Step.POWER, base, exponent)

    def _gathered(self, step: Step, starts: Array, registers: Array, places: Array) -> _Unknown:
        """Fold each register into its place among the flat `starts`, by a chain of steps."""
        order = np.argsort(places, kind="stable")
        places, results = places[order], self._next + np.arange(len(order))
        is_first = np.diff(places, prepend=-1) > 0
        before = np.where(is_first, starts.ravel()[places], results - 1)
        self._step(step, _Unknown(before), _Unknown(registers[order]))
        ends, is_last = starts.flatten(), np.roll(is_first, -1)
        ends[places[is_last]] = results[is_last]
        return _Unknown(ends.reshape(starts.shape))

    def _reduced(self, name: str, axes: Any, value: _Unknown) -> _Unknown:
        starts = {"Add": 0.0, "Mul": 1.0, "Maximum": -np.inf, "AND": 1.0, "OR": 0.0}
        if name not in starts:
            raise CannotRecordError(name)
        shape = value.registers.shape
        axes = tuple(range(len(shape)) if axes is None else axes)
        start = np.full([n for axis, n in enumerate(shape) if axis not in axes], starts[name])
        places = np.expand_dims(np.arange(start.size).reshape(start.shape), axes)
        places = np.broadcast_to(places, shape).ravel()
        return self._gathered(_STEPS[name], self._registers(start), value.registers.ravel(), places)

    def _rearranged(self, name: str, node: Any, inputs: list[Any]) -> Any:
        first, *others = inputs
        if name in _UNCHANGING:
            return first
        if name == "Shape":
            return np.array(first.registers.shape, dtype=np.int64)
        if name == "MakeVector":
            return _Unknown(np.array(list(map(self._registers, inputs))))
        if name == "Join":
            # PyTensor 2 has the axis as the first input.
            axis, parts = (node.op.axis, inputs) if hasattr(node.op, "axis") else (first, others)
            return _Unknown(np.concatenate(list(map(self._registers, parts)), int(axis)))
        if name in _MOVING and not any(isinstance(one, _Unknown) for one in others):
            (moved,) = _performed(node, [first.registers, *others])
            return _Unknown(np.asarray(moved, dtype=np.int64))
        if name.startswith("AdvancedIncSubtensor") and _adds_to_a_vector(node, others):
            added, places = others
            starts = self._registers(first)
            registers = np.broadcast_to(self._registers(added), places.shape)
            return self._gathered(Step.ADD, starts, registers, places % len(starts))
        raise CannotRecordError(name)


def _adds_to_a_vector(node: Any, others: list[Any]) -> bool:
    """Whether a node is `inc_subtensor(vector[places], values)`, at known whole numbers."""
    vector, _, places, *_ = node.inputs
    if node.op.set_instead_of_inc or getattr(node.op, "ignore_duplicates", False):
        return False
    is_known = not isinstance(others[-1], _Unknown)
    return is_known and vector.ndim == places.ndim == 1 and places.dtype.startswith("int")


def record(log_density: Array, position: Array, size: int, data: Mapping[Any, Array]) -> Tape:
    """Return the tape of a scalar that depends on a vector of `size` numbers, and on some data."""
    recorder = _Recorder(size)
    with np.errstate(all="ignore"):
        (answer,) = recorder.walk([log_density], {**data, position: _Unknown(np.arange(size))})
    return recorder.tape(answer)
