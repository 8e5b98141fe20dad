"""The command that fits S-N curves."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from bayes_split.cli import options as o
from bayes_split.cli.output import PICTURES, check_target, init_flags, show, tell, working
from bayes_split.errors import between, one_of, positive
from bayes_split.reporting.listings import Listing, sampler_line, with_unit
from bayes_split.wording import amount, percent

_CURVE_HELP = (
    "basquin (the default), stromeyer, bastenaire, two-mode, initiation-propagation, or all. "
    "Repeat it to compare."
)


def _band(median: float, low: float, high: float) -> str:
    return f"{amount(median, digits=3)} ({amount(low, digits=3)} to {amount(high, digits=3)})"


def _lives(fit: Any, alpha: float) -> tuple[list[dict[str, Any]], Listing]:
    from bayes_split.life import basquin_ml

    lives = fit.lives
    stress = np.unique(lives.stress)[::-1]
    stress = stress if len(stress) <= 8 else np.geomspace(stress[0], stress[-1], 6)
    columns = (
        stress,
        fit.life(stress).T,
        fit.life(stress, alpha).T,
        basquin_ml(lives).minus_three_sigma(stress),
    )
    points = list(zip(*(column.tolist() for column in columns)))
    header = [
        with_unit("Stress", lives.unit),
        "Median",
        f"{percent(alpha)} fail",
        "Basquin mean - 3 sigma",
    ]
    rows = [
        [amount(s), _band(*median), _band(*low), amount(rule, digits=3)]
        for s, median, low, rule in points
    ]
    data = [
        dict(zip(("stress", "median", "quantile", "minus_three_sigma"), point)) for point in points
    ]
    return data, Listing(
        f"Life in {lives.cycles_name} by {fit.name}, with 90% intervals", header, rows
    )


@o.takes(reading=[o.TRIALS])
def life(
    table: o.TableFile,
    reading: dict[str, Any],
    curve: Annotated[list[str] | None, Option(help=_CURVE_HELP)] = None,
    alpha: Annotated[float, Option(help="The share that fails by the lower curve.")] = 1e-3,
    cycles: Annotated[
        float | None, Option(help="Suggest init flags for this life, in the table's unit.")
    ] = None,
    plot: o.Plot = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Save the posterior as .nc.")
    ] = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Fit S-N curves to stress-life results. The best by LOO is shown."""
    from bayes_split.life import fit_life, read_lives
    from bayes_split.life.curves import CURVES

    check_target(plot, PICTURES)
    check_target(output, (".nc",))
    between("alpha", alpha, 0, 0.5)
    cycles = None if cycles is None else positive("cycles", cycles)
    names = [
        one_of("curve", name, [*CURVES, "all"]) for name in dict.fromkeys(curve or ["basquin"])
    ]
    lives = read_lives(table, **reading)
    tell(lives.summary)
    with working():
        fits = [
            fit_life(lives, name, **o.given(engine=engine, seed=seed))
            for name in (CURVES if "all" in names else names)
        ]
    # A fit that did not converge is never preferred to one that did.
    fits.sort(key=lambda fit: (bool(fit.warnings), -fit.loo[0]))
    best, (points, listing) = fits[0], _lives(fits[0], alpha)
    rows = [
        [f.name, f"{f.loo[0]:.1f} ± {f.loo[1]:.1f}", f"{f.loo[2]:.2f}", sampler_line(f.diagnostics)]
        for f in fits
    ]
    parts: list[object] = [
        Listing("Curves", ["Curve", "LOO score", "Pareto k", "Sampler"], rows),
        Listing(
            f"Parameters of {best.name}",
            ["Name", "Median (90% interval)"],
            [[k, _band(*v)] for k, v in best.parameters.items()],
        ),
        listing,
    ]
    data: dict[str, Any] = {
        "best": best.name,
        "curves": [
            {
                "curve": f.name,
                **dict(zip(("loo", "loo_se", "loo_pareto_k"), f.loo)),
                "parameters": f.parameters,
                "diagnostics": asdict(f.diagnostics),
            }
            for f in fits
        ],
        "lives": points,
        "warnings": [*lives.warnings, *(text for fit in fits for text in fit.warnings)],
    }
    if cycles is not None:
        strength = best.strength_at(cycles)
        data["init"] = {"first_stress": strength.first_stress, "scatter": strength.scatter}
        data["warnings"] += strength.warnings
        parts.append(
            f"\nMedian strength at {cycles:g} {lives.cycles_name}: "
            f"{amount(strength.median, lives.unit)}"
        )
        parts.append(init_flags(**data["init"], unit=lives.unit))
    if plot:
        from bayes_split.life.plot import sn_plot
        from bayes_split.plot_style import new_axes, save

        save(sn_plot(best, new_axes(), alpha=alpha), plot)
    if output:
        from bayes_split.sampling.compat import write_netcdf

        write_netcdf(best.idata, output)
    show(as_json, data, *parts)
