"""`life`: fit S-N curves."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bayes_split.analysis.programme import Programme
from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import (
    PICTURES,
    announce,
    check_curve_file,
    check_target,
    init_flags,
    show_subject,
    working,
    write_curve,
)
from bayes_split.app.subjects.choosing import read_subject
from bayes_split.app.subjects.curve_questions import OF_A_CURVE
from bayes_split.app.subjects.programmes import Conditions
from bayes_split.core.errors import InputError
from bayes_split.core.files import write_whole
from bayes_split.core.options import options_of
from bayes_split.core.settings import Lab
from bayes_split.tables.options import TRIALS

_CURVES = o.Bundle(
    "Rival curves, which then give the answer",
    {
        "curve": (
            list[str],
            "basquin, knee, random-limit, stromeyer, bastenaire, two-mode, initiation-propagation, "
            "or all. Repeat it for several. two-slope is the default model.",
        ),
        "scatter_law": (str, "How life scatters: lognormal or weibull."),
        "paris": (Path, "Paris constants in TOML, as the prior of initiation-propagation."),
        "minimal_curve": (bool, "Also give the piecewise minimal curve of two modes."),
        "long_life": (float, "Where that curve joins the long mode.  [default: 1e6]"),
    },
)


#: Every setting of `fit` that goes with lives on ordinary specimens.
_NOT_FOR_LIVES = ("falling", "reject", *options_of(Lab))
_SETTINGS = {name: option for name, option in o.SETTINGS.items() if name not in _NOT_FOR_LIVES}


def _write_draws(idata: Any, target: Path) -> None:
    from bayes_split.inference.sampling.compat import write_netcdf

    write_netcdf(idata, target)


@o.takes(
    values=[
        *o.bundled(_SETTINGS | o.MODEL_FILE | TRIALS | OF_A_CURVE, o.CONDITIONS, o.BATCHES),
        _CURVES,
    ]
)
def life(
    table: o.AnyFile,
    values: o.Flags,
    cycles: Annotated[
        float | None,
        Option(help="The design life, in the table's unit, as --life.  [default: the longest]"),
    ] = None,
    plot: o.Plot = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            help="Write a .html report, or a programme's or the best rival's draws as .nc.",
        ),
    ] = None,
    details: o.Details = None,
    appendix: o.Appendix = True,
    in_full: o.InFull = False,
    as_json: o.Json = False,
) -> None:
    """Fit an S-N curve to stress-life results, and give safe lives and the stress to design to."""
    from bayes_split.app.subjects.curves import SnCurve, curve_of

    check_target(plot, PICTURES, table)
    check_target(output, (".html", ".htm", ".nc"), table)
    check_curve_file(values, table)
    draws = output if output and output.suffix.lower() == ".nc" else None
    if (texts := o.details_of(details)) and (draws or not output):
        raise InputError("--detail is for a report: give -o with a .html file too.")
    if "by" in values and draws:
        raise InputError("--by fits several curves: write each one's draws with --where instead.")
    announce(
        subject := read_subject(curve_of, table, values | o.given(cycles=cycles), of_lives=True)
    )
    more = write_curve(subject, values)
    with working():
        if isinstance(subject, SnCurve) and (cycles or "life" in values) and in_full:
            more.append(f"\n{init_flags(**subject.start, unit=subject.estimate.unit)}")
        if isinstance(subject, SnCurve) and draws:
            _write_draws(subject.rivals.fits[0].idata, draws)
        elif isinstance(subject, Conditions) and draws:
            _write_draws(Programme(subject.programme).idata, draws)
        elif output:
            write_whole(output, subject.report(table.name).html(texts, appendix=appendix))
    if output:
        more.append(f"Wrote {output}")
    show_subject(subject, as_json, plot, *more, in_full=in_full)
