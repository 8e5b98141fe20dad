"""Options that several commands share, in the groups that `--help` shows."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from bayes_split.core.details import checked_details
from bayes_split.core.errors import InputError
from bayes_split.core.messages import Setting
from bayes_split.families.registry import MAIN_FAMILIES
from bayes_split.tables.numbers import read_cycles

_RUNNING: dict[str, Any] = {"rich_help_panel": "Running"}

CampaignFile = Annotated[Path, Argument(metavar="FILE", help="The campaign file.")]
TableFile = Annotated[Path, Argument(metavar="TABLE", help="A text table or a workbook.")]
AnyFile = Annotated[Path, Argument(metavar="FILE", help="A campaign file or a table.")]
Json = Annotated[bool, Option("--json", help="Print only JSON on stdout.", **_RUNNING)]
Engine = Annotated[str | None, Option(help="pymc (NUTS, the default) or fast.", **_RUNNING)]
Seed = Annotated[int | None, Option(help="The same seed gives the same answer.", **_RUNNING)]
Workers = Annotated[int | None, Option(help="Local processes.  [default: one a core]", **_RUNNING)]
Level = Annotated[float, Option(help="Probability in the interval.")]
Confidence = Annotated[float, Option(help="How sure the bound is.")]
By = Annotated[str | None, Option(metavar="COLUMN", help="Fit each batch in it, side by side.")]
Plot = Annotated[Path | None, Option(help="Draw a plot in this .png, .svg or .pdf file.")]


Details = Annotated[
    list[str] | None,
    Option("--detail", metavar="NAME=TEXT", help="For the report, such as lot=12: see `details`."),
]


def cycles(text: str, life: float | None = None) -> float:
    """Read a count of cycles, in which 500.000 is half a million."""
    return read_cycles(text, life) or float(text)


@dataclass(frozen=True)
class Bundle:
    """Options under one heading of `--help`: each name's type and help."""

    title: str
    options: dict[str, tuple[Any, str]]

    def plus(self, **more: tuple[Any, str]) -> "Bundle":
        return Bundle(self.title, {**more, **self.options})


Flags = dict[str, Any]
RUNNING = Bundle(
    "Running",
    {
        "engine": (str, "pymc (NUTS, the default) or fast."),
        "seed": (int, "The same seed gives the same answer."),
    },
)
MATERIAL = (str, "metal or composite: priors from real fatigue tests.")
QUESTION = Bundle(
    "Options",
    {
        "alpha": (float, "The share that fails; 0.5 is the median.  [default: 0.001]"),
        "life": (cycles, "The design life, in cycles. Each specimen's own life then counts."),
        "material": MATERIAL,
        "scatter": (float, "Known coefficient of variation, such as 0.05."),
        "unit": (str, "A label for stresses, such as MPa."),
    },
)
PARTS = Bundle(
    "The parts in service",
    {
        "size_ratio": (float, "Their stressed volume, area or length, over the specimens'."),
        "reject": (float, "With a survey: the worst-looking share that inspection rejects."),
    },
)
_LOTS = PARTS.plus(lots=(str, "Heading or position of the lot. The answer is for lots to come."))
MODEL = Bundle(
    "The strength model",
    {
        "family": (str, f"{', '.join(MAIN_FAMILIES)}. The first is the default."),
        "falling": (bool, "Fewer fail as the stress rises, as with a gap."),
        "model": (Path, "A model file in TOML; flags override it."),
    },
)
FILE = Bundle(
    "Reading the table",
    {
        "where": (list[str], "Keep only the rows with COLUMN=VALUE. Repeat it for more."),
        "sheet": (str, "The workbook's sheet."),
        "decimal": (str, "The decimal mark: point or comma."),
        "encoding": (str, "The text's encoding, such as cp1252."),
        "voided": (str, "skip or keep rows that are hidden, struck through or marked as void."),
        "header_row": (int, "The number of the row of headings, or 0 if there are none."),
    },
)
LOT_COLUMNS = (str, "Columns that each hold one lot's strengths, such as 1,2,3.")
TRIALS = FILE.plus(
    stress_column=(str, "Heading or position of the stress."),
    outcome_column=(str, "Heading or position of the outcome, or of the count of failures."),
    failure_value=(str, "The outcome that means a failure; several with commas."),
    specimens_column=(str, "Heading or position of the count of specimens, or none."),
    weakened_column=(str, "Heading or position of weakened_to, or none."),
    flaw_column=(str, "Heading or position of the flaw size."),
    id_column=(str, "Heading or position of the specimen's id."),
    cycles_column=(str, "Heading or position of the cycles."),
    runout_cycles=(float, "A life of this many cycles or more is a run-out."),
)
RESULTS = TRIALS.plus(
    strength_column=(str, "Heading or position of the stress at which each specimen broke."),
    step=(float, "Each specimen broke within this much above the last step that it survived."),
    lot_columns=LOT_COLUMNS,
)
LAB = Bundle(
    "Screened parts, machined flaws and cuts",
    {
        "survey": (Path, "A table with one reading for each part."),
        "reading_column": (str, "Heading or position of the survey's reading."),
        "weak": (str, "Which readings look weak: low or high."),
        "machined": (bool, "The survey holds natural flaw sizes, and flaws are machined."),
        "flaw_bias": (
            float,
            "How much milder a machined flaw is, in log strength.  [default: 0.2]",
        ),
        "flaw_error": (float, "How unsure that is, as a standard deviation.  [default: 0.2]"),
        "cut_error": (float, "How far the cuts may be off, such as 0.02.  [default: 0]"),
    },
)
SURVEY_FILE = Bundle(
    "Reading the survey",
    {"id_column": (str, "Heading or position of the part's id."), **FILE.options},
)
#: The same, for a command whose plain flags belong to its table of results.
SECOND_FILE = Bundle(
    SURVEY_FILE.title, {f"survey_{name}": option for name, option in SURVEY_FILE.options.items()}
)


