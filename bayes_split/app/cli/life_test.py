"""`life-test`: is life propagation alone, and is there a second population?"""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, tell, working
from bayes_split.core.answer import Listing
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.wording import amount, heading, listed

_VERDICTS = {
    "second-population": ("a second population", "none shown"),
    "propagation": ("longer than propagation alone", "no initiation shown"),
}


@o.takes(reading=o.TRIALS)
def life_test(
    table: o.TableFile,
    reading: o.Flags,
    test: Annotated[str, Option(help="second-population or propagation.")] = "second-population",
    paris: Annotated[Path | None, Option(help="Paris constants in TOML, for propagation.")] = None,
    statistic: Annotated[
        str, Option(help="For a second population: chen, kl or chi-square.")
    ] = "chen",
    replicates: Annotated[int, Option(help="Samples simulated for each p-value.")] = 499,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Test the lives at each stress for a second population, or for propagation alone."""
    from bayes_split.life import Paris
    from bayes_split.life.mechanisms.levels import by_level
    from bayes_split.life.reading import read_specimens

    verdicts = _VERDICTS[one_of("test", test, _VERDICTS)]
    if (test == "propagation") != (paris is not None):
        raise InputError("--test propagation and --paris go together: give both or neither.")
    read, specimens = read_specimens(table, **reading)
    tell(read.summary)
    with working("Simulating"):
        constants = Paris.read(paris) if paris else None
        found, few = by_level(specimens, constants, statistic, replicates, seed or 0)
    left = [f"Too few lives to test at {listed(list(map(amount, few)))}."] if few else []
    rows = [
        [amount(one.stress), str(one.lives), f"{one.p_value:.3f}", verdicts[one.p_value > 0.05]]
        for one in found
    ]
    header = [heading(read.quantity, read.unit), "Lives", "p", "At the 5% level"]
    note = "With few lives, a large p proves little."
    data = {"test": test, "levels": list(map(vars, found)), "warnings": [*read.warnings, *left]}
    show(as_json, data, Listing(f"Test for {test.replace('-', ' ')}", header, rows, note))
