"""`compare`: is a new table or campaign worse than an old one?"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import PICTURES, announce, check_target, show_subject, working
from bayes_split.app.subjects.choosing import two_files
from bayes_split.app.subjects.fits import results_of
from bayes_split.core.errors import InputError
from bayes_split.core.files import write_whole


@o.takes(values=[o.Bundle("Options", o.MARGIN), *o.bundled(o.ANALYSIS)])
def compare(
    new: Annotated[Path, Argument(metavar="NEW", help="A campaign file or a table.")],
    old: Annotated[Path, Argument(metavar="OLD", help="The baseline, likewise.")],
    values: o.Flags,
    plot: o.Plot = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write a .html report.")] = None,
    details: o.Details = None,
    appendix: o.Appendix = True,
    in_full: o.InFull = False,
    as_json: o.Json = False,
) -> None:
    """Say whether a new batch is worse than an old one, and by how much."""
    check_target(plot, PICTURES, new, old)
    check_target(output, (".html", ".htm"), new, old)
    if (texts := o.details_of(details)) and not output:
        raise InputError("--detail is for a report: give -o with a .html file too.")
    announce(subject := two_files(results_of, new, old, values))
    if output is None:
        show_subject(subject, as_json, plot, in_full=in_full)
        return
    with working():
        write_whole(
            output, subject.report(f"{new.name} against {old.name}").html(texts, appendix=appendix)
        )
    show_subject(subject, as_json, plot, f"Wrote {output}", in_full=in_full, output=str(output))
