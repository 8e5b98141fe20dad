"""What a budget buys, in words."""

from bayes_split.app.subjects.base import Values
from bayes_split.core.answer import Listing
from bayes_split.core.wording import percent
from bayes_split.studies.planning import MOST_SPECIMENS, Outlook, Plan

DESIGN_NAMES = {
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


def _chances(found: Plan, asked: Values, title: str) -> Listing:
    rows = [
        [
            DESIGN_NAMES[outlook.design],
            str(outlook.specimens),
            f"{outlook.chance_shown:.0%}",
            f"{outlook.specimens_used:.0f}",
        ]
        for outlook in found.outlooks
    ]
    note = (
        f"This is for a requirement of {asked['required']:g}, if the median strength is "
        f"{asked['strength']:g}. A campaign ends once it is decided."
    )
    header = ["Design", "Budget", "Chance of showing it", "Specimens used, on average"]
    return Listing(title, header, rows, note + _priors(asked))


def _priors(asked: Values) -> str:
    return f" The priors are those for {asked['material']}." if "material" in asked else ""


def plan_text(found: Plan, asked: Values) -> list[Listing | str]:
    """Return a table and any sentences. `asked` holds the arguments of `plan`."""
    rows = [
        [
            *(DESIGN_NAMES[outlook.design], str(outlook.specimens)),
            *(percent(outlook.precision, 2), percent(outlook.rmse, 2), f"{outlook.safe:.0%}"),
        ]
        for outlook in found.outlooks
    ]
    title = (
        f"On {asked['law']} strengths with a scatter of {percent(asked['scatter'])}, "
        f"over {asked['replicates']} campaigns"
    )
    if "required" in asked:
        return [_chances(found, asked, title)]
    header = ["Design", "Specimens", "Precision", "Typical error", "Bound was safe"]
    note = "Precision is how far the 95% lower bound lies below the estimate, on average."
    note += _priors(asked)
    lines = (
        f"For a precision of {percent(asked['precision'])}, {design} needs "
        f"{_needs(design, outlook)}."
        for design, outlook in found.smallest.items()
    )
    return [Listing(title, header, rows, note), *lines]
