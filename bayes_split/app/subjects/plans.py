"""What a budget buys, in words."""

from bayes_split.app.subjects.base import Values
from bayes_split.core.answer import Listing
from bayes_split.core.wording import percent
from bayes_split.studies.planning import MOST_SPECIMENS, Outlook, Plan

_NAMES = {
    "splitting": "splitting, with exact cuts",
    "direct": "direct, on ordinary specimens",
    "screened": "screened parts",
    "measured": "measured strengths",
    "lives": "direct, with lives",
}


def _needs(design: str, outlook: Outlook | None) -> str:
    if outlook:
        return f"about {outlook.specimens} specimens"
    if design == "screened":
        return f"over {MOST_SPECIMENS} specimens, or all that the survey has"
    return f"over {MOST_SPECIMENS} specimens"


def plan_text(found: Plan, asked: Values) -> list[Listing | str]:
    """Return a table and any sentences. `asked` holds the arguments of `plan`."""
    rows = [
        [
            *(_NAMES[outlook.design], str(outlook.specimens)),
            *(percent(outlook.precision, 2), percent(outlook.rmse, 2), f"{outlook.safe:.0%}"),
        ]
        for outlook in found.outlooks
    ]
    title = (
        f"On {asked['law']} strengths with a scatter of {percent(asked['scatter'])}, "
        f"over {asked['replicates']} campaigns"
    )
    header = ["Design", "Specimens", "Precision", "Typical error", "Bound was safe"]
    note = "Precision is how far the 95% lower bound lies below the estimate, on average."
    if "material" in asked:
        note += f" The priors are those for {asked['material']}."
    lines = (
        f"For a precision of {percent(asked['precision'])}, {design} needs "
        f"{_needs(design, outlook)}."
        for design, outlook in found.smallest.items()
    )
    return [Listing(title, header, rows, note), *lines]
