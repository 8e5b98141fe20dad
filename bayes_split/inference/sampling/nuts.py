"""NUTS for a PyMC model whose graph is built once, and then sampled on any data."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import nutpie
import pyarrow
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.pytensorf import rewrite_pregrad
from pytensor.graph.replace import graph_replace

from bayes_split.core.arrays import Array
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.inference.sampling import native
from bayes_split.inference.sampling.diagnostics import Effort
from bayes_split.inference.sampling.frame import BLOCKS, fit_frame, place
from bayes_split.inference.sampling.recording import CannotRecordError, record

#: PyTensor's settings are global, and its functions hold state: one thread at a time may use it.
_PYTENSOR = threading.Lock()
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


def _column(chains: list[Any], name: str, last: int) -> Array:
    """Return the `last` values in one column of each chain's Arrow batch: those after tuning."""
    columns = (pyarrow.array(chain.column(name)) for chain in chains)
    flat = (column.flatten() if hasattr(column, "flatten") else column for column in columns)
    return np.array([column.to_numpy(zero_copy_only=False)[-last:] for column in flat])


@contextmanager
def building() -> Iterator[None]:
    """Build a graph without the C compiler, which PyTensor would run to fold its constants."""
    with _PYTENSOR, pytensor.config.change_flags(cxx=""):
        yield


class Sampler:
    """Samples a model whose free variables are scalars or vectors, on their unconstrained scales.

    NUTS moves in the white coordinates of a `frame`, which is data too. Make it while `building`.
    """

    def __init__(self, model: pm.Model, sizes: list[int], log_density: Array = None) -> None:
        """`sizes` are those of the first free variables. Any others are out of `log_density`."""
        self._size = size = sum(sizes)
        self._white = pt.tensor(dtype="float64", shape=(size,))
        self._frame = pt.tensor(dtype="float64", shape=(1 + BLOCKS * size, size))
        self._data = {variable.name: variable.type() for variable in model.data_vars}
        inputs = {model[name]: variable for name, variable in self._data.items()}
        position, log_jacobian = place(self._frame, self._white, size, PYTENSOR)
        for value, length, stop in zip(model.value_vars, sizes, np.cumsum(sizes)):
            part = position[stop - length : stop] if value.ndim else position[stop - 1]
            inputs[value] = value.type.filter_variable(part)
        log_density = model.logp() if log_density is None else log_density
        # As for `pm.sample`, the formulas are first put in their numerically stable forms.
        self._graph = rewrite_pregrad(
            graph_replace(log_density, inputs, strict=False) + log_jacobian
        )

    def density(self, data: Mapping[str, Array], frame: Array) -> native.Density:
        """Return the log density of the white coordinates, with its gradient."""
        given = {v: np.asarray(data[name], dtype=v.dtype) for name, v in self._data.items()}
        given[self._frame] = frame
        try:
            return record(self._graph, self._white, self._size, given)
        except CannotRecordError:  # a user's family may use any of PyTensor's functions
            return partial(self._by_pytensor, given=list(given.values()))

    @cached_property
    def _function(self) -> Any:
        inputs = [self._white, *self._data.values(), self._frame]
        outputs = [self._graph, pt.grad(self._graph, self._white)]
        return pm.compile(inputs, outputs, on_unused_input="ignore")

    def _by_pytensor(self, white: Array, given: list[Array]) -> tuple[float, Array]:
        with _PYTENSOR:
            value, gradient = self._function(white, *given)
        return float(value), gradient

    def sample(
        self,
        data: Mapping[str, Array],
        guide: Array,
        rng: np.random.Generator,
        effort: Effort,
    ) -> Run:
        """Run the chains. `guide` (d, n) is a rough sample: it sets the frame and the starts."""
        frame, starts = fit_frame(guide)
        model = native.for_nutpie(
            self.density(data, frame), len(guide), lambda seed: starts[seed % len(starts)].copy()
        )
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
