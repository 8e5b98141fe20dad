"""The type of a value that is an array in NumPy and a tensor in PyTensor."""

from typing import Any

Array = Any
