"""Compile a PyTensor graph with Numba, once for each machine.

PyTensor keeps compiled code on disk under a hash of the rewritten graph, but under PyMC 5 the
rewriting is not repeatable, so most processes would miss and compile for a quarter of a minute. The
rewritten function is therefore kept too, in PyTensor's own cache folder, under a hash of the graph
as it was built.
"""

import hashlib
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

from bayes_split.families.ops import Array
from bayes_split.files import store


def _fingerprint(graph: Array) -> str:
    text = pytensor.dprint(graph, file="str", print_type=True)
    digest = hashlib.sha256(f"{pm.__version__} {pytensor.__version__} {text}".encode())
    for variable in ancestors([graph]):
        if isinstance(variable, Constant) and isinstance(variable.data, np.ndarray):
            digest.update(variable.data.tobytes())
    return digest.hexdigest()


def compile_once(inputs: list[Array], graph: Array, finish: Callable[[Array], Array]) -> Any:
    """Return `finish(graph)` as a Numba function. `finish` runs only when nothing is cached."""
    code = finish.__code__.co_code.hex()
    name = hashlib.sha256(f"{code} {_fingerprint(graph)}".encode()).hexdigest()
    path = Path(pytensor.config.compiledir) / "bayes_split" / name
    # Reordered arithmetic would make a seed's draws depend on what was cached.
    with pytensor.config.change_flags(numba__fastmath=False), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*BLAS.*")
        try:
            return cloudpickle.loads(path.read_bytes()).vm.jit_fn
        except Exception:  # a missing or damaged cache can fail in any way
            stored = cloudpickle.dumps(pm.compile(inputs, [finish(graph)], mode="NUMBA"))
            store(path, stored)
            return cloudpickle.loads(stored).vm.jit_fn
