"""How good a method's answers were, each score with its Monte Carlo error."""

import math
from collections import Counter
from typing import Any

import numpy as np
from scipy import optimize

from bayes_split import __version__
from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.inference.sampling.climbing import with_gradient
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.studies.study import OUTPUTS, Case, Study

#: Not "method", which xarray's `sel` would silently take as its own option.
DIMS = ("truth", "method_name", "specimens")
_OF_DECISIONS = {"met": "shown_met", "not_met": "shown_not_met", "specimens_used": "tested"}
_SPLITTING = ("bayes", "mle", "backward", "stagewise")


def mean_and_error(values: Array) -> tuple[float, float]:
    """Return a mean and its standard error; NaN where there are too few values."""
    if len(values) < 2:
        return (float(values[0]) if len(values) else math.nan), math.nan
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))


def _rms(values: Array) -> tuple[float, float]:
    """Return a root mean square and its standard error."""
    square, error = mean_and_error(values**2)
    return math.sqrt(square), error / (2 * math.sqrt(square)) if square else math.nan


def _median(values: Array) -> tuple[float, float]:
    """Return a median, and its standard error from the order statistics either side of it."""
    if len(values) < 2:
        return mean_and_error(values)
    low, middle, high = np.quantile(values, 0.5 + np.array([-0.5, 0, 0.5]) / math.sqrt(len(values)))
    return float(middle), float(high - low) / 2


def score(rows: Array, truth: float) -> dict[str, float]:
    """Score one case. A failed replicate has no error to average, but counts as a miss."""
    stress, low, high, bound = rows.T[:4]
    answered = ~np.isnan(stress)
    log_error, relative = np.log(stress[answered] / truth), truth / stress[answered] - 1
    scores = {
        "bias": mean_and_error(log_error),
        "rmse": _rms(log_error),
        "inverse_error": mean_and_error(relative),
        "inverse_error_sd": _rms(relative - mean_and_error(relative)[0]),
    }
    bounded = slice(0 if np.isnan(bound).all() else None)
    with_intervals = slice(0 if np.isnan(low).all() else None)
    scores["coverage"] = mean_and_error(((low <= truth) & (truth <= high))[with_intervals])
    scores["safe"] = mean_and_error((bound <= truth)[bounded])
    scores["margin"] = mean_and_error((1 - bound / stress)[answered][bounded])
    scores["median_error"] = _median(np.abs(log_error))
    for name, ends in zip(("bound", "cautious_bound"), rows.T[3:5]):
        # A bound of zero counts as a hundredth of the truth, or it would swamp the mean.
        distances = np.log(np.maximum(ends[~np.isnan(ends)] / truth, 0.01))
        scores[f"{name}_distance"] = mean_and_error(distances)
    cautious, last_level = (rows[:, i : i + 1].ravel() for i in (4, 5))
    scores["cautious_safe"] = mean_and_error((cautious <= truth)[~np.isnan(cautious)])
    scores["last_level_rmse"] = _rms(np.log(last_level[~np.isnan(last_level)] / truth))
    columns = dict(zip(OUTPUTS, rows.T))
    for name, output in _OF_DECISIONS.items():
        values = columns.get(output, np.empty(0))
        scores[name] = mean_and_error(values[~np.isnan(values)])
    flat = {"replicates": float(len(rows)), "failed": float(np.sum(~answered))}
    for name, (value, error) in scores.items():
        flat |= {name: value, f"{name}_mcse": error}
    return flat


