"""The Bayesian fit of any pass/fail table."""

from collections.abc import Iterable
from pathlib import Path

from bayes_split.analysis import cautions
from bayes_split.analysis.analysis import Analysis
from bayes_split.batches.trials import Trials
from bayes_split.errors import InputError
from bayes_split.families.model import TABLE_ANCHOR_PRIOR, StrengthModel
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.inference.history import History
from bayes_split.records import Group
from bayes_split.tables import TrialTable, read_trials


def fit(
    results: str | Path | TrialTable | Iterable[Group],
    *,
    alpha: float = 1e-3,
    family: str = DEFAULT_FAMILY,
    scatter: float | None = None,
    priors: dict[str, dict[str, float]] | None = None,
    unit: str | None = None,
    engine: str = "pymc",
    seed: int = 0,
) -> Analysis:
    """Analyse pass/fail results from any design, such as a staircase.

    `results` is a file, what `read_trials` returns, or groups. The other arguments are as for
    `Campaign`. Call `estimate()` on what comes back.
    """
    if isinstance(results, str | Path):
        results = read_trials(results)
    warnings: list[str] = []
    if isinstance(results, TrialTable):
        warnings, unit = list(results.warnings), results.unit if unit is None else unit
    groups = list(results)
    trials = Trials.of(groups)
    if not groups:
        raise InputError("There is no result to fit.")
    warnings += filter(None, [cautions.flipped(trials)])
    model = StrengthModel.build(family, trials.anchor, alpha, scatter, priors, TABLE_ANCHOR_PRIOR)
    return Analysis(History(model, engine, seed), [groups], unit or "", warnings)
