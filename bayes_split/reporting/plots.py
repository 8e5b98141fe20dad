"""Plots of an analysis. Each takes an `Analysis` and optional axes, and returns the axes."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy import special

from bayes_split.analysis import checks
from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.sn_curves import Curves
from bayes_split.campaign.reported import summed
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import ORDINARY
from bayes_split.core.specimens import continued, linked
from bayes_split.core.verdict import bound_text, unclaimed_bound
from bayes_split.core.wording import amount, amount_down, heading, life_text, percent
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials
from bayes_split.reporting.style import (
    BLUE,
    GREY,
    RED,
    legend,
    life_axis,
    literal,
    prepared,
    share_axis,
    stress_axis,
)

__all__ = [
    "failure_curve",
    "ladder",
    "narrowing",
    "predictive_check",
    "prior_posterior",
    "readings",
    "sampler",
    "sn_curve",
]

_POINTS = [0.05, 0.5, 0.95]
_MOST_LABELS = 24


def _allowable_line(analysis: Analysis, ax: Axes) -> float:
    stress = float(analysis.fitted.posterior.allowable(0.5))
    label = f"{percent(analysis.fitted.model.question.alpha, 6)} point"
    ax.axhline(stress, color=RED, linestyle="--", label=label)
    return stress


def ladder(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Plot each group's stress and outcome in the order tested, under its cut.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> plots.ladder(analysis).figure.savefig("ladder.png")
    """
    # Parts tested together are one group, whatever their readings.
    runs = itertools.groupby(analysis.groups, lambda g: (g.stress, g.reading is None and id(g)))
    words = analysis.fitted.words
    ax, groups = prepared(ax), [summed(list(run)) for _, run in runs]
    order = np.arange(1, len(groups) + 1)
    stress, share = np.array([(g.stress, g.failures / g.specimens) for g in groups]).T
    cuts = np.array([group.weakened_to or np.nan for group in groups])
    if np.isfinite(cuts).any():
        ax.hlines(cuts, order - 0.5, order + 0.5, color=GREY, label="Weakened to")
    ax.plot(order, stress, color=BLUE, linewidth=0.6)
    for chosen, marker, fill, label in (
        (share == 0, "o", "white", f"No {words.failure}"),
        ((share > 0) & (share < 1), "o", BLUE, f"Some {words.failed}"),
        (share == 1, "X", BLUE, f"All {words.failed}"),
    ):
        if chosen.any():
            ax.plot(order[chosen], stress[chosen], marker, color=BLUE, mfc=fill, label=label)
    if len(groups) <= _MOST_LABELS and any(group.specimens > 1 for group in groups):
        place: Any = {"xytext": (0, -13), "textcoords": "offset points", "ha": "center", "size": 8}
        for x, group in zip(order, groups):
            ax.annotate(f"{group.failures}/{group.specimens}", (x, group.stress), **place)
    shown = np.r_[stress, cuts, _allowable_line(analysis, ax)]
    room = (np.nanmax(shown) / np.nanmin(shown)) ** 0.1
    stress_axis(
        ax,
        "y",
        analysis.fitted.evidence.stress_name,
        analysis.unit,
        np.nanmin(shown) / room,
        np.nanmax(shown),
    )
    ax.set_xlabel("Group, in the order tested")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax)
    return ax


def _as_all_parts(posterior: Posterior, trials: Trials) -> Array:
    """Return each stress tested, its specimens, and the share of all parts that it points to."""
    if not len(trials):
        return np.empty((3, 0))
    ordinary = replace(trials, marks=np.full(len(trials), ORDINARY))
    own, overall = (
        np.exp(np.median(checks.draw_log_shares(posterior, one, 200), axis=1))
        for one in (trials, ordinary)
    )
    stress, which = np.unique(trials.stress, return_inverse=True)
    exposure = np.bincount(which, trials.specimens * own / overall.clip(1e-300))
    seen = np.bincount(which, trials.failures) / exposure.clip(1e-300)
    return stress, np.bincount(which, trials.specimens), seen.clip(max=1)


def _tested(analysis: Analysis, posterior: Posterior) -> Array:
    """Return the points of a probability plot, with their specimens."""
    counts = analysis.fitted.counts
    if not analysis.fitted.trials.lower_stress.any() or posterior.model.question.life:
        return _as_all_parts(
            posterior, counts[np.isin(counts.cycles, [0, posterior.model.question.life or 0])]
        )
    if counts.marked.any():  # screened parts are no fair sample
        return np.empty((3, 0))
    # Kaplan and Meier's share, halfway up each of its steps for a measured strength.
    rows = np.array(
        [(g.stress, g.survived or 0, g.specimens, g.failures) for g in linked(analysis.groups)]
    )
    stress, since, specimens, failures = rows.T
    since = since * continued(linked(analysis.groups))
    levels = np.unique(stress[failures > 0])
    failed = np.array([failures[stress == level].sum() for level in levels])
    at_risk = np.array([specimens[(stress >= level) & (since < level)].sum() for level in levels])
    lasting = np.cumprod(1 - failed / at_risk)
    if any(group.is_strength for group in analysis.groups):
        lasting = (lasting + np.r_[1, lasting[:-1]]) / 2
    return levels, np.zeros(len(levels)), 1 - lasting


