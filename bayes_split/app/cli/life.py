"""`life`: fit S-N curves."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import (
    PICTURES,
    check_target,
    init_flags,
    show_subject,
    working,
)
from bayes_split.app.subjects.side_by_side import read_subject
from bayes_split.core.errors import InputError
from bayes_split.core.files import write_whole

_CURVES = o.Bundle(
    "The curves",
    {
        "curve": (
            list[str],
            "basquin, knee, random-limit, stromeyer, bastenaire, two-mode, initiation-propagation, "
            "or all of those; or two-slope. Repeat it for several.  [default: the first three]",
        ),
        "scatter_law": (str, "How life scatters: lognormal or weibull.  [default: either]"),
        "paris": (Path, "Paris constants in TOML, as the prior of initiation-propagation."),
        "minimal_curve": (bool, "Also give the piecewise minimal curve of two modes."),
        "long_life": (float, "Where that curve joins the long mode.  [default: 1e6]"),
    },
)


@o.takes(values=[_CURVES, *o.TRIALS, *o.bundled(o.settings_named("material", "engine", "seed"))])
def life(
    table: o.TableFile,
    values: o.Flags,
    cycles: Annotated[
        float | None, Option(help="The design life, in the table's unit.  [default: the longest]")
    ] = None,
    alpha: Annotated[float, Option(help="The share that fails by the lower curve.")] = 1e-3,
    by: o.By = None,
    plot: o.Plot = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Write a .html report, or the best curve's draws as .nc."),
    ] = None,
    details: o.Details = None,
    as_json: o.Json = False,
) -> None:
    """Fit S-N curves to stress-life results, and give safe lives and strengths."""
    from bayes_split.app.subjects.curves import Curves

    check_target(plot, PICTURES, table)
    check_target(output, (".html", ".htm", ".nc"), table)
    draws = output if output and output.suffix.lower() == ".nc" else None
    if (texts := o.details_of(details)) and (draws or not output):
        raise InputError("--detail is for a report: give -o with a .html file too.")
    if by and draws:
        raise InputError("--by fits several curves: write each one's draws with --where instead.")
    subject, more = (
        read_subject(Curves, table, values | o.given(alpha=alpha, cycles=cycles, by=by)),
        [],
    )
    with working():
        if cycles and not by:
            more.append(f"\n{init_flags(**subject.data['init'], unit=subject.estimate.unit)}")
        if draws and isinstance(subject, Curves):
            from bayes_split.inference.sampling.compat import write_netcdf

            write_netcdf(subject.blend.fits[0].idata, draws)
        elif output:
            write_whole(output, subject.report(table.name).html(texts))
    show_subject(subject, as_json, plot, *more, *[f"Wrote {output}"] * bool(output))
