"""`report` and `export`: write the answer or the results to a file."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.analysis.exports import results_csv
from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import (
    announce,
    check_curve_file,
    check_target,
    show,
    show_subject,
    tell,
    working,
    write_curve,
)
from bayes_split.app.subjects.choosing import read_subject
from bayes_split.app.subjects.curve_questions import OF_A_CURVE
from bayes_split.app.subjects.fits import Bayesian, results_of
from bayes_split.core.files import write_whole

Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]


@o.takes(values=o.bundled(o.ANALYSIS | OF_A_CURVE, o.CONDITIONS, o.BATCHES))
def report(
    file: o.AnyFile,
    output: Output,
    values: o.Flags,
    title: Annotated[str | None, Option(help="The heading.  [default: the file's name]")] = None,
    details: o.Details = None,
    appendix: o.Appendix = True,
    in_full: o.InFull = False,
    as_json: o.Json = False,
) -> None:
    """Write one self-contained HTML report."""
    check_target(output, (".html", ".htm"), file, values.get("survey"))
    check_curve_file(values, file)
    texts = o.details_of(details)
    subject = read_subject(results_of, file, values)
    announce(subject)
    with working():
        write_whole(output, subject.report(title or file.name).html(texts, appendix=appendix))
    written = [*write_curve(subject, values), f"Wrote {output}"]
    show_subject(subject, as_json, None, *written, in_full=in_full, output=str(output))


#: An export holds no bound and no interval.
_EXPORTING = {name: o.ANALYSIS[name] for name in o.ANALYSIS if name not in ("confidence", "level")}


@o.takes(values=o.bundled(_EXPORTING))
def export(file: o.AnyFile, output: Output, values: o.Flags, as_json: o.Json = False) -> None:
    """Write the results as .csv, or the posterior as .nc for ArviZ."""
    check_target(output, (".nc", ".csv"), file, values.get("survey"))
    subject = results_of(file, values)
    assert isinstance(subject, Bayesian)
    tell(*subject.summaries)
    warnings = subject.analysis.fitted.evidence.warnings
    if output.suffix.lower() == ".csv":
        write_whole(output, results_csv(subject.analysis))
    else:
        with working():
            from bayes_split.inference.sampling.compat import write_netcdf

            subject.analysis.fitted.stage_number()  # refuses a campaign with no result
            write_netcdf(subject.analysis.idata, output)
            warnings = subject.estimate.warnings
    show(as_json, {"output": str(output), "warnings": warnings}, f"Wrote {output}")
