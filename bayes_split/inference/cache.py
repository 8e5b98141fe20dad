"""Posterior draws kept on disk. The folder is disposable: a miss only costs sampling again."""

import io
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from bayes_split.core.files import store
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import Diagnostics
from bayes_split.model.strength import StrengthModel


def save(path: Path, posterior: Posterior) -> None:
    """Keep a posterior."""
    buffer = io.BytesIO()
    diagnostics = np.array(json.dumps(asdict(posterior.diagnostics)))
    arrays = {"coordinates": posterior.coordinates, "log_weights": posterior.log_weights}
    arrays["chains"] = np.array(posterior.chains)
    np.savez_compressed(buffer, diagnostics=diagnostics, **arrays, **posterior.sample_stats)
    store(path, buffer.getvalue())


def load(path: Path, model: StrengthModel) -> Posterior | None:
    """Return a kept posterior, or None if it is missing or damaged."""
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as file:
            arrays = dict(file)
        diagnostics = Diagnostics(**json.loads(str(arrays.pop("diagnostics"))))
        coordinates, log_weights = arrays.pop("coordinates"), arrays.pop("log_weights")
        chains = int(arrays.pop("chains"))
    except Exception:  # a damaged archive can fail in any way
        return None
    return Posterior(model, coordinates, log_weights, diagnostics, arrays, chains=chains)
