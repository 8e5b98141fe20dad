"""NUTS for a PyMC model that is compiled once and then sampled on any data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie
import pyarrow
import pymc as pm
import pytensor.tensor as pt
from pymc.pytensorf import rewrite_pregrad
from pytensor.graph.replace import graph_replace

from bayes_split.core.arrays import Array
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.inference.sampling import native
from bayes_split.inference.sampling.compiling import compile_once
from bayes_split.inference.sampling.diagnostics import Effort
from bayes_split.inference.sampling.frame import BLOCKS, fit_frame, place

_GRAIN = 2.0**20
#: Whitened, a healthy trajectory is far shorter. One this long has met a kink in the density.
_DEEPEST = 8
#: Tried in turn, after the target that is asked, until no run diverges and no chain is stuck.
_HIGHER_TARGETS = (0.96, 0.995)
#: ArviZ's name for each of nutpie's statistics.
_STATS = {
    "diverging": "diverging",
    "energy": "energy",
    "lp": "logp",
    "tree_depth": "depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "acceptance_rate": "mean_tree_accept",
}


@dataclass(frozen=True)
class Run:
    """Draws of shape (d, chain, draw), and statistics of shape (chain, draw)."""

    draws: Array
    stats: dict[str, Array]
    divergences: int

    @property
    def points(self) -> Array:
        """The draws, chain after chain: (d, n)."""
        return self.draws.reshape(len(self.draws), -1)

    def at(self, places: Array) -> "Run":
        """Return the draws at these places in each chain. Every divergence still counts."""
        stats = {name: np.take_along_axis(values, places, 1) for name, values in self.stats.items()}
        return Run(np.take_along_axis(self.draws, places[None], 2), stats, self.divergences)

    @property
    def faults(self) -> tuple[bool, int]:
        """Whether a chain's steps shrank until it stood still, and then the divergences."""
        stuck = np.median(self.stats["tree_depth"], axis=1).max() >= _DEEPEST
        return bool(stuck), self.divergences


def _unpacked(packed: Array, fixed: list[Array], vectors: list[Array]) -> dict[Array, Array]:
    """Return each variable as a part of `packed`.

    That holds its own length, where each vector starts and the last ends, the fixed arrays, and
    then the vectors.
    """
    edges = [packed[i].astype("int64") for i in range(1, len(vectors) + 2)]
    parts, start = {}, len(vectors) + 2
    for variable in fixed:
        shape = variable.type.shape
        stop = start + math.prod(shape)
        parts[variable] = packed[start:stop].reshape(shape) if shape else packed[start]
        start = stop
    parts |= {variable: packed[edges[i] : edges[i + 1]] for i, variable in enumerate(vectors)}
    return {v: v.type.filter_variable(part.astype(v.dtype)) for v, part in parts.items()}


def _column(chains: list[Any], name: str, last: int) -> Array:
    """Return the `last` values in one column of each chain's Arrow batch: those after tuning."""
    columns = (pyarrow.array(chain.column(name)) for chain in chains)
    flat = (column.flatten() if hasattr(column, "flatten") else column for column in columns)
    return np.array([column.to_numpy(zero_copy_only=False)[-last:] for column in flat])


class Sampler:
    """Samples a model whose free variables are scalars or vectors, on their unconstrained scales.

    Each `pm.Data` must have a fixed shape or be a vector.
    NUTS moves in the white coordinates of a `frame`, which is data too.
    """

    def __init__(self, model: pm.Model, sizes: list[int], log_density: Array = None) -> None:
        """`sizes` are those of the first free variables. Any others are out of `log_density`."""
        size = sum(sizes)
        fixed = [data for data in model.data_vars if None not in data.type.shape]
        columns = [data for data in model.data_vars if None in data.type.shape]
        self._names, self._vectors = [data.name for data in fixed + columns], len(columns)
        white, packed = pt.dvector("white"), pt.dvector("packed")
        frame = pt.tensor(dtype="float64", shape=(1 + BLOCKS * size, size))
        inputs = _unpacked(packed, [frame, *fixed], columns)
        position, log_jacobian = place(
            inputs.pop(frame), pt.specify_shape(white, size), size, PYTENSOR
        )
        for value, length, stop in zip(model.value_vars, sizes, np.cumsum(sizes)):
            part = position[stop - length : stop] if value.ndim else position[stop - 1]
            inputs[value] = value.type.filter_variable(part)

        def with_gradient(log_density: Array) -> Array:
            log_density = rewrite_pregrad(log_density)
            both = pt.concatenate([log_density[None], pt.grad(log_density, white)])
            # Rounded, so that the order of a sum cannot change the draws that a seed gives.
            return pt.floor(both * _GRAIN + 0.5) / _GRAIN

        log_density = model.logp() if log_density is None else log_density
        graph = graph_replace(log_density, inputs, strict=False) + log_jacobian
        data = {variable.name: variable.get_value() for variable in model.data_vars}
        example = [np.zeros(size), self.pack(data, np.zeros((1 + BLOCKS * size, size)))]
        self.density = compile_once([white, packed], graph, with_gradient, example)
        try:
            self.bind = native.through_pointer(self.density, size)
        except (AttributeError, ImportError, TypeError, ValueError):
            self.bind = native.through_python(self.density, size)

    def pack(self, data: Mapping[str, Array], frame: Array) -> Array:
        """Return the vector of data that the compiled density takes."""
        parts = [np.zeros(self._vectors + 2), frame, *(data[name] for name in self._names)]
        packed = np.concatenate([np.ravel(part) for part in parts], dtype=float)
        edges = np.cumsum(list(map(np.size, parts)))[-self._vectors - 1 :]
        packed[: self._vectors + 2] = len(packed), *edges
        return packed

    def sample(
        self,
        data: Mapping[str, Array],
        guide: Array,
        rng: np.random.Generator,
        effort: Effort,
    ) -> Run:
        """Run the chains. `guide` (d, n) is a rough sample: it sets the frame and the starts."""
        frame, starts = fit_frame(guide)
        model = self.bind(self.pack(data, frame), lambda seed: starts[seed % len(starts)].copy())
        runs, draws = [], effort.draws
        higher = [target for target in _HIGHER_TARGETS if target > effort.target_accept]
        for target in [effort.target_accept, *(higher if effort.is_patient else ())]:
            # Left to block, nutpie answers Ctrl-C with a part of the draws.
            trace = nutpie.sample(
                model,
                chains=effort.chains,
                draws=draws,
                tune=effort.tune,
                target_accept=target,
                maxdepth=_DEEPEST,
                seed=int(rng.integers(2**31)),
                save_warmup=False,
                progress_bar=False,
                blocking=False,
                return_raw_trace=True,  # building nutpie's ArviZ object would add a quarter
            ).wait()
            chains, records = trace.get_arrow_trace()
            stats = {ours: _column(records, theirs, draws) for ours, theirs in _STATS.items()}
            white = _column(chains, "position", draws * len(guide)).reshape(
                effort.chains, draws, -1
            )
            position, log_jacobian = place(frame, white, len(guide))
            stats["lp"] = stats["lp"] - log_jacobian
            runs.append(Run(np.moveaxis(position, -1, 0), stats, int(stats["diverging"].sum())))
            if not any(runs[-1].faults):
                break
        return min(runs, key=lambda run: run.faults)
