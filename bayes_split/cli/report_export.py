"""`report` and `export`: write the answer or the results to a file."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import check_target, show, working
from bayes_split.cli.subjects import model_settings, subject_of
from bayes_split.reporting.listings import (
    with_unit,
)
from bayes_split.tables.writing import write_csv

Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]


@o.reads_table(o.TRIAL_OPTIONS)
def report(
    file: o.AnyFile,
    output: Output,
    reading: dict[str, Any],
    title: Annotated[str | None, Option(help="The heading.  [default: the file's name]")] = None,
    alpha: o.Alpha = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    model: o.Model = None,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write one self-contained HTML report."""
    from bayes_split.reporting.report import write_report

    check_target(output, (".html", ".htm"), file)
    chosen = model_settings(model, alpha=alpha, family=family, scatter=scatter, unit=unit)
    subject = subject_of(file, reading, chosen, engine=engine, seed=seed)
    with working():
        write_report(subject, output, title=title or file.name, level=level, confidence=confidence)
        estimate = subject.estimate(level, confidence)
    show(as_json, {**estimate.to_dict(), "output": str(output)}, estimate, f"Wrote {output}")


@o.reads_table(o.TRIAL_OPTIONS)
def export(
    file: o.AnyFile,
    output: Output,
    reading: dict[str, Any],
    alpha: o.Alpha = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    model: o.Model = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write the results as .csv, or the posterior as .nc for ArviZ."""
    check_target(output, (".nc", ".csv"), file)
    chosen = model_settings(model, alpha=alpha, family=family, scatter=scatter, unit=unit)
    subject = subject_of(file, reading, chosen, engine=engine, seed=seed)
    analysis = subject.analysis if isinstance(subject, Campaign) else subject
    warnings = analysis._warnings
    if output.suffix.lower() == ".csv":
        header = [
            "stage",
            with_unit("stress", analysis.unit),
            "specimens",
            "failures",
            "weakened_to",
        ]
        stages = enumerate(analysis._stage_groups, 1)
        rows = ([n, *vars(group).values()] for n, stage in stages for group in stage)
        write_csv(output, [*header, "specimen_id", "note"], rows)
    else:
        from bayes_split.sampling.compat import write_netcdf

        with working():
            write_netcdf(analysis.idata, output)
            warnings = analysis.estimate().warnings
    show(as_json, {"output": str(output), "warnings": warnings}, f"Wrote {output}")
