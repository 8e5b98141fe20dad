"""The answers for several batches in one plot."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import percent
from bayes_split.reporting.style import BLUE, RED, legend, literal, prepared, stress_axis


def side_by_side_plot(estimates: Mapping[str, Estimate], ax: Axes, name: str) -> Axes:
    """Plot each batch's median and its alpha point, with their intervals."""
    ax, first, shown = prepared(ax), next(iter(estimates.values())), []
    for place, one in enumerate(estimates.values()):
        own = (one.stress, *(one.interval or (one.stress, one.stress)))
        for points, shift, colour, marker, label in (
            (one.median, -0.12, BLUE, "o", "Median"),
            (own, 0.12, RED, "D", f"{percent(one.alpha, 6)} fail"),
        ):
            if points and points[0] > 0:
                middle, low, high = points
                ends = [max(low, middle / 30), min(high, middle * 30)]
                ax.plot(ends, [place + shift] * 2, color=colour)
                ax.plot(middle, place + shift, marker, color=colour, label=None if place else label)
                shown += ends
    stress_axis(
        ax,
        "x",
        f"{first.quantity}, with {percent(first.level, 6)} intervals",
        first.unit,
        min(shown or [1]),
        max(shown or [1]),
    )
    ax.set_yticks(range(len(estimates)), map(literal, estimates))
    ax.set(ylim=(len(estimates) - 0.5, -0.5), ylabel=literal(name))
    legend(ax)
    return ax
