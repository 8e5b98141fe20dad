"""`report` and `export`: write the answer or the results to a file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import check_target, show, working
from bayes_split.cli.subjects import ANALYSES, Flags, subject_of
from bayes_split.files import write_whole
from bayes_split.reporting.exports import results_csv

Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]


@ANALYSES
def report(
    file: o.AnyFile,
    output: Output,
    reading: Flags,
    model: Flags,
    lab: Flags,
    title: Annotated[str | None, Option(help="The heading.  [default: the file's name]")] = None,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write one self-contained HTML report."""
    from bayes_split.reporting.report import write_report

    check_target(output, (".html", ".htm"), file, lab.get("survey"))
    subject = subject_of(file, reading, model, lab, engine=engine, seed=seed)
    with working():
        write_report(subject, output, title=title or file.name, level=level, confidence=confidence)
        estimate = subject.estimate(level, confidence)
    show(as_json, {**estimate.to_dict(), "output": str(output)}, estimate, f"Wrote {output}")


@ANALYSES
def export(
    file: o.AnyFile,
    output: Output,
    reading: Flags,
    model: Flags,
    lab: Flags,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write the results as .csv, or the posterior as .nc for ArviZ."""
    check_target(output, (".nc", ".csv"), file, lab.get("survey"))
    subject = subject_of(file, reading, model, lab, engine=engine, seed=seed)
    analysis = subject.analysis if isinstance(subject, Campaign) else subject
    warnings = analysis._warnings
    if output.suffix.lower() == ".csv":
        write_whole(output, results_csv(analysis))
    else:
        with working():
            from bayes_split.sampling.compat import write_netcdf

            write_netcdf(analysis.idata, output)
            warnings = analysis.estimate().warnings
    show(as_json, {"output": str(output), "warnings": warnings}, f"Wrote {output}")
