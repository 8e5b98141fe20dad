"""`life`: fit S-N curves."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.cli import options as o
from bayes_split.cli.output import PICTURES, check_target, init_flags, show, tell, working
from bayes_split.cli.subjects import Flags
from bayes_split.errors import between, positive
from bayes_split.files import write_whole

_CURVES = o.Bundle(
    "The curves",
    {
        "curve": (
            list[str],
            "basquin, knee, random-limit, stromeyer, bastenaire, two-mode, initiation-propagation, "
            "or all. Repeat it for several.  [default: the first three]",
        ),
        "scatter_law": (str, "How life scatters: lognormal or weibull.  [default: either]"),
        "paris": (Path, "Paris constants in TOML, as the prior of initiation-propagation."),
        "minimal_curve": (bool, "Also give the piecewise minimal curve of two modes."),
        "long_life": (float, "Where that curve joins the long mode.  [default: 1e6]"),
    },
)


@o.takes(model=[_CURVES], reading=[o.TRIALS])
def life(
    table: o.TableFile,
    reading: Flags,
    model: Flags,
    cycles: Annotated[
        float | None, Option(help="Give the strength at this life, in the table's unit.")
    ] = None,
    alpha: Annotated[float, Option(help="The share that fails by the lower curve.")] = 1e-3,
    plot: o.Plot = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Write a .html report, or the best curve's draws as .nc."),
    ] = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Fit S-N curves to stress-life results, and give safe lives and strengths."""
    from bayes_split.life import Paris, fit_curves, minimal_curve, read_lives
    from bayes_split.life.fitting import CURVES
    from bayes_split.reporting.life_summary import summarise_lives

    check_target(plot, PICTURES, table)
    check_target(output, (".html", ".htm", ".nc"), table)
    between("alpha", alpha, 0, 0.5)
    cycles = None if cycles is None else positive("cycles", cycles)
    names = model.pop("curve", None)
    long_life = model.pop("long_life", 1e6 if model.pop("minimal_curve", False) else None)
    model |= {"paris": Paris.read(model["paris"])} if "paris" in model else {}
    lives = read_lives(table, **reading)
    tell(lives.summary)
    if long_life is not None:
        minimal_curve(lives, lives.stress, alpha, long_life)  # a refusal comes before the sampling
    with working():
        chosen = list(CURVES) if "all" in (names or ()) else names
        blend = fit_curves(lives, chosen, **model, **o.given(engine=engine, seed=seed))
        summary = summarise_lives(blend, alpha, cycles, long_life)
    if plot:
        from bayes_split.life.plot import residual_plot, sn_plot
        from bayes_split.plot_style import Figure, save

        figure = Figure(figsize=(11, 4.2), layout="constrained")
        left, right = figure.subplots(1, 2)
        sn_plot(blend, left, alpha=alpha, long_life=long_life)
        save(residual_plot(blend, right).figure, plot)
    if output and output.suffix.lower() == ".nc":
        from bayes_split.sampling.compat import write_netcdf

        write_netcdf(blend.fits[0].idata, output)
    elif output:
        from bayes_split.reporting.life_report import life_report

        write_whole(output, life_report(blend, summary, table.name).html())
    start = [f"\n{init_flags(**summary.data['init'], unit=lives.unit)}"] if cycles else []
    written = [f"Wrote {path}" for path in (plot, output) if path]
    show(as_json, summary.data, *summary.answer, *summary.listings, *start, *written)
