"""The answers for several batches in one plot, and in one report."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.sn_curves import Curves
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.details import labelled
from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import percent
from bayes_split.reporting.page import Report, picture
from bayes_split.reporting.record import Record, pooled_listing
from bayes_split.reporting.style import (
    BLUE,
    COLOURS,
    MARKERS,
    RED,
    legend,
    life_axis,
    literal,
    prepared,
    stress_axis,
)


def side_by_side_plot(estimates: Mapping[str, Estimate], ax: Axes, name: str) -> Axes:
    """Plot each batch's median and its alpha point, with their intervals."""
    ax, first, shown = prepared(ax), next(iter(estimates.values())), []
    for place, estimate in enumerate(estimates.values()):
        point = (estimate.stress, *(estimate.interval or (estimate.stress, estimate.stress)))
        for points, shift, colour, marker, label in (
            (estimate.median, -0.12, BLUE, "o", "Median"),
            (point, 0.12, RED, "D", f"{percent(estimate.alpha, 6)} {estimate.words.fail}"),
        ):
            if points and points[0] > 0:
                middle, low, high = points
                ends = [max(low, middle / 30), min(high, middle * 30)]
                ax.plot(ends, [place + shift] * 2, color=colour)
                ax.plot(middle, place + shift, marker, color=colour, label=None if place else label)
                shown += ends
    if first.required:
        ax.axvline(first.required, color="black", linestyle=":", label="Required")
        shown.append(first.required)
    label = f"{first.words.quantity(first.quantity)}, with {percent(first.level, 6)} intervals"
    stress_axis(ax, "x", label, first.unit, min(shown or [1]), max(shown or [1]))
    ax.set_yticks(range(len(estimates)), map(literal, estimates))
    ax.set(ylim=(len(estimates) - 0.5, -0.5), ylabel=literal(name))
    legend(ax)
    return ax


def curves_plot(analyses: Mapping[str, Analysis], ax: Axes) -> Axes:
    """Plot each batch's lives, and its median S-N curve in a 90% band. Run-outs are hollow."""
    ax, tests = prepared(ax), {}
    for label, analysis in analyses.items():
        in_a_unit = analysis.fitted.model.life_factor
        timed = (group for group in analysis.groups if group.cycles)
        tests[label] = np.array(
            [(g.stress, (g.cycles or 0) * in_a_unit, g.failures) for g in timed]
        )
    stresses, lives, _ = np.vstack(list(tests.values())).T
    grid = np.geomspace(lives.min() / 1.5, lives.max() * 1.5, 30)
    styles = zip(itertools.cycle(COLOURS), itertools.cycle(MARKERS))
    for (label, analysis), (colour, marker) in zip(analyses.items(), styles):
        median = analysis.fitted.posterior.as_tested(alpha=0.5)
        draws = Curves(median).strength(grid[:, None] / analysis.fitted.model.life_factor)
        low, middle, high = np.transpose([median.quantile(row, [0.05, 0.5, 0.95]) for row in draws])
        ax.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(grid, middle, color=colour)
        stress, cycles, failures = tests[label].T
        failed = failures > 0
        # Matplotlib leaves out a label that starts with an underscore.
        ax.plot(
            cycles[failed], stress[failed], marker, color=colour, ms=4, label=literal(f" {label}")
        )
        ax.plot(cycles[~failed], stress[~failed], marker, color=colour, mfc="white", ms=4)
    first = next(iter(analyses.values()))
    life_axis(ax, "Life (cycles); run-outs are hollow", grid[0], grid[-1])
    low, high = stresses.min() / 1.1, stresses.max() * 1.1
    stress_axis(ax, "y", first.fitted.evidence.stress_name, first.unit, low, high, log=True)
    legend(ax, columns=4)
    return ax


def _merged(each: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """Return each fact once if all the batches have the same, and else after each one's name."""
    merged = {}
    for fact in dict.fromkeys(fact for facts in each.values() for fact in facts):
        texts = {name: facts.get(fact) for name, facts in each.items()}
        if len(set(texts.values())) == 1 and fact != "Results":
            merged[fact] = next(iter(each.values()))[fact]
        else:
            merged[fact] = "\n".join(f"{name}: {text}" for name, text in texts.items() if text)
    return merged


def joined_report(
    title: str, answer: Answer, name: str, by_label: Mapping[str, Report], plot: Callable[..., Axes]
) -> Report:
    """Return one report from those of several batches, which differ in what is called `name`."""
    reports = {f"{name} {label}".strip(): report for label, report in by_label.items()}

    def named(part: Callable[[Report], list[Listing]]) -> list[Listing]:
        return [
            replace(listing, title=f"{batch}: {listing.title}")
            for batch, report in reports.items()
            for listing in part(report)
        ]

    def merged(part: Callable[[Report], Mapping[str, str]]) -> dict[str, str]:
        return _merged({batch: part(report) for batch, report in reports.items()})

    specimens = {label: report.record.listings[0] for label, report in by_label.items()}
    listings = [pooled_listing(name or "Batch", specimens), *named(lambda r: r.record.listings[1:])]
    assumptions = (text for report in reports.values() for text in report.assumptions)
    return Report(
        title=title,
        answer=answer,
        record=Record(
            listings,
            merged(lambda report: labelled(report.record.details) | report.record.facts),
            sources=merged(lambda report: report.record.sources),
        ),
        pictures=[picture(plot, None, "The batches, on shared axes.", is_main=True)],
        results=[],
        settings=merged(lambda report: report.settings),
        assumptions=list(dict.fromkeys(assumptions)),
        checks=[*named(lambda report: report.results), *named(lambda report: report.checks)],
        stamps={
            f"{batch}: {stamp}": text
            for batch, report in reports.items()
            for stamp, text in report.stamps.items()
        },
    )