def number_or_none(name: str, text: str, read: Callable[[str], float] = float) -> float | None:
    try:
        return None if text.lower() in ("none", "ordinary") else read(text)
    except ValueError:
        raise InputError(f"{Setting(name)} takes a number or none, not {text!r}.") from None


def details_of(texts: list[str] | None) -> dict[str, str]:
    """Return the details in flags of the form NAME=TEXT."""
    if bare := [text for text in texts or () if "=" not in text]:
        raise InputError(f"--detail takes NAME=TEXT, such as lot=12, not {bare[0]!r}.")
    return checked_details(dict(text.split("=", 1) for text in texts or ()))


def given(**options: Any) -> dict[str, Any]:
    """Return the options that the user set."""
    return {name: value for name, value in options.items() if value is not None and value != []}


def _parameter(name: str, kind: Any, text: str, title: str) -> inspect.Parameter:
    parser, kind = (cycles, float) if kind is cycles else (None, kind)
    option = Option(f"--{name.replace('_', '-')}", help=text, rich_help_panel=title, parser=parser)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def takes(**bundles: list[Bundle]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags. Those that are set reach it as one dict for each keyword."""
    added = {
        key: [_parameter(name, *option, b.title) for b in own for name, option in b.options.items()]
        for key, own in bundles.items()
    }

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            chosen = {
                key: given(**{flag.name: arguments.pop(flag.name) for flag in flags})
                for key, flags in added.items()
            }
            command(**chosen, **arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name not in bundles]
        own += [flag for flags in added.values() for flag in flags]
        run.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in own}
        return run

    return decorate


class Grouped(TyperCommand):
    """A command whose plain-text help lists its options under their headings, common ones first."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # which Typer would take for Ctrl-D, and say only "Aborted!"
            raise RuntimeError(f"A file ended too soon: {error}") from error

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            title = getattr(parameter, "rich_help_panel", None) or "Options"
            title = "Running" if parameter.name == "help" else title
            title = "Arguments" if parameter.param_type_name == "argument" else title
            groups.setdefault(title, []).extend(filter(None, [parameter.get_help_record(ctx)]))
        groups["Running"] = groups.pop("Running")
        for title, rows in groups.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


#: The flags of every command that analyses results.
ANALYSES = takes(values=[QUESTION, _LOTS, MODEL, RESULTS, LAB, SECOND_FILE, RUNNING])
