"""Measured values against the fitted families, in the tail."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from bayes_split.reporting.style import COLOURS, legend, prepared, share_axis, stress_axis
from bayes_split.tails.survey import Survey, family_quantile


def tail_plot(
    values: ArrayLike,
    found: Survey,
    ax: Axes | None = None,
    *,
    alpha: float = 1e-3,
    upper: bool = False,
    unit: str = "",
) -> Axes:
    """Plot the outer half of the values with the five families that fit them best.

    Parameters
    ----------
    values : array
        The measured values.
    found : Survey
        What `survey` returned for them.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.
    alpha, upper
        As they were given to `survey`.
    unit : str
        A label for the values.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.tails.plot import tail_plot
    >>> from scipy import stats
    >>> from bayes_split import tails
    >>> values = stats.norm(500, 30).rvs(60, random_state=0)
    >>> tail_plot(values, tails.survey(values, replicates=49)).figure.savefig("tail.png")
    """
    ax, array = prepared(ax), np.sort(np.asarray(values, dtype=float))
    outer = array[:: -1 if upper else 1][: len(array) // 2]
    seen = (np.arange(len(outer)) + 0.5) / len(array)
    shares = np.geomspace(min(alpha, seen[0]) / 2, 0.5, 100)
    ax.plot(outer, seen, "o", color="black", markersize=3, label="Measured", zorder=3)
    ranked = sorted(
        found.families, key=lambda v: (v.central_rejected, v.tail_rejected, -v.central_p)
    )
    for verdict, colour in zip(ranked[:5], COLOURS):
        rejected = verdict.central_rejected or verdict.tail_rejected
        curve = family_quantile(array, verdict.family, shares, upper)
        ax.plot(
            curve,
            shares,
            "--" if rejected else "-",
            color=colour,
            label=f"{verdict.family} (rejected)" if rejected else verdict.family,
        )
    ax.plot(
        found.peaks_over_threshold,
        alpha,
        "D",
        color="black",
        mfc="white",
        label="Peaks over threshold",
    )
    ax.plot(found.de_valk, alpha, "s", color="black", mfc="white", label="de Valk")
    marks = [found.peaks_over_threshold, found.de_valk, *(v.quantile for v in ranked[:5])]
    shown = np.r_[outer, np.clip(marks, outer.min() / 5, outer.max() * 5)]
    stress_axis(ax, "x", "Strength", unit, shown.min(), shown.max())
    share_axis(ax, f"Share {'above' if upper else 'below'}", shares[0], 0.6)
    legend(ax)
    return ax
