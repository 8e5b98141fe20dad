"""The words of an all-fire or no-fire test, in which a failure is a shot that fired."""

import re
from dataclasses import replace

from bayes_split.core.answer import Answer, Listing
from bayes_split.core.messages import message

_WORDS = {
    "fail": "fire",
    "fails": "fires",
    "failed": "fired",
    "failure": "fire",
    "failures": "fires",
    "respond": "fire",
    "ran out": "did not fire",
    "run-out": "no-fire",
    "run-outs": "no-fires",
    "survive": "do not fire",
    "specimen": "shot",
    "specimens": "shots",
    "ordinary specimen": "shot",
    "ordinary specimens": "shots",
    "stress": "level",
    "stresses": "levels",
    "strength": "threshold",
    "design to": "keep to",
}
#: A user's own text and the names of settings are passed over.
_NOT_OURS = r"\0[^\0]*\0[^\0]*\0|(?<!\w)'[^']*'|“[^”]*”|Reason: .*"
_WORD = re.compile(rf"{_NOT_OURS}|(?<![\w-])({'|'.join(_WORDS)})(?![\w-])", re.IGNORECASE)
#: The columns of a table that hold a user's own text.
_USERS_COLUMNS = ("Specimen", "Lot", "Note", "Changed", "From", "Part", "Tested")


def _word(found: re.Match[str]) -> str:
    if not found[1]:
        return found[0]
    word = _WORDS[found[1].lower()]
    return word.capitalize() if found[1][0].isupper() else word


def fired(text: str) -> str:
    """Return one of our sentences in those words."""
    sentence = message(text)
    return type(sentence)(_WORD.sub(_word, sentence.template))


def fired_listing(listing: Listing) -> Listing:
    is_ours = [name not in _USERS_COLUMNS for name in listing.header]
    return replace(
        listing,
        title=fired(listing.title),
        header=list(map(fired, listing.header)),
        rows=[[fired(c) if ours else c for c, ours in zip(row, is_ours)] for row in listing.rows],
        note=fired(listing.note),
    )


def fired_answer(answer: Answer) -> Answer:
    sentences = ("assumptions", "notes", "warnings", "remedies", "then")
    return replace(
        answer,
        verdict=fired(answer.verdict),
        table=fired_listing(answer.table),
        **{name: list(map(fired, getattr(answer, name))) for name in sentences},  # type: ignore[arg-type]
    )
