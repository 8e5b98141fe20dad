"""The posterior after each stage, each worked out from the one before and never twice."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split import __version__
from bayes_split.core.errors import one_of, valid_seed
from bayes_split.core.names import ENGINES
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.inference import cache as disk
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: An engine: (posterior so far, the trials behind it, new trials, generator) -> posterior.
Engine = Callable[[Posterior, Trials, Trials, np.random.Generator], Posterior]


def _engine(name: str, sampler: Mapping[str, Any]) -> Engine:
    if name == "fast":
        return fast.update
    import_module(
        "bayes_split.inference.sampling.compat"
    )  # it loads ArviZ with care, before PyMC does
    from bayes_split.inference import pymc_engine

    return partial(pymc_engine.update, **sampler)


@cache
def _versions() -> str:
    from importlib import metadata

    return " ".join([__version__, *map(metadata.version, ("pymc", "nutpie", "arviz", "scipy"))])


def _identity(model: StrengthModel) -> str:
    """Return text that changes whenever the model's draws could."""
    question = replace(model.question, required=None)
    text = f"{model.family.name} {model.anchor} {question} {model.priors} {model.batches}"
    text += f" {model.anchor_life}"
    if model.family.name in BUILT_IN_FAMILIES:
        return text
    # A user's family may be edited under the same name, so its values stand for it.
    law = model.law(fast.prior(model).coordinates[:, :16])
    return f"{text} {law.log_cdf(np.array([[-0.3], [0.1]])).tolist()}"


def _with_trails(stages: Sequence[Trials]) -> Iterator[tuple[Trials, bytes]]:
    """Yield each stage that has results, with a hash of those and of all before them."""
    trail = b""
    for stage in filter(len, stages):
        trail = hashlib.sha256(trail + np.concatenate(stage.columns).tobytes()).digest()
        yield stage, trail


class History:
    """Runs an engine over a list of stages, with memory of earlier answers."""

    def __init__(
        self,
        model: StrengthModel,
        engine: str,
        seed: int,
        folder: Path | None = None,
        *,
        sampler: Mapping[str, Any] | None = None,
    ) -> None:
        self.model = model
        self.engine = one_of("engine", engine, ENGINES)
        self.seed = valid_seed(seed)
        self.sampler = dict(sorted((sampler or {}).items()))
        # The fast engine is quicker than the disk.
        self._folder = folder if engine == "pymc" else None
        self._known: list[tuple[bytes, Posterior]] = []

    @cached_property
    def _prior(self) -> Posterior:
        return fast.prior(self.model)

    def posterior(self, stages: Sequence[Trials]) -> Posterior:
        """Return the posterior after these stages. With none, that is the prior."""
        posterior, seen = self._prior, Trials.of([])
        for index, (stage, trail) in enumerate(_with_trails(stages)):
            if index >= len(self._known) or self._known[index][0] != trail:
                self._known[index:] = [(trail, self._update(posterior, seen, stage, index, trail))]
            posterior, seen = self._known[index][1], seen + stage
        return posterior

    def needs_pymc(self, stages: Sequence[Trials]) -> bool:
        """Whether the posterior after these stages is still to be sampled by PyMC."""
        paths = (self._path(trail) for _, trail in _with_trails(stages))
        return self.engine == "pymc" and not all(path and path.exists() for path in paths)

    def _path(self, trail: bytes) -> Path | None:
        if self._folder is None:
            return None
        setting = f"{_versions()} {_identity(self.model)} {self.seed} {self.sampler}".encode()
        return self._folder / f"{hashlib.sha256(setting + trail).hexdigest()[:32]}.npz"

    def _update(
        self, previous: Posterior, seen: Trials, new: Trials, index: int, trail: bytes
    ) -> Posterior:
        path = self._path(trail)
        if path and (kept := disk.load(path, previous.model.after(new.marks))):
            return kept
        rng = np.random.default_rng([self.seed, index])
        posterior = _engine(self.engine, self.sampler)(previous, seen, new, rng)
        if path:
            disk.save(path, posterior)
        return posterior
