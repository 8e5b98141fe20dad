"""The S-N diagram, and its residuals."""

import numpy as np
from matplotlib.axes import Axes

from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import percent
from bayes_split.life import checks
from bayes_split.life.blend import Blend
from bayes_split.life.curves.lives import Lives
from bayes_split.life.em import basquin_ml, minimal_curve
from bayes_split.life.fitting import Answers, LifeFit
from bayes_split.reporting.plots import mark_design_value
from bayes_split.reporting.style import (
    BLUE,
    GREEN,
    GREY,
    RED,
    legend,
    life_axis,
    prepared,
    stress_axis,
)


def _results(ax: Axes, lives: Lives, x: Array, y: Array, runout: str) -> None:
    for chosen, marker, fill, label in (
        (lives.failed, "o", "black", "Failure"),
        (~lives.failed, runout, "white", "Run-out"),
    ):
        if chosen.any():
            ax.plot(x[chosen], y[chosen], marker, color="black", mfc=fill, ms=4, label=label)


def draw_rules(ax: Axes, lives: Lives, alpha: float, long_life: float | None) -> None:
    """Draw the mean - 3 sigma rule; with `long_life`, the piecewise minimal curve too."""
    stress = np.geomspace(lives.stress.min(), lives.stress.max(), 24)
    rule = basquin_ml(lives).minus_three_sigma(stress)
    ax.plot(rule, stress, "--", color=GREY, label="Basquin mean − 3σ")
    if long_life is not None:
        piecewise = minimal_curve(lives, stress, alpha, long_life)
        ax.plot(piecewise, stress, ":", color=GREEN, label="Piecewise minimal curve")


def sn_plot(
    fit: Answers,
    ax: Axes | None = None,
    *,
    alpha: float = 1e-3,
    long_life: float | None = None,
    estimate: Estimate | None = None,
) -> Axes:
    """Plot the lives, the median and `alpha` curves with 90% bands, and the mean - 3 sigma rule.

    Parameters
    ----------
    fit : LifeFit or Blend
        What `fit_life` or `fit_curves` returned.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.
    alpha : float
        The failure probability on the lower curve.
    long_life : float, optional
        Add the `minimal_curve` with this long life.
    estimate : Estimate, optional
        Mark its design value.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.life.plot import sn_plot
    >>> from bayes_split import life
    >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
    >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
    >>> sn_plot(life.fit_life(lives, engine="fast")).figure.savefig("sn.png")
    """
    ax, lives = prepared(ax), fit.lives
    lowest, shortest, longest = lives.stress.min(), lives.cycles.min(), lives.cycles.max()
    last = longest
    if estimate is not None and estimate.life:
        lowest = min(lowest, mark_design_value(ax, estimate, lowest / 4))
        shortest, last = min(shortest, estimate.life), max(longest, estimate.life)
    stress = np.geomspace(lowest, lives.stress.max(), 24)
    for share, colour, style, label in (
        (0.5, BLUE, "-", "Median"),
        (alpha, RED, "-.", f"{percent(alpha)} fail"),
    ):
        median, low, high = fit.life(stress, share).clip(max=1e4 * longest)
        ax.fill_betweenx(stress, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(median, stress, style, color=colour, label=label)
        shortest = min(shortest, median.min())
    draw_rules(ax, lives, alpha, long_life)
    _results(ax, lives, lives.cycles, lives.stress, ">")
    ax.axvspan(longest, last * 4, facecolor="none", hatch="//", edgecolor="#ccc", label="Untested")
    life_axis(ax, f"Life ({lives.cycles_name})", shortest / 3, last * 4)
    stress_axis(ax, "y", lives.stress_name, lives.unit, lowest, stress[-1], log=True)
    legend(ax)
    return ax


def residual_plot(fit: LifeFit | Blend, ax: Axes | None = None) -> Axes:
    """Plot each life's normal score under the best curve. All stresses should look alike.

    Parameters
    ----------
    fit : LifeFit or Blend
        What `fit_life` or `fit_curves` returned.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.life.plot import residual_plot
    >>> from bayes_split import life
    >>> stress, cycles = [300, 280, 260, 230, 200, 180], [6e4, 1.3e5, 1.5e5, 4e5, 1.1e6, 2e6]
    >>> lives = life.Lives(stress, cycles, failed=[1, 1, 1, 1, 1, 0])
    >>> residual_plot(life.fit_life(lives, engine="fast")).figure.savefig("residuals.png")
    """
    best = fit.kept[0] if isinstance(fit, Blend) else fit
    ax, lives, scores = prepared(ax), best.lives, checks.residuals(best)
    ax.axhspan(-1.96, 1.96, color=BLUE, alpha=0.12, linewidth=0, label="95% should lie here")
    ax.axhline(0, color=GREY, linewidth=0.8)
    _results(ax, lives, lives.stress, scores, "^")
    for i in np.argsort(-np.abs(scores))[:3]:
        if scores[i] > 2.5 or (scores[i] < -2.5 and lives.failed[i]):
            ax.annotate(f" row {lives.row[i]}", (lives.stress[i], scores[i]), size=8)
    stress_axis(ax, "x", lives.stress_name, lives.unit, lives.stress.min(), lives.stress.max())
    reach = max(3.6, 1.1 * np.abs(scores[lives.failed]).max())
    ax.set(ylabel=f"Residual (normal score)\nby {best.label}", ylim=(-reach, reach))
    legend(ax)
    return ax
