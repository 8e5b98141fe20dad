"""Compile a PyTensor graph with Numba, once for each machine.

PyTensor keeps compiled code on disk under a hash of the rewritten graph, but under PyMC 5 the
rewriting is not repeatable, so most processes would miss and compile for a quarter of a minute. The
rewritten function is therefore kept too, in PyTensor's own cache folder, under a hash of the graph
as it was built.
"""

import contextlib
import hashlib
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import pymc as pm
import pytensor
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors

from bayes_split.core.arrays import Array
from bayes_split.core.files import store

#: PyTensor's settings are global, so one thread at a time may build and compile.
COMPILING = threading.Lock()


def _fingerprint(graph: Array) -> str:
    text = pytensor.dprint(graph, file="str", print_type=True)
    digest = hashlib.sha256(f"{pm.__version__} {pytensor.__version__} {text}".encode())
    for variable in ancestors([graph]):
        if isinstance(variable, Constant) and isinstance(variable.data, np.ndarray):
            digest.update(variable.data.tobytes())
    return digest.hexdigest()


def _ready(stored: bytes, example: list[Array]) -> Any:
    function = cloudpickle.loads(stored).vm.jit_fn
    function(*example)
    return function


def _forget(folder: Path) -> None:
    for file in folder.glob("*.nb[ic]"):
        with contextlib.suppress(OSError):
            file.unlink()


def compile_once(
    inputs: list[Array], graph: Array, finish: Callable[[Array], Array], example: list[Array]
) -> Any:
    """Return `finish(graph)` as a Numba function. `finish` runs only when nothing is cached.

    It is called once on `example`, since only then does Numba read its own cache.
    """
    code = finish.__code__.co_code.hex()
    name = hashlib.sha256(f"{code} {_fingerprint(graph)}".encode()).hexdigest()
    path = Path(pytensor.config.compiledir) / "bayes_split" / name

    def build() -> Any:
        stored = cloudpickle.dumps(pm.compile(inputs, [finish(graph)], mode="NUMBA"))
        store(path, stored)
        return _ready(stored, example)

    # Reordered arithmetic would make a seed's draws depend on what was cached.
    with pytensor.config.change_flags(numba__fastmath=False), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*BLAS.*")
        with contextlib.suppress(Exception):  # a missing or damaged cache can fail in any way
            return _ready(path.read_bytes(), example)
        try:
            return build()
        except Exception:
            _forget(Path(pytensor.config.base_compiledir) / "numba")
            return build()
