"""What a study runs: cases, each a truth, a method and a budget; and one replicate of a case."""

import hashlib
import itertools
import math
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.linalg import LinAlgError
from threadpoolctl import threadpool_limits

from bayes_split import __version__
from bayes_split.analysis.gate import MET, NOT_MET
from bayes_split.core.errors import InputError, one_of, valid_seed, whole
from bayes_split.core.estimate import Estimate
from bayes_split.core.names import ENGINES
from bayes_split.families.registry import get_family
from bayes_split.studies.lab import Lab, new_lab
from bayes_split.studies.labs import Surveyed
from bayes_split.studies.methods import CAMPAIGNS, Method
from bayes_split.studies.truths import Truth

#: What is kept of each replicate. Those from "last_level" to "rate" are for the published tables.
OUTPUTS = (
    "stress",
    "low",
    "high",
    "lower_bound",
    "cautious_bound",
    "last_level",
    "mu",
    "sigma",
    "rate",
    "shown_met",
    "shown_not_met",
    "tested",
)

#: A method's refusal or its numerical breakdown is a result. Anything else stops the study.
_METHOD_FAILURES = (InputError, FloatingPointError, OverflowError, ZeroDivisionError, LinAlgError)


@dataclass(frozen=True)
class Case:
    """One cell of a study. `specimens` is the whole budget; `at_most` caps its replicates."""

    truth: Truth
    method: Method
    specimens: int
    at_most: int | None = None

    @property
    def label(self) -> tuple[str, str, int]:
        return self.truth.name, self.method.name, self.specimens


def grid(
    truths: Iterable[Truth],
    methods: Iterable[Method],
    budgets: Iterable[int],
    at_most: int | None = None,
) -> list[Case]:
    """Return every combination of truth, method and budget.

    Parameters
    ----------
    truths : list of Truth
        The distributions of strength to simulate.
    methods : list of Method
        The methods to try on each.
    budgets : list of int
        The specimens in a whole campaign.
    at_most : int, optional
        A cap on the replicates of these cases, as for a slow method.

    Returns
    -------
    list
        The cases, for a `Study`.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import studies
    >>> truth = studies.Truth("steel", stats.lognorm(0.06, scale=400))
    >>> cases = studies.grid([truth], [studies.Method("staircase")], [30])
    >>> [case.label for case in cases]
    [('steel', 'staircase', 30)]
    """
    checked = [whole("a budget", budget, 1) for budget in budgets]
    return [Case(*cell, at_most) for cell in itertools.product(truths, methods, checked)]


@dataclass(frozen=True)
class Study:
    """Cases, and how many simulated campaigns to run of each.

    Parameters
    ----------
    cases : list
        What `grid` returned.
    replicates : int
        The campaigns to simulate of each case.
    stages : int
        The stages among which a staged method divides its budget.
    seed : int
        The seed of the random numbers.
    """

    cases: Sequence[Case]
    replicates: int = 2000
    stages: int = 5
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "replicates", whole("replicates", self.replicates, 1, 10**6))
        object.__setattr__(self, "stages", whole("stages", self.stages, 1))
        object.__setattr__(self, "seed", valid_seed(self.seed))
        labels = [case.label for case in self.cases]
        if not labels or len(set(labels)) < len(labels):
            raise InputError("A study needs at least one case, and no two with the same names.")

    def size(self, case: Case) -> int:
        return min(self.replicates, case.at_most or self.replicates)

    def key(self, case: Case) -> str:
        """Return a name that changes with anything that changes the case's numbers."""
        law = case.truth.law.ppf(np.linspace(0.001, 0.999, 25)).tolist()
        if isinstance(case.truth.law, Surveyed):
            law += np.ravel(case.truth.law.make(50, np.random.default_rng(0))).tolist()
            law += [getattr(case.truth.law, "milder", 1.0), float(case.truth.law.weak == "low")]
        truth = {**vars(case.truth), "law": [f"{value:.10g}" for value in law]}
        parts = (__version__, truth, case.method.identity, case.specimens, self.stages, self.seed)
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def lab(self, case: Case, replicate: int) -> Lab:
        """Return a replicate's lab. Its random numbers depend on no other replicate or method."""
        rng = np.random.default_rng([self.seed, zlib.crc32(case.truth.name.encode()), replicate])
        return new_lab(case.truth, case.specimens, self.stages, rng)

    def on_engine(self, engine: str) -> "Study":
        """Return the study with its Bayesian campaigns run by another engine."""

        def moved(method: Method) -> Method:
            if callable(method.kind) or (method.kind or method.name) not in CAMPAIGNS:
                return method
            return replace(method, options={**method.options, "engine": engine})

        one_of("engine", engine, ENGINES)
        return replace(self, cases=[replace(c, method=moved(c.method)) for c in self.cases])

    def only(self, case: Case) -> "Study":
        return replace(self, cases=[case])


def _outputs(estimate: Estimate) -> list[float]:
    low, high = estimate.interval or (None, None)
    outputs: dict[str, float | None] = {
        **estimate.parameters,
        "stress": estimate.stress,
        "low": low,
        "high": high,
        "lower_bound": estimate.lower_bound,
        "cautious_bound": estimate.cautious_bound,
    }
    if estimate.decision is not None:
        outputs["shown_met"] = float(estimate.decision == MET)
        outputs["shown_not_met"] = float(estimate.decision == NOT_MET)
        outputs["tested"] = estimate.specimens
    return [math.nan if (value := outputs.get(name)) is None else value for name in OUTPUTS]


def run_replicates(study: Study, start: int, stop: int) -> tuple[list[list[float]], list[str]]:
    """Run part of a one-case study. Return a row of `OUTPUTS` each, and why any failed."""
    (case,), rows, reasons = study.cases, [], []
    case.method.check()
    if case.truth.family and case.method.options.get("family") == "matching":
        get_family(case.truth.family)
    with threadpool_limits(1):
        for replicate in range(start, stop):
            try:
                estimate = case.method.run(study.lab(case, replicate))
                if not 0 < estimate.stress < math.inf:
                    raise InputError("The estimate is not a positive stress.")
            except _METHOD_FAILURES as error:
                rows.append([math.nan] * len(OUTPUTS))
                reasons.append(f"{error}" if isinstance(error, InputError) else repr(error))
                continue
            rows.append(_outputs(estimate))
    return rows, reasons
