"""The look that all plots share."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bayes_split.core.files import draft_of
from bayes_split.core.wording import amount, heading, percent

#: Okabe & Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#666666"
MARKERS = "os^Dvxp*+"


def new_axes(width: float = 6.4, height: float = 3.8) -> Axes:
    """Return axes on a figure of their own, outside pyplot."""
    return Figure(figsize=(width, height), layout="constrained").subplots()


def two_axes() -> tuple[Axes, Axes]:
    """Return axes side by side, on a figure of their own."""
    left, right = Figure(figsize=(11, 4.2), layout="constrained").subplots(1, 2)
    return left, right


def prepared(ax: Axes | None) -> Axes:
    """Return `ax`, or new pyplot axes, with a light grid."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, columns: int = 3) -> None:
    """Put the legend above the axes, where it hides no result."""
    place: Any = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "frameon": False}
    ax.legend(fontsize=8, ncols=columns, columnspacing=1, **place)


def literal(text: str) -> str:
    """Keep a user's text from being read as mathematics."""
    return text.replace("$", r"\$")


def stress_axis(
    ax: Axes, which: str, name: str, unit: str, low: float, high: float, log: bool = False
) -> None:
    """Label an axis of stress and set its range. A wide range always gets a log scale."""
    axis: Any = getattr(ax, f"{which}axis")
    wide, pad = high > 4 * low, (high / low) ** 0.04 * 1.001
    scale = "log" if wide or log else "linear"
    ax.set(**{f"{which}scale": scale, f"{which}lim": (low / pad, high * pad)})
    steps = (1.0, 2.0, 5.0) if high < 300 * low else (1.0,)
    axis.set_major_locator(LogLocator(subs=steps) if high > 8 * low else MaxNLocator(6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, digits=5)))
    axis.set_minor_formatter(NullFormatter())
    axis.set_label_text(literal(heading(name, unit)))


def life_axis(ax: Axes, label: str, low: float, high: float) -> None:
    """Make the horizontal axis a logarithmic one of lives, with labels that do not collide."""
    ax.set(xscale="log", xlim=(low, high), xlabel=literal(label))
    if high < 100 * low:
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1.0, 3.0) if high > 15 * low else (1.0, 2.0, 5.0))
        )
        ax.xaxis.set_major_formatter(FuncFormatter(lambda life, _: f"{life:,.12g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def share_axis(ax: Axes, label: str, low: float, high: float) -> None:
    """Make the vertical axis a logarithmic one of percentages."""
    ax.set(yscale="log", ylim=(low, high), ylabel=label)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: percent(share)))


def save(figure: Any, target: Path) -> None:
    """Write a figure, in the format that its file's name says."""
    with draft_of(target) as draft:
        figure.savefig(draft, dpi=150)
