"""The posterior after each stage, each worked out from the one before and never twice."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path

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


def _engine(name: str) -> Engine:
    if name == "fast":
        return fast.update
    import_module(
        "bayes_split.inference.sampling.compat"
    )  # it loads ArviZ with care, before PyMC does
    from bayes_split.inference import pymc_engine

    return pymc_engine.update


@cache
def _versions() -> str:
    from importlib import metadata

    return " ".join([__version__, *map(metadata.version, ("pymc", "nutpie", "arviz", "scipy"))])


def _identity(model: StrengthModel) -> str:
    """Return text that changes whenever the model's draws could."""
    text = f"{model.family.name} {model.anchor} {model.question} {model.priors} {model.batches}"
    text += f" {model.anchor_life}"
    if model.family.name in BUILT_IN_FAMILIES:
        return text
    # A user's family may be edited under the same name, so its values stand for it.
    law = model.law(fast.prior(model).coordinates[:, :16])
    return f"{text} {law.log_cdf(np.array([[-0.3], [0.1]])).tolist()}"


class History:
    """Runs an engine over a list of stages, with memory of earlier answers."""

    def __init__(
        self, model: StrengthModel, engine: str, seed: int, folder: Path | None = None
    ) -> None:
        self.model = model
        self.engine = one_of("engine", engine, ENGINES)
        self.seed = valid_seed(seed)
        # The fast engine is quicker than the disk.
        self._folder = folder if engine == "pymc" else None
        self._known: list[tuple[bytes, Posterior]] = []

    @cached_property
    def _prior(self) -> Posterior:
        return fast.prior(self.model)

    def posterior(self, stages: Sequence[Trials]) -> Posterior:
        """Return the posterior after these stages. With none, that is the prior."""
        posterior, seen, trail = self._prior, Trials.of([]), b""
        for index, stage in enumerate(filter(len, stages)):
            trail = hashlib.sha256(trail + np.concatenate(stage.columns).tobytes()).digest()
            if index >= len(self._known) or self._known[index][0] != trail:
                self._known[index:] = [(trail, self._update(posterior, seen, stage, index, trail))]
            posterior, seen = self._known[index][1], seen + stage
        return posterior

    def _update(
        self, previous: Posterior, seen: Trials, new: Trials, index: int, trail: bytes
    ) -> Posterior:
        path = None
        if self._folder is not None:
            setting = f"{_versions()} {_identity(self.model)} {self.seed}".encode()
            path = self._folder / f"{hashlib.sha256(setting + trail).hexdigest()[:32]}.npz"
            if (kept := disk.load(path, previous.model.after(new.marks))) is not None:
                return kept
        rng = np.random.default_rng([self.seed, index])
        posterior = _engine(self.engine)(previous, seen, new, rng)
        if path is not None:
            disk.save(path, posterior)
        return posterior
