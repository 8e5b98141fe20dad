"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from bayes_split.families.registry import MAIN_FAMILIES

CampaignFile = Annotated[Path, Argument(metavar="FILE", help="The campaign file.")]
TableFile = Annotated[Path, Argument(metavar="TABLE", help="A CSV, TSV or xlsx file.")]
AnyFile = Annotated[Path, Argument(metavar="FILE", help="A campaign file or a table.")]

Json = Annotated[bool, Option("--json", help="Print only JSON on stdout.")]
Engine = Annotated[str | None, Option(help="pymc (NUTS, the default) or fast.")]
Seed = Annotated[int | None, Option(help="The same seed gives the same answer.")]
Level = Annotated[float, Option(help="Probability in the interval.")]
Confidence = Annotated[float, Option(help="How sure the lower bound is.")]
Alpha = Annotated[float | None, Option(help="Share of parts that may fail.  [default: 0.001]")]
Family = Annotated[
    str | None, Option(help=f"{', '.join(MAIN_FAMILIES)}. The first is the default.")
]
Scatter = Annotated[float | None, Option(help="Known coefficient of variation, such as 0.05.")]
Unit = Annotated[str | None, Option(help="A label for stresses, such as MPa.")]
Model = Annotated[Path | None, Option(metavar="TOML", help="A model file; flags override it.")]
Workers = Annotated[int | None, Option(help="Local processes.  [default: one a core]")]
Plot = Annotated[Path | None, Option(help="Draw a plot in this .png, .svg or .pdf file.")]

FILE_OPTIONS = {
    "sheet": (str, "The workbook's sheet."),
    "decimal": (str, "The decimal mark: point or comma."),
    "encoding": (str, "The text's encoding, such as cp1252."),
}
TRIAL_OPTIONS = {
    "stress_column": (str, "Heading or position of the stress."),
    "outcome_column": (str, "Heading or position of the outcome, or of the count of failures."),
    "failure_value": (str, "The outcome that means a failure; several with commas."),
    "specimens_column": (str, "Heading or position of the count of specimens, or none."),
    "weakened_column": (str, "Heading or position of weakened_to, or none."),
    "cycles_column": (str, "Heading or position of the cycles."),
    "runout_cycles": (float, "A life of this many cycles or more is a run-out."),
    **FILE_OPTIONS,
}


def given(**options: Any) -> dict[str, Any]:
    """Return the options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def reads_table(
    options: dict[str, tuple[Any, str]],
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the table options as flags. Those set reach it as the dict `reading`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            command(reading=given(**{name: arguments.pop(name) for name in options}), **arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind | None, Option(help=text)],
            )
            for name, (kind, text) in options.items()
        ]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return run

    return decorate
