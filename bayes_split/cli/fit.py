"""`fit`: the answer from any pass/fail results."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bayes_split.analysis.findings import AS_IF_CUT
from bayes_split.campaign.journal import is_journal
from bayes_split.campaign.recipe import merged
from bayes_split.campaign.table_fit import fit_table
from bayes_split.cli import options as o
from bayes_split.cli.output import PICTURES, check_target, show, working
from bayes_split.cli.status import show_analysis
from bayes_split.cli.subjects import (
    ANALYSES,
    MODEL_KEYS,
    Flags,
    table_of,
    with_model_file,
)
from bayes_split.errors import InputError, one_of
from bayes_split.records import Estimate
from bayes_split.reporting.listings import side_by_side
from bayes_split.tables import TrialTable
from bayes_split.tables.layout import column_values
from bayes_split.wording import amount

_MOST_BATCHES = 30
#: The model options that each method can honour.
_METHODS = {
    "bayes": (*MODEL_KEYS, *o.LAB.options, *o.SECOND_FILE.options),
    "mle": ("alpha", "family", "unit", "falling"),
    "dixon-mood": ("alpha", "unit", "falling"),
    "backward": ("alpha", "family", "unit"),
}


def _frequentist(method: str, table: TrialTable, given: Flags, **bounds: Any) -> Estimate:
    from bayes_split import comparison

    values = merged(table.settings, given)
    if method == "backward" and "family" not in given and values.get("family") != "weibull":
        values["family"] = "gpd"
    model = {key: values[key] for key in _METHODS[method] if key in values and key != "unit"}
    unit = given.get("unit", table.unit)
    if method == "mle":
        estimate = comparison.fit_mle(table, **model, **bounds)
    elif method == "backward":
        estimate = comparison.fit_backward(table, **model, seed=values.get("seed", 0))
    else:
        estimate = comparison.dixon_mood(table, **model, confidence=bounds["confidence"], unit=unit)
    doubts = [AS_IF_CUT] if table.settings.get("flaw_curve") else []
    warnings = (*doubts, *table.warnings, *estimate.warnings)
    return replace(estimate, unit=unit, quantity=table.quantity, warnings=warnings)


def _batches(file: Path, by: str, reading: Flags) -> tuple[str, dict[str, Flags]]:
    """Return a column's heading, and how to read the rows with each of its values."""
    if is_journal(file):
        raise InputError("--by needs a table with that column, and this is a campaign.")
    name, values = column_values(
        file, by, **{k: reading[k] for k in o.FILE.options if k in reading}
    )
    if len(values) > _MOST_BATCHES:
        raise InputError(
            f"{name!r} has {len(values)} values; --by compares {_MOST_BATCHES} at most."
        )
    kept = reading.get("where", [])
    return name, {
        value or "blank": {**reading, "where": [*kept, f"{by}={value}"]} for value in values
    }


def _show_batches(
    name: str, found: dict[str, Estimate], refused: list[str], plot: Path | None, as_json: bool
) -> None:
    if not found:
        raise InputError(refused[0])
    if plot:
        from bayes_split.plot_style import new_axes, save
        from bayes_split.reporting.batch_plot import batch_plot

        save(batch_plot(name, found, new_axes(6.4, 1.8 + 0.5 * len(found))).figure, plot)
    warned: dict[str, list[str]] = {}
    for value, estimate in found.items():
        for text in estimate.warnings:
            warned.setdefault(text, []).append(value)
    data = {
        "by": name,
        "batches": [{"value": value, **estimate.to_dict()} for value, estimate in found.items()],
        "warnings": [
            *refused,
            *(type(text)(f"{name} {', '.join(own)}: {text}") for text, own in warned.items()),
        ],
    }
    show(as_json, data, side_by_side(name, found), *([f"Wrote {plot}"] if plot else []))


@ANALYSES
def fit(
    file: o.AnyFile,
    reading: Flags,
    model: Flags,
    lab: Flags,
    method: Annotated[str, Option(help=", ".join(_METHODS) + ".")] = "bayes",
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit each batch in this column, side by side.")
    ] = None,
    plot: o.Plot = None,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    checks: Annotated[bool, Option(help="Also check the Bayesian model.")] = False,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Give the allowable stress from any pass/fail results, such as a staircase."""
    usable, run = _METHODS[one_of("method", method, _METHODS)], o.given(engine=engine, seed=seed)
    model, lab = with_model_file(model, lab)
    check_target(plot, PICTURES, file)
    if method == "dixon-mood" and model.get("family") in ("normal", "lognormal"):
        del model["family"]
    unusable = [key for key in (*model, *filter(lab.get, lab)) if key not in usable]
    if unusable := unusable + ["plot"] * bool(plot and not by and method != "bayes"):
        raise InputError(f"--method {method} cannot use {' or '.join(unusable)}.")

    def estimate_of(table: TrialTable, lab: Flags) -> Estimate:
        if method == "bayes":
            return fit_table(table, model | lab | run).estimate(level, confidence)
        return _frequentist(method, table, model | run, level=level, confidence=confidence)

    if by is not None:
        (name, readings), found, refused = _batches(file, by, reading), {}, []
        for value, own in readings.items():
            try:
                read = table_of(file, own, lab)
                with working():
                    found[value] = estimate_of(*read)
            except InputError as error:
                refused.append(f"{name} {value} has no answer: {error}")
        _show_batches(name, found, refused, plot, as_json)
        return
    table, lab = table_of(file, reading, lab)
    if method != "bayes":
        estimate = estimate_of(table, lab)
        own_values = ", ".join(f"{k} {amount(v, digits=5)}" for k, v in estimate.parameters.items())
        show(as_json, estimate.to_dict(), estimate, f"{estimate.family}: {own_values}")
        return
    analysis = fit_table(table, model | lab | run)
    if plot:
        from bayes_split.plot_style import new_axes, save
        from bayes_split.reporting.plots import failure_curve

        save(failure_curve(analysis, new_axes()).figure, plot)
    show_analysis(analysis, level, confidence, checks, as_json)
