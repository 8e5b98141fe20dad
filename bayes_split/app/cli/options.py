"""Options that several commands share, in the groups that `--help` shows."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument
from typer.core import TyperCommand

from bayes_split.core.details import checked_details
from bayes_split.core.errors import InputError
from bayes_split.core.messages import Setting, flag_of
from bayes_split.core.options import Heading, Kind, Option, options_of
from bayes_split.core.question import Question
from bayes_split.core.settings import Assumptions, Lab, Labels, Running, Told
from bayes_split.tables import options as reading
from bayes_split.tables.numbers import read_cycles

_RUNNING: dict[str, Any] = {"rich_help_panel": "Running"}

CampaignFile = Annotated[Path, Argument(metavar="FILE", help="The campaign file.")]
TableFile = Annotated[Path, Argument(metavar="TABLE", help="A text table or a workbook.")]
AnyFile = Annotated[Path, Argument(metavar="FILE", help="A campaign file or a table.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON on stdout.", **_RUNNING)]
SETTINGS = options_of(Question, Assumptions, Labels, Told, Lab, Running)
Engine = Annotated[str | None, typer.Option(help=SETTINGS["engine"].help, **_RUNNING)]
Seed = Annotated[int | None, typer.Option(help=SETTINGS["seed"].help, **_RUNNING)]
Workers = Annotated[
    int | None, typer.Option(help="Local processes.  [default: one a core]", **_RUNNING)
]
InFull = Annotated[
    bool,
    typer.Option("--details", help="Also print the standards' figures, and every other table."),
]
Appendix = Annotated[bool, typer.Option(help="End the report with its statistics.")]
Plot = Annotated[Path | None, typer.Option(help="Draw a plot in this .png, .svg or .pdf file.")]


Details = Annotated[
    list[str] | None,
    typer.Option(
        "--detail", metavar="NAME=TEXT", help="For the report, such as lot=12: see `details`."
    ),
]


def cycles(text: str, life: float | None = None) -> float:
    """Read a count of cycles, in which 500.000 is half a million."""
    return read_cycles(text, life) or float(text)


@dataclass(frozen=True)
class Bundle:
    """Options under one heading of `--help`: each name's type and help."""

    title: str
    options: dict[str, tuple[Any, str]]


Flags = dict[str, Any]
_TYPES: dict[Kind, Any] = {
    "number": float,
    "whole": int,
    "percent": float,
    "cycles": cycles,
    "table cycles": float,
    "numbers": str,
    "text": str,
    "texts": list[str],
    "tick": bool,
    "path": Path,
}


def _help(option: Option) -> str:
    has_a_number = type(option.default) in (int, float)
    return f"{option.help}  [default: {option.default:g}]" if has_a_number else option.help


def bundled(options: Mapping[str, Option], *early: Bundle) -> list[Bundle]:
    """Return the flags of declared options, with any `early` ones after the common ones."""
    bundles = {heading: Bundle(heading.value, {}) for heading in Heading}
    for name, option in options.items():
        if option.help:
            bundles[option.heading].options[name] = _TYPES[option.kind], _help(option)
    common, *others = bundles.values()
    return [common, *early, *others]


def settings_named(*names: str) -> dict[str, Option]:
    return {name: SETTINGS[name] for name in names}


def survey_reading(prefix: str = "") -> dict[str, Option]:
    """Return the options for reading a survey. A prefix tells them from those of the results."""
    of_its_file = {
        prefix + name: replace(option, heading=Heading.SURVEY)
        for name, option in reading.SURVEY.items()
    }
    return {"reading_column": reading.READING_COLUMN, **of_its_file}


MARGIN = {
    "margin": (float, "Decide whether a median is worse by more than this share, such as 0.05."),
    "margin_on": (str, "strength, or life for the median life.  [default: strength]"),
}
BATCHES = Bundle(
    "Comparing batches",
    {
        "by": (str, "Fit each batch in this column, side by side."),
        "baseline": (str, "The batch with which the others are compared.  [default: the first]"),
        **MARGIN,
    },
)
CONDITIONS = Bundle(
    "Several conditions",
    {
        "over": (str, "The column of the stress ratio, temperature or other condition."),
        "for_": (str, "Answer for this condition: a tested one, or any between them."),
        "scale": (str, "Between conditions: ratio, log or linear.  [default: by the heading]"),
    },
)
MODEL_FILE = {"model": Option("path", "A model file in TOML; flags override it.", Heading.MODEL)}
TRIALS, RESULTS = bundled(reading.TRIALS), bundled(reading.RESULTS)
#: All that describes an analysis of results.
ANALYSIS = SETTINGS | MODEL_FILE | reading.RESULTS | survey_reading("survey_")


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
    option = typer.Option(flag_of(name), help=text, rich_help_panel=title, parser=parser)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def takes(**bundles: list[Bundle]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags. Those that are set reach it as one dict for each keyword."""
    added = {
        key: [
            _parameter(name, kind, text, bundle.title)
            for bundle in its_bundles
            for name, (kind, text) in bundle.options.items()
        ]
        for key, its_bundles in bundles.items()
    }

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            chosen = {
                key: given(**{flag.name: arguments.pop(flag.name) for flag in flags})
                for key, flags in added.items()
            }
            command(**chosen, **arguments)

        parameters = [
            p for p in inspect.signature(command).parameters.values() if p.name not in bundles
        ]
        parameters += [flag for flags in added.values() for flag in flags]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in parameters}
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
