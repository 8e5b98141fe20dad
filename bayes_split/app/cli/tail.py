"""The command that tests tails on measured strengths."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import PICTURES, check_target, init_flags, show, tell, working
from bayes_split.core.answer import Listing
from bayes_split.core.options import Heading
from bayes_split.core.options import Option as Declared
from bayes_split.core.wording import amount, heading, percent
from bayes_split.tables import read_strengths
from bayes_split.tables.options import FILE, RESULTS


def _verdict(rejected: bool, p_value: float) -> str:
    return f"{'rejected' if rejected else 'passes'} (p = {p_value:.3f})"


_READING = {
    "column": Declared("text", "Heading or position of the strengths.", Heading.TABLE),
    "specimens_column": RESULTS["specimens_column"],
    "lot_columns": RESULTS["lot_columns"],
    **FILE,
}


@o.takes(reading=o.bundled(_READING))
def tail(
    table: o.TableFile,
    reading: dict[str, Any],
    upper: Annotated[bool, Option("--upper", help="Test the upper tail, not the lower.")] = False,
    alpha: Annotated[float, Option(help="The share beyond the quantile shown.")] = 1e-3,
    significance: Annotated[float, Option(help="The level of the tests.")] = 0.05,
    estimator: Annotated[
        str, Option(help="weighted-moments, ml, hill, moment; or exponential for the ET test.")
    ] = "weighted-moments",
    simplified: Annotated[
        bool, Option("--simplified", help="Do not refit in the bootstrap.")
    ] = False,
    excesses: Annotated[int | None, Option(help="How many extreme values to use.")] = None,
    replicates: Annotated[int, Option(help="Bootstrap samples.")] = 999,
    plot: o.Plot = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Test families' tails on measured strengths."""
    from bayes_split.tails import survey

    check_target(plot, PICTURES)
    read = read_strengths(table, **reading)
    tell(read.summary)
    tests = {"significance": significance, "estimator": estimator, "simplified": simplified}
    with working("Bootstrapping"):
        found = survey(
            read.values,
            alpha=alpha,
            upper=upper,
            replicates=replicates,
            **o.given(k=excesses, seed=seed, **tests),
        )
    if plot:
        from bayes_split.reporting.style import new_axes, save
        from bayes_split.tails.plot import tail_plot

        save(
            tail_plot(
                read.values, found, new_axes(), alpha=alpha, upper=upper, unit=read.unit
            ).figure,
            plot,
        )
    rows = [
        [
            v.family,
            _verdict(v.central_rejected, v.central_p),
            _verdict(v.tail_rejected, v.tail_p),
            amount(v.quantile),
        ]
        for v in found.families
    ]
    rows.append(["(peaks over threshold)", "", "", amount(found.peaks_over_threshold)])
    rows.append(["(de Valk)", "", "", amount(found.de_valk)])
    header = ["Family", "Central fit", "Tail", heading(f"{percent(alpha)} point", read.unit)]
    lines = [f"Tail at least as heavy as a Pareto's of index 1/4: p = {found.heavy_tail_p:.3f}"]
    if found.gpd_p:
        lines.append(
            f"GPD for the excesses: p = {found.gpd_p['cvm']:.3f} (Cramér-von Mises), "
            f"{found.gpd_p['ad']:.3f} (Anderson-Darling)"
        )
    if found.init:
        lines.append(init_flags(**found.init, unit=read.unit))
    data = {
        **asdict(found),
        "alpha": alpha,
        "upper": upper,
        "warnings": [*read.warnings, *found.warnings],
    }
    show(as_json, data, Listing(f"{'Upper' if upper else 'Lower'} tail", header, rows), "", *lines)