def failure_curve(analysis: Analysis, ax: Axes | None = None, *, confidence: float = 0.95) -> Axes:
    """Plot the share that fails against stress, with its 90% band and the results.

    A weakened or screened group's share is scaled, by the fit, to what all parts would show. For
    an all-fire point it is the share that survives.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.
    confidence : float
        The confidence of the one-sided bound.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> plots.failure_curve(analysis).figure.savefig("tail.png")
    """
    ax, trials, words = prepared(ax), analysis.fitted.trials, analysis.fitted.words
    posterior = analysis.fitted.posterior.asked(confidence=confidence)
    model, allowable, bound = posterior.model, posterior.allowable(0.5), posterior.bound()
    upper, alpha = model.question.upper, model.question.as_tested.rare
    # However far off the answer lies, the tests keep a good part of the axis.
    least, most = trials.stress.min(), trials.stress.max()
    most = (
        max(group.stress for group in analysis.fitted.evidence.groups)
        if trials.from_new.any()
        else most
    )
    room = max(most / least, 1.05) ** 5
    ends = np.clip(
        [least, most, allowable, bound, model.question.required or bound], least / room, most * room
    )
    low, high = ends.min(), ends.max()
    grid = np.geomspace(
        low * (low / high) ** 0.08 * 0.999, high * (high / low) ** 0.05 * 1.001, 120
    )

    def curve(own: Posterior) -> Array:
        shares = (abs(upper - own.part_shares(x)) for x in model.log_ratio(grid))
        return np.array([own.quantile(share, _POINTS) for share in shares]).T

    band = curve(posterior.as_tested(lots=model.question.lots))
    if model.question.parts_differ:
        ax.plot(grid, curve(posterior.thin(200))[1], color=RED, label="Parts in service")
    ax.fill_between(grid, band[0], band[2], color=BLUE, alpha=0.2, linewidth=0, label="90% band")
    ax.plot(grid, band[1], color=BLUE, label="Median")
    (tested, specimens, shares), floor = _tested(analysis, posterior), alpha / 20
    shares = abs(upper - shares).round(12)
    sizes, some = 12 + 40 * specimens / specimens.max(initial=1), shares > 0
    ax.scatter(tested[some], shares[some], sizes[some], "black", label="Tested", zorder=3)
    if not some.all():
        at, label = tested[~some], f"All {words.failed}" if upper else f"No {words.failure}"
        ax.plot(at, np.full(len(at), 1.3 * floor), "v", color="black", mfc="white", label=label)
    ax.axhline(alpha, color=GREY, linewidth=0.8)
    ax.plot(allowable, alpha, "D", color=RED, label=f"{percent(model.question.alpha, 6)} point")
    label = (
        f"{percent(confidence, 6)} bound{'' if grid[0] <= bound <= grid[-1] else ', off the plot'}"
    )
    ax.axvline(bound, color=RED, linestyle="--", label=label)
    if model.question.required:
        ax.axvline(model.question.required, color="black", linestyle=":", label="Required")
    stress_axis(ax, "x", analysis.fitted.evidence.stress_name, analysis.unit, grid[0], grid[-1])
    share_axis(ax, f"Share of parts that {words.survive if upper else words.fail}", floor, 1.4)
    legend(ax)
    return ax


def mark_design_value(ax: Axes, estimate: Estimate, floor: float) -> float:
    """Mark the bound at the design life, and return the stress down to which to show the plot."""
    bound = estimate.bound or 0.0
    if estimate.design_value is None:
        label, fill = unclaimed_bound(estimate), "white"
    else:
        label, fill = f"Design value, {bound_text(estimate, bound)}", RED
    ax.plot(estimate.life or 0, bound, "D", color=RED, mfc=fill, label=literal(label), zorder=4)
    return bound if estimate.design_value else max(bound, floor)


