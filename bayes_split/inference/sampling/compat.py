"""The only module that knows how ArviZ 0.23 (InferenceData) and ArviZ 1 (DataTree) differ."""

import contextlib
import importlib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.files import draft_of


def _import_arviz() -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing", category=FutureWarning)
        # Once a day ArviZ 0.23 renames a file as it loads, and processes that start together race.
        with contextlib.suppress(FileNotFoundError, PermissionError):
            return importlib.import_module("arviz")
        return importlib.import_module("arviz")


az = _import_arviz()
_OLD = az.__version__.startswith("0.")

if not _OLD:
    from arviz_stats.base import array_stats


def smooth_weights(log_weights: Array) -> tuple[Array, float]:
    """Return Pareto-smoothed log weights, and the Pareto k of their tail."""
    if np.ptp(log_weights) < 1e-6:
        return log_weights, 0.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            # ArviZ 1 takes a log likelihood, and negates it.
            smoothed, k = (
                az.psislw(log_weights.copy()) if _OLD else array_stats.psislw(-log_weights)
            )
        except ValueError:
            return log_weights, float("inf")
    return np.asarray(smoothed), float(k)


def convergence(draws: Array) -> tuple[float, float]:
    """Return the least bulk ESS and the greatest R-hat over draws of (variable, chain, draw)."""
    ess, r_hat = (az.ess, az.rhat) if _OLD else (array_stats.ess, array_stats.rhat)
    return float(np.min(list(map(ess, draws)))), float(np.max(list(map(r_hat, draws))))


def inference_data(
    groups: Mapping[str, Mapping[str, Array]],
    coords: Mapping[str, Array],
    dims: Mapping[str, list[str]],
    attrs: Mapping[str, Any],
) -> Any:
    """Return the container that the installed ArviZ takes."""
    if _OLD:
        usual = {name: group for name, group in groups.items() if name != "log_prior"}
        data = az.from_dict(**usual, coords=coords, dims=dims)
        if "log_prior" in groups:
            data.add_groups(log_prior=az.dict_to_dataset(groups["log_prior"]))
    else:
        data = az.from_dict(groups, coords=coords, dims=dims)
    data[next(iter(groups))].attrs.update(attrs)
    return data


def with_ties_broken(predicted: Array, observed: Array, rng: np.random.Generator) -> Array:
    """Return predictions (result, draw) whose LOO-PIT is uniform even where they tie with a result.

    ArviZ 1 breaks ties at random. ArviZ 0.23 counts them all as below, which would put every
    run-out at 1. So there a random share of them is raised, by the last bit.
    """
    if not _OLD:
        return predicted
    raised = (predicted == observed) & (rng.random(predicted.shape) > rng.random(observed.shape))
    return np.where(raised, np.nextafter(predicted, np.inf), predicted)


def write_netcdf(data: Any, path: Path) -> None:
    """Save what `inference_data` made."""
    with draft_of(path) as draft:
        data.to_netcdf(str(draft), engine="h5netcdf")


def sampler_figure(kind: str, data: Any, names: list[str]) -> Any:
    """Return the Matplotlib figure of ArviZ's own "trace", "rank" or "pair" plot."""
    plot = getattr(az, f"plot_{kind}")
    if not _OLD:
        return plot(data, var_names=names, backend="matplotlib").viz["figure"].item()
    axes = plot(data, var_names=names, backend_kwargs={"constrained_layout": True})
    return next(axis for axis in np.ravel(axes) if axis is not None).figure