def cramer_rao(case: Case, stages: int) -> float:
    """Return the least s.d. of log allowable stress for an unbiased estimate on the ideal ladder.

    It applies to a splitting method that is told the truth's family, with exact cuts.
    """
    truth, method = case.truth, case.method
    told = truth.family is not None and method.options.get("family") in ("matching", truth.family)
    if (
        not told
        or truth.cut_error
        or truth.cut_scatter
        or (method.kind or method.name) not in _SPLITTING
        or stages < 2
    ):
        return math.nan
    log_shares = math.log(truth.alpha) * np.arange(1, stages + 1) / stages
    stress = truth.law.ppf(np.exp(log_shares))
    model = StrengthModel.build(str(truth.family), stress[0], Question(alpha=truth.alpha))
    point = optimize.least_squares(
        lambda point: model.law(point).log_quantile(log_shares) - model.log_ratio(stress),
        model.prior_coordinates(np.full(len(model.priors), 0.5)),
    ).x
    ladder = Trials.planned(stress, np.r_[np.inf, stress[:-1]])
    log_share, slopes = with_gradient(
        lambda points: Likelihood(model, ladder).log_shares(model.law(points)), point
    )
    information = slopes.T * (case.specimens / stages / np.expm1(-log_share)) @ slopes
    gradient = with_gradient(lambda points: model.law(points).log_quantile(log_shares[-1]), point)[
        1
    ]
    return math.sqrt(gradient @ np.linalg.pinv(information) @ gradient)


def to_dataset(study: Study, values: list[Array], reasons: list[Counter[str]]) -> Any:
    """Return replicates and scores over truth, method and specimens. Cells not run hold NaN."""
    import xarray

    labels = [list(dict.fromkeys(axis)) for axis in zip(*(case.label for case in study.cases))]
    labels[2].sort()
    shape = tuple(map(len, labels))
    outputs = [
        n for i, n in enumerate(OUTPUTS) if i < 4 or any((~np.isnan(v[:, i])).any() for v in values)
    ]
    replicates = {name: np.full((*shape, max(map(len, values))), np.nan) for name in outputs}
    scores: dict[str, Array] = {"failure_reason": np.full(shape, "", dtype=object)}
    for case, rows, why in zip(study.cases, values, reasons):
        cell = tuple(axis.index(label) for axis, label in zip(labels, case.label))
        for name in outputs:
            replicates[name][cell][: len(rows)] = rows[:, OUTPUTS.index(name)]
        truth = case.truth.allowable_stress
        found = {
            "true_stress": truth,
            **score(rows, truth),
            "cramer_rao": cramer_rao(case, study.stages),
        }
        for name, value in found.items():
            scores.setdefault(name, np.full(shape, np.nan))[cell] = value
        scores["failure_reason"][cell] = max(sorted(why), key=why.__getitem__, default="")
    scores["failure_reason"] = scores.pop("failure_reason").astype(str)
    variables: dict[str, Any] = {name: (DIMS, array) for name, array in scores.items()}
    variables |= {name: ((*DIMS, "replicate"), array) for name, array in replicates.items()}
    attrs = {"bayes_split_version": __version__, "seed": str(study.seed), "stages": study.stages}
    return xarray.Dataset(variables, dict(zip(DIMS, labels)), attrs)


def score_rows(results: Any) -> list[dict[str, Any]]:
    """Return one row for each case that was run, with None where a score does not apply.

    Parameters
    ----------
    results : xarray.Dataset
        What `run_study` returned.

    Returns
    -------
    list of dict
        Each has its `truth`, `method` and `specimens`, and scores such as the `bias` and `rmse` of
        log stress, and how often the bound was `safe`.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import studies
    >>> truth = studies.Truth("steel", stats.lognorm(0.06, scale=400))
    >>> cases = studies.grid([truth], [studies.Method("staircase")], [30])
    >>> results = studies.run_study(studies.Study(cases, replicates=3), workers=1)
    >>> [(row["method"], round(row["true_stress"])) for row in studies.score_rows(results)]
    [('staircase', 332)]
    """
    frame = results.drop_dims("replicate").to_dataframe(dim_order=DIMS).dropna(subset="replicates")
    frame = frame.reset_index().astype({"replicates": int, "failed": int})
    frame = frame.rename(columns={"method_name": "method"})
    return [{k: None if v != v else v for k, v in row.items()} for row in frame.to_dict("records")]
