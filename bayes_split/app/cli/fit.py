"""`fit` and `status`: the answer from any results, or from a campaign so far."""

from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import (
    PICTURES,
    announce,
    check_curve_file,
    check_target,
    show_subject,
    write_curve,
)
from bayes_split.app.subjects.choosing import read_subject
from bayes_split.app.subjects.curve_questions import OF_A_CURVE
from bayes_split.app.subjects.fits import CLASSICAL, Bayesian, results_of
from bayes_split.campaign import Campaign


@o.takes(values=o.bundled(o.ANALYSIS | OF_A_CURVE, o.CONDITIONS, o.BATCHES))
def fit(
    file: o.AnyFile,
    values: o.Flags,
    method: Annotated[str, Option(help=f"bayes, {', '.join(CLASSICAL)}.")] = "bayes",
    plot: o.Plot = None,
    checks: Annotated[bool, Option(help="Also check the Bayesian model.")] = False,
    in_full: o.InFull = False,
    as_json: o.Json = False,
) -> None:
    """Give the stress to design to from any results, such as a staircase."""
    check_target(plot, PICTURES, file)
    check_curve_file(values, file)
    values |= o.given(method=method, checks=checks)
    announce(subject := read_subject(results_of, file, values))
    show_subject(subject, as_json, plot, *write_curve(subject, values), in_full=in_full)


@o.takes(values=o.bundled(o.settings_named("confidence", "level", "accept", "engine", "seed")))
def status(
    file: o.CampaignFile,
    values: o.Flags,
    checks: Annotated[
        bool | None, Option(help="Also check the model.  [default: with --details or --json]")
    ] = None,
    in_full: o.InFull = False,
    as_json: o.Json = False,
) -> None:
    """Give the answer so far."""
    campaign = Campaign.open(file, engine=values.get("engine"), seed=values.get("seed"))
    if checks is None:
        checks = in_full or as_json
    announce(subject := Bayesian(campaign, values | {"checks": checks}))
    show_subject(subject, as_json, in_full=in_full)
