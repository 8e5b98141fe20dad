"""`study`: score methods on simulated campaigns."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import progress_bar, show, tell
from bayes_split.core.answer import Listing
from bayes_split.core.errors import InputError
from bayes_split.core.files import draft_of
from bayes_split.tables.writing import write_csv

_NOT_STORED = "The study stopped, and stored nothing of this. Mend it, and run it again to resume."
_SCORES = {
    "bias": "Bias",
    "rmse": "RMSE",
    "median_error": "Median error",
    "last_level_rmse": "Last level's RMSE",
    "cramer_rao": "Cramér-Rao",
    "inverse_error": "Error on 1/s",
    "inverse_error_sd": "its s.d.",
    "coverage": "Coverage",
    "safe": "Safe",
    "bound_distance": "Bound",
    "cautious_safe": "Cautious: safe",
    "cautious_bound_distance": "and bound",
    "met": "Met",
    "not_met": "Not met",
    "specimens_used": "Specimens used",
}


def _figure(row: dict[str, Any], name: str) -> str:
    value, error = row[name], row.get(f"{name}_mcse")
    if value is None:
        return ""
    digits = 4 if abs(value) < 0.1 else 3
    text = f"{value:.3g}" if abs(value) > 100 else f"{value:.{digits}f}"
    return text if error is None else f"{text} ±{float(f'{error:.1g}'):g}"


def _scores_listing(rows: list[dict[str, Any]]) -> Listing:
    shown = {k: v for k, v in _SCORES.items() if any(row[k] is not None for row in rows)}
    if "cramer_rao" not in shown:  # the papers' scale matters only on their settings
        shown = {name: text for name, text in shown.items() if "inverse" not in name}
    header = ["Truth", "Method", "n", "Failed", *shown.values()]
    lines = [
        [
            *(row["truth"], row["method"], str(row["specimens"])),
            f"{row['failed']}/{row['replicates']}",
            *(_figure(row, name) for name in shown),
        ]
        for row in rows
    ]
    note = (
        "Bias, RMSE and Bound (its mean distance from the truth) are in log stress; "
        "± is one Monte Carlo error."
    )
    return Listing("Scores", header, lines, note)


def _published_listing(rows: list[dict[str, Any]]) -> Listing:
    def pair(row: dict[str, Any], who: str) -> str:
        mean, sd = row[f"{who}_mean"], row[f"{who}_sd"]
        return "" if mean is None else f"{mean:+.3f} ({sd:.3f})"

    header = ["Table", "Truth", "Method", "n", "Error on", "Published", "Ours", "Bayesian"]
    labels = ("table", "truth", "method", "specimens", "error_on")
    lines = [
        [*(str(r[k]) for k in labels), *(pair(r, w) for w in ("published", "our", "bayes"))]
        for r in rows
    ]
    return Listing(
        "Mean (s.d.) of relative error, beside Broniatowski & Miranda (2026)", header, lines
    )


def study(
    source: Annotated[
        str,
        Argument(
            metavar="STUDY",
            help="lives, strengths, screened, machined, cuts, requirements, rivals, materials, "
            "ordinary, paper, or a TOML file.",
        ),
    ],
    replicates: Annotated[
        int | None, Option(help="Campaigns in each case.  [default: 2000]")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="[default: bayes-split-study/STUDY]")
    ] = None,
    allow_folder: Annotated[
        list[Path] | None, Option(metavar="DIR", help="Let a study file read tables here too.")
    ] = None,
    workers: o.Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    engine: Annotated[str | None, Option(help="fast (the default) or pymc.")] = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Score methods on simulated campaigns. Run it again to resume."""
    from bayes_split import studies
    from bayes_split.reporting.study_plot import study_figure
    from bayes_split.reporting.style import save
    from bayes_split.studies.published import beside_published

    chosen = replace(
        studies.load_study(source, allow_folder or ()), **o.given(replicates=replicates, seed=seed)
    )
    chosen = chosen.on_engine(engine) if engine else chosen
    folder = out or Path("bayes-split-study", Path(source).stem)
    try:
        with progress_bar("Campaigns") as progress:
            results = studies.run_study(
                chosen, folder=folder, workers=workers, scheduler=scheduler, progress=progress
            )
    except KeyboardInterrupt:
        tell(f"Stopped. Finished work is kept in {folder}: run the same command to resume.")
        raise Exit(130) from None
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{type(error).__name__}: {error}. {_NOT_STORED}") from error
    rows = studies.score_rows(results)
    tables = {
        "scores": rows,
        **({"published": beside_published(results)} if source == "paper" else {}),
    }
    with draft_of(folder / "results.nc") as draft:
        results.to_netcdf(draft, engine="h5netcdf")
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", list(table[0]), (row.values() for row in table))
    save(study_figure(rows), folder / "scores.png")
    warnings = [
        f"{row['method']} failed in {row['failed']} of {row['replicates']} campaigns on "
        f"{row['truth']}, n = {row['specimens']}: {row['failure_reason']}"
        for row in rows
        if row["failed"]
    ]
    published = [_published_listing(tables["published"])] if "published" in tables else []
    data = {**tables, "folder": str(folder), "warnings": warnings}
    show(as_json, data, _scores_listing(rows), *published, f"\nWrote the results to {folder}")
