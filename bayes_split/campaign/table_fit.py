"""The Bayesian fit of any pass/fail table."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bayes_split.analysis import cautions
from bayes_split.analysis.analysis import Analysis
from bayes_split.batches.base import Batches
from bayes_split.batches.choice import choose_batches
from bayes_split.batches.model import TABLE_ANCHOR_PRIOR, StrengthModel
from bayes_split.batches.trials import Trials
from bayes_split.campaign.surveys import as_survey
from bayes_split.errors import InputError
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.inference.history import History
from bayes_split.records import Group
from bayes_split.tables import TrialTable
from bayes_split.tables.trials import read_results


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
    survey: Any = None,
    weak: str | None = None,
    reading_column: str | None = None,
    machined: bool = False,
    flaw_bias: float | None = None,
    flaw_error: float | None = None,
    cut_error: float = 0.0,
    falling: bool = False,
) -> Analysis:
    """Analyse pass/fail results from any design, such as a staircase.

    `results` is a file, what `read_trials` returns, or groups. The other arguments are as for
    `Campaign`. With a `survey`, each result has its part's id or its reading; with `machined` too,
    its flaw size. Call `estimate()` on what comes back.
    """
    parts = as_survey(survey, weak, machined, reading_column)
    batches = choose_batches(parts, machined, cut_error, flaw_bias, flaw_error)
    if isinstance(results, str | Path):
        results = read_results(results, batches)
    model: dict[str, Any] = {"alpha": alpha, "family": family, "scatter": scatter, "priors": priors}
    return fit_batches(
        results, batches, unit=unit, engine=engine, seed=seed, falling=falling, **model
    )


def _named(results: Iterable[Group], batches: Batches) -> list[Group]:
    groups = list(map(batches.named, results))
    if not groups:
        raise InputError("There is no result to fit.")
    for group in set(groups):
        batches.check(group)
    parts = Counter(g.specimen_id for g in groups if g.reading is not None and g.specimen_id)
    if parts and (part := parts.most_common(1)[0])[1] > 1:
        raise InputError(f"Part {part[0]!r} has {part[1]} results, and a part counts once.")
    return groups


def fit_batches(
    results: TrialTable | Iterable[Group],
    batches: Batches,
    *,
    alpha: float = 1e-3,
    family: str = DEFAULT_FAMILY,
    scatter: float | None = None,
    priors: dict[str, dict[str, float]] | None = None,
    unit: str | None = None,
    engine: str = "pymc",
    seed: int = 0,
    falling: bool = False,
) -> Analysis:
    """Analyse results on these batches, with the options of `fit`."""
    warnings: list[str] = []
    if isinstance(results, TrialTable):
        warnings, unit = list(results.warnings), results.unit if unit is None else unit
    groups = _named(results, batches)
    trials = Trials.of(groups)
    warnings += filter(None, [cautions.flipped(trials, falling)])
    if falling and (batches.survey or trials.marked.any()):
        raise InputError("--falling is for ordinary specimens, with no survey and no cuts.")
    anchor = trials.swapped(falling).anchor(batches)
    model = StrengthModel.build(
        family, anchor, alpha, scatter, priors, TABLE_ANCHOR_PRIOR, batches, falling
    )
    return Analysis(History(model, engine, seed), [groups], unit or "", warnings)
