"""The lots side by side, and what rejecting the worst-looking parts would gain."""

from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.part_findings import bounds_by_rejection, rule
from bayes_split.core.answer import Listing
from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import amount_down, heading, percent
from bayes_split.reporting.page import Picture, picture
from bayes_split.reporting.side_by_side import side_by_side_plot
from bayes_split.reporting.style import BLUE, GREY, legend, literal, prepared

Gains = list[tuple[float, float, float]]


def lot_plot(estimate: Estimate, ax: Axes) -> Axes:
    """Plot each lot's median and alpha point, above those of lots to come."""
    each = {
        own["lot"]: replace(estimate, **{k: own[k] for k in ("median", "stress", "interval")})
        for own in estimate.by_lot
    }
    return side_by_side_plot({**each, "Lots to come": estimate}, ax, "Lot")


def _gain_plot(gains: Gains, ax: Axes, label: str) -> Axes:
    ax, (shares, bounds, cautious) = prepared(ax), zip(*gains)
    ax.plot(shares, bounds, "o-", color=BLUE, label="Bound")
    ax.plot(shares, cautious, "o--", color=GREY, mfc="white", label="Cautious bound")
    ax.set(xlabel="Worst-looking share that is rejected", ylabel=literal(label))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    legend(ax)
    return ax


def inspection(analysis: Analysis, confidence: float) -> tuple[list[Listing], list[Picture]]:
    """Return the bound against the share rejected, if the parts were screened."""
    posterior = analysis._posterior().asked(confidence=confidence)
    survey = posterior.model.batches.survey
    if survey is None or not (gains := bounds_by_rejection(posterior, analysis._trials)):
        return [], []
    rows = [
        [percent(share, 2), rule(survey, share) if share else ""]
        + [amount_down(bound, digits=3) for bound in bounds]
        for share, *bounds in gains
    ]
    header = [heading(name, analysis.unit) for name in ("Bound", "Cautious bound")]
    listing = Listing(
        "What inspection would gain",
        ["Rejected", heading(survey.name or "reading"), *header],
        rows,
        "Production must take the same reading, in the same way, on every part.",
    )
    label = heading(analysis._quantity, analysis.unit)
    return [listing], [
        picture(_gain_plot, gains, "The bound for the parts that pass.", label=label)
    ]