def sn_curve(analysis: Analysis, ax: Axes | None = None, *, confidence: float = 0.95) -> Axes:
    """Plot the lives, the median and alpha curves in their 90% bands, and the design value.

    Parameters
    ----------
    analysis : Analysis
        Of tests with lives, and a design `life`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.
    confidence : float
        The confidence of the design value.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
    >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
    >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
    >>> plots.sn_curve(analysis).figure.savefig("sn.png")
    """
    posterior = analysis.fitted.posterior.asked(confidence=confidence)
    question, groups = posterior.model.question, [g for g in analysis.groups if g.cycles]
    if question.life is None or not groups:
        raise InputError("Only a test with lives and a design life has an S-N curve to plot.")
    ax = prepared(ax)
    stress, cycles, failed = np.array([(g.stress, g.cycles, g.failures > 0) for g in groups]).T
    lives = np.geomspace(
        min(cycles.min(), question.life) / 1.5, max(cycles.max(), question.life) * 1.5, 30
    )
    for asked, colour, label in (
        (posterior.as_tested(alpha=0.5), BLUE, "Median"),
        (posterior, RED, f"{percent(question.alpha, 6)} fail"),
    ):
        strengths = Curves(asked).strength(lives[:, None])
        low, middle, high = np.transpose([asked.quantile(draws, _POINTS) for draws in strengths])
        ax.fill_between(lives, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(lives, middle, color=colour, label=label)
    for chosen, marker, fill, label in (
        (failed > 0, "o", "black", "Failed"),
        (failed == 0, ">", "white", "Ran out"),
    ):
        if chosen.any():
            ax.plot(
                cycles[chosen], stress[chosen], marker, color="black", mfc=fill, ms=4, label=label
            )
    estimate = analysis.estimate(confidence=confidence)
    least = min(stress.min(), mark_design_value(ax, estimate, stress.min() / 4))
    life_axis(ax, f"Life ({estimate.life_unit})", lives[0], lives[-1])
    if question.required:
        ax.plot(question.life, question.required, "x", color="black", ms=9, label="Required")
        least = min(least, question.required)
    most = max(stress.max(), estimate.design_value or 0, question.required or 0, 1.1 * least)
    stress_axis(ax, "y", analysis.fitted.evidence.stress_name, analysis.unit, least, most, log=True)
    legend(ax)
    return ax


def readings(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Plot each tested part's reading against its stress, with the fitted curves of strength.

    Parameters
    ----------
    analysis : Analysis
        Of tests with a `survey`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Campaign
    >>> hardness = {f"P{n}": 300 + n / 10 for n in range(400)}
    >>> campaign = Campaign(380, survey=hardness, weak="low", total=20, engine="fast")
    >>> group = campaign.record(failed=campaign.recommend().parts[:1])
    >>> plots.readings(campaign.analysis).figure.savefig("readings.png")
    """
    posterior, trials = analysis.fitted.posterior.thin(256), analysis.fitted.trials
    survey, trials = posterior.model.batches.survey, trials[trials.marked]
    if survey is None:
        raise InputError("Only a test with a survey has readings to plot.")
    ax, ranks = prepared(ax), special.ndtr(np.linspace(-3.3, 2.5, 30))
    marks = np.unique(survey.at_rank(ranks))
    marks = marks[marks > posterior.model.batches.least_mark]
    shown = [_allowable_line(analysis, ax), *trials.stress]
    for share, style in ((0.9, ":"), (0.5, "-"), (0.1, "-.")):
        curve = [posterior.predictive_stress(share, mark) for mark in marks]
        ax.plot(marks, curve, style, color=BLUE, label=f"{share:.0%} fail")
        shown += [min(curve), float(np.median(curve)) if share <= 0.5 else min(curve)]
    if trials.from_new.any() and not posterior.model.question.life:
        trials = Trials.of(group for group in analysis.groups if group.reading is not None)
        shown += trials.stress.tolist()
    for counts, marker, fill, label in (
        (trials.runouts, "o", "none", "Ran out"),
        (trials.failures, "x", "black", "Failed"),
    ):
        some = trials[counts > 0]
        ax.plot(some.marks, some.stress, marker, color="black", mfc=fill, ms=5, label=label)
    stress_axis(
        ax, "y", analysis.fitted.evidence.stress_name, analysis.unit, min(shown), max(shown)
    )
    name = survey.name or posterior.model.batches.heading
    label, every = f"{name}; {survey.weak} is weak", np.r_[marks, trials.marks]
    if every.min() > 0 and every.max() > 15 * every.min():
        stress_axis(ax, "x", label, "", every.min(), every.max())
    ax.set_xlabel(literal(label))
    legend(ax)
    return ax


def narrowing(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Plot the estimate and its 90% interval after each stage.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Campaign
    >>> campaign = Campaign(380, unit="MPa", engine="fast")
    >>> for failures in (13, 11):
    ...     step = campaign.recommend()
    ...     group = campaign.record(failures, specimens=50)
    >>> plots.narrowing(campaign.analysis).figure.savefig("stages.png")
    """
    ax, stages = prepared(ax), np.arange(1, analysis.fitted.stage_number() + 1)
    low, median, high = np.array(
        [analysis.fitted.posterior_after(n).allowable(_POINTS) for n in stages.tolist()]
    ).T
    ax.errorbar(stages, median, [median - low, high - median], fmt="o", color=BLUE, capsize=4)
    # The first stage's interval is mostly the prior's, and would flatten all the others.
    bottom = max(low.min(), low[min(1, len(low) - 1) :].min() * (low[-1] / high[-1]))
    bottom = min(bottom, median.min() * (median.min() / high.max()) ** 0.2)
    for stage in stages[low < bottom]:
        text = f"   down to {amount_down(low[stage - 1], digits=3)}"
        ax.text(stage, 0.02, text, transform=ax.get_xaxis_transform(), size=8)
    stress_axis(ax, "y", "Estimate and 90% interval", analysis.unit, bottom, high.max())
    ax.set(xlabel="After stage", xlim=(0.5, len(stages) + 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax


def prior_posterior(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Plot how sure one is, before and after the tests, that each stress is allowable.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> plots.prior_posterior(analysis).figure.savefig("prior.png")
    """
    ax, sure = prepared(ax), np.linspace(0.005, 0.995, 199)
    before, after = (
        analysis.fitted.posterior_after(stages).allowable(1 - sure)
        for stages in (0, len(analysis.fitted.stages))
    )
    model = analysis.fitted.model
    sure = 1 - sure if model.question.safe_side > 0 else sure
    ax.plot(before, sure, color=GREY, linestyle="--", label="Prior")
    ax.plot(after, sure, color=BLUE, label="Posterior")
    low, high = min(before[130], after[189]), max(before[1], after[0])
    high = min(high, max(before[68], after[9])) if model.question.safe_side > 0 else high
    share = percent(model.question.alpha, 6)
    side = "least" if model.question.upper else "most"
    stress_axis(
        ax,
        "x",
        analysis.fitted.evidence.stress_name,
        analysis.unit,
        max(low, min(after[99], high / 1000)),
        high,
    )
    ax.set(
        ylabel=f"Probability that at {side} {share} {analysis.fitted.words.fail}",
        ylim=(0, 1.02),
    )
    legend(ax)
    return ax


def predictive_check(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Plot each group's share of failures against the 90% range that the fitted model predicts.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> plots.predictive_check(analysis).figure.savefig("check.png")
    """
    ax = prepared(ax)
    found = checks.check_groups(analysis.fitted.posterior, analysis.fitted.counts)
    rows = np.array([(c.failures, *c.expected_range, c.specimens) for c in found], dtype=float)
    (seen, low, high), order = (rows[:, :3] / rows[:, 3:]).T, np.arange(len(found))
    ax.bar(
        order, high - low, 0.5, low, color=BLUE, alpha=0.3, edgecolor=BLUE, label="Predicted, 90%"
    )
    ax.plot(order, seen, "o", color="black", markersize=4, label="Seen")
    shown = order[:: len(order) // 14 + 1]
    ax.set_xticks(shown, [amount(found[i].stress or 0) for i in shown], rotation=45)
    ax.set_xlabel(
        literal(heading(f"Each group's {analysis.fitted.evidence.stress_name}", analysis.unit))
    )
    life = analysis.fitted.counts.cycles.max() * analysis.fitted.model.life_factor
    by_then = f"\nby {life_text(life)}" if analysis.fitted.question.life else ""
    ax.set(
        ylabel=f"Share of the group that {analysis.fitted.words.failed}{by_then}",
        ylim=(-0.03, min(1.3 * max(*high, *seen) + 0.05, 1.03)),
    )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))
    legend(ax)
    return ax


def sampler(analysis: Analysis, kind: str = "trace") -> Any:
    """Draw one of ArviZ's plots of the draws, under either ArviZ generation.

    Parameters
    ----------
    analysis : Analysis
        What `fit` returned, or a campaign's `analysis`.
    kind : {"trace", "rank", "pair"}
        Which plot.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> from bayes_split.reporting import plots
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> plots.sampler(analysis, "rank").savefig("ranks.png")
    """
    from bayes_split.analysis.for_pymc import all_groups
    from bayes_split.inference.sampling.compat import sampler_figure

    names = ["allowable_stress", *analysis.fitted.model.family_names]
    kind = one_of("plot", kind, ("trace", "rank", "pair"))
    return sampler_figure(kind, all_groups(analysis.fitted), names)
