"""`plan`: what a budget buys."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from bayes_split.answer import Listing
from bayes_split.cli import options as o
from bayes_split.cli.output import progress_bar, show
from bayes_split.wording import percent


def plan(
    scatter: Annotated[float, Option(help="The coefficient of variation that you expect.")] = 0.05,
    specimens: Annotated[int, Option(help="Specimens in each stage.")] = 50,
    stages: Annotated[int, Option(help="Stages.")] = 5,
    precision: Annotated[
        float | None, Option(help="Find the smallest budget for this, such as 0.03.")
    ] = None,
    survey_size: Annotated[
        int | None, Option(help="Also plan screening, from a survey of so many parts.")
    ] = None,
    reading_quality: Annotated[
        float | None, Option(help="The reading's correlation with strength, from 0 to 1.")
    ] = None,
    life: Annotated[
        float | None, Option(help="Also plan with lives, for this design life.")
    ] = None,
    measured: Annotated[bool, Option("--measured", help="Also plan breaking strengths.")] = False,
    material: Annotated[str | None, Option(help=o.MATERIAL[1])] = None,
    alpha: Annotated[float, Option(help="Share of parts that may fail.")] = 1e-3,
    law: Annotated[str, Option(help="lognormal, normal or weibull-strength.")] = "lognormal",
    replicates: Annotated[int, Option(help="Simulated campaigns for each figure.")] = 60,
    workers: o.Workers = None,
    engine: Annotated[str, Option(help="fast or pymc.")] = "fast",
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Say what precision a budget buys, with exact cuts, with screened parts and with neither."""
    chosen = {name: value for name, value in o.given(**locals()).items() if name != "as_json"}
    from bayes_split.studies import planning

    with progress_bar("Simulating") as progress:
        found = planning.plan(**chosen, progress=progress)
    rows = [
        [
            one.design,
            str(one.specimens),
            percent(one.precision, 2),
            percent(one.rmse, 2),
            f"{one.safe:.0%}",
        ]
        for one in found.outlooks
    ]
    title = f"On {law} strengths with a scatter of {percent(scatter)}, over {replicates} campaigns"
    header = ["Design", "Specimens", "Precision", "Typical error", "Bound was safe"]
    note = "Precision is how far the 95% lower bound lies below the estimate, on average."
    note += " Splitting assumes exact cuts." + f" The priors are those for {material}." * bool(
        material
    )
    lines = [
        f"For a precision of {percent(precision or 0)}, {design} needs "
        + (
            f"about {one.specimens} specimens."
            if one
            else f"over {planning.MOST_SPECIMENS} specimens, or all that the survey has."
            if design == "screened"
            else f"over {planning.MOST_SPECIMENS} specimens."
        )
        for design, one in found.smallest.items()
    ]
    show(as_json, asdict(found), Listing(title, header, rows, note), *lines)
