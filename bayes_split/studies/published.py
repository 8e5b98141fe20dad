"""The figures of Broniatowski & Miranda (2026), beside ours from the `paper` preset."""

from typing import Any

import numpy as np

_FIRST_GPD_QUANTILE = 469.103

#: Table, truth, method, specimens, quantity, then the mean and s.d. of its relative error.
_PUBLISHED = [
    (1, "Exponential(0.2)", "staircase", 100, "rate", -0.252, 0.178),
    (1, "Exponential(0.2)", "staircase", 100, "stress", 0.406, 0.304),
    (2, "Normal(60, 10)", "staircase", 100, "mu", -0.059, 0.034),
    (2, "Normal(60, 10)", "staircase", 100, "sigma", 1.544, 0.903),
    (2, "Normal(60, 10)", "staircase", 100, "stress", -1.753, 0.983),
    (3, "Exponential(0.2), 10% point", "crm-published", 500, "stress", 0.129, 0.48),
    (3, "Exponential(0.2)", "crm-published", 500, "stress", -0.799, 0.606),
    # Tables 4 and 5 give the estimates themselves; Table 4 is the run with 50 a stage.
    (
        4,
        "GPD(0.8, 1.5)",
        "stagewise",
        250,
        "1/stress",
        441.643 / _FIRST_GPD_QUANTILE - 1,
        562.757 / _FIRST_GPD_QUANTILE,
    ),
    (
        5,
        "GPD(0.8, 1.5)",
        "stagewise",
        150,
        "1/stress",
        1276.0 / _FIRST_GPD_QUANTILE - 1,
        12576.98 / _FIRST_GPD_QUANTILE,
    ),
    (6, "GPD(0.8, 1.5)", "backward", 250, "1/stress", -0.222, 0.554),
    (6, "GPD(1.5, 1.5)", "backward", 250, "1/stress", -0.504, 0.720),
    (6, "GPD(1.5, 3)", "backward", 250, "1/stress", 0.310, 0.590),
    (7, "GPD(0.8, 1.5)", "de-valk", 250, "1/stress", 0.052, 0.257),
    (7, "GPD(1.5, 1.5)", "de-valk", 250, "1/stress", 0.086, 0.530),
    (7, "GPD(1.5, 3)", "de-valk", 250, "1/stress", 0.116, 0.625),
    (8, "Weibull(3, 0.9)", "backward", 250, "1/stress", 0.282, 0.520),
    (8, "Weibull(3, 1.5)", "backward", 250, "1/stress", -0.260, 0.490),
    (8, "Weibull(2, 1.5)", "backward", 250, "1/stress", -0.241, 0.450),
    (8, "Weibull(3, 0.9)", "de-valk", 250, "1/stress", 0.127, 0.197),
    (8, "Weibull(3, 1.5)", "de-valk", 250, "1/stress", 0.084, 0.122),
    (8, "Weibull(2, 1.5)", "de-valk", 250, "1/stress", 0.088, 0.140),
]
_TRUE_PARAMETERS = {"rate": 0.2, "mu": 60.0, "sigma": 10.0}


def _relative_errors(cell: Any, quantity: str) -> Any:
    if quantity in _TRUE_PARAMETERS:
        return cell[quantity].values / _TRUE_PARAMETERS[quantity] - 1
    # The papers' splitting estimate is the last level tested.
    splitting = not np.isnan(cell["last_level"]).all()
    ratio = cell["last_level" if splitting else "stress"].values / cell["true_stress"].item()
    return (ratio if quantity == "stress" else 1 / ratio) - 1


def beside_published(results: Any) -> list[dict[str, Any]]:
    """Return each published mean and s.d. of relative error, with ours and the Bayesian ones."""
    rows = []
    for table, truth, method, specimens, quantity, mean, sd in _PUBLISHED:
        cell = results.sel(truth=truth, specimens=specimens)
        row = {"table": table, "truth": truth, "method": method, "specimens": specimens}
        row |= {"error_on": quantity, "published_mean": mean, "published_sd": sd}
        for name, own in (("our", method), ("bayes", "bayes")):
            errors = _relative_errors(cell.sel(method_name=own), quantity)
            errors = errors[~np.isnan(errors)]
            row[f"{name}_mean"] = float(errors.mean()) if len(errors) else None
            row[f"{name}_sd"] = float(errors.std()) if len(errors) else None
        rows.append(row)
    return rows
