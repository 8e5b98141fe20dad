"""`plan`: what a budget buys."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import progress_bar, show


def plan(
    scatter: Annotated[float, Option(help="The coefficient of variation that you expect.")] = 0.05,
    specimens: Annotated[int, Option(help="Specimens in each stage.")] = 50,
    stages: Annotated[int, Option(help="Stages.")] = 5,
    precision: Annotated[
        float | None, Option(help="Find the smallest budget for this, such as 0.03.")
    ] = None,
    required: Annotated[
        float | None, Option(help="Or give the chance of showing that parts bear this stress.")
    ] = None,
    strength: Annotated[
        float | None, Option(help="With --required: the median strength that you expect.")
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
    material: Annotated[str | None, Option(help=o.SETTINGS["material"].help)] = None,
    alpha: Annotated[float, Option(help="Share of parts that may fail.")] = 1e-3,
    law: Annotated[str, Option(help="lognormal, normal or weibull-strength.")] = "lognormal",
    replicates: Annotated[int, Option(help="Simulated campaigns for each figure.")] = 60,
    workers: o.Workers = None,
    engine: Annotated[str, Option(help="fast or pymc.")] = "fast",
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Say what precision a budget buys, with exact cuts, with screened parts and with neither."""
    chosen = o.given(
        scatter=scatter,
        specimens=specimens,
        stages=stages,
        precision=precision,
        required=required,
        strength=strength,
        survey_size=survey_size,
        reading_quality=reading_quality,
        life=life,
        measured=measured,
        material=material,
        alpha=alpha,
        law=law,
        replicates=replicates,
        workers=workers,
        engine=engine,
        seed=seed,
    )
    from bayes_split.app.subjects.plans import plan_text
    from bayes_split.studies import planning

    with progress_bar("Simulating") as progress:
        found = planning.plan(**chosen, progress=progress)
    show(as_json, asdict(found), *plan_text(found, chosen))
