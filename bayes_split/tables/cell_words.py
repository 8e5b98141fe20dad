"""The words and marks that labs write in a cell: outcomes, flags, gaps and cancellations."""

import re

from bayes_split.tables import vocabulary as v
from bayes_split.tables.numbers import Cell
from bayes_split.tables.vocabulary import fold, tokens_of, words

#: These judge the specimen: beside "fired", it is the dud that failed.
_BAD = v.FAILED | words("f nok ko defaillant defaillante")
_GOOD = v.PASSED | words("p ok")
_RESPONDED = _BAD | v.BROKE | v.HARMED | v.WORKED
_RESPONDED |= words("x b break ruptured death complete completepenetration bd response")
_DID_NOT = _GOOD | v.LASTED | v.UNHARMED | v.DID_NOT_WORK
_DID_NOT |= words(
    "o ro nr dl d s survive survivor intacte censored right rightcensored partial "
    "partialpenetration stopped held ws lived"
)
_YES = words("1 true yes y vrai oui wahr ja j + positive pos")
_NO = words("0 false no n faux non falsch nein negative neg")
TICKS = words("x ✓ ✔ ☑ √ × ✗ ✘ * • → -> > y yes j ja oui +")

_VOID = words(
    "void voided invalid invalidated excluded exclude discarded discard scrapped disregard ignore "
    "ignored cancelled canceled aborted notest notvalid donotuse dontuse nottobeused ungultig "
    "verworfen annule annulee invalide nonvalide exclu exclue"
)
_VALID = words("valid validity include included use used keep accepted counted gultig valide")
#: A value that exists but is not known. Where a blank means "ordinary", these do not.
UNKNOWN = words("? tbd pending running encours lauft offen") | _VOID
#: These say that nothing happened, or that nothing is known yet.
DASHES = words("- -- – — none")
EMPTY = words("na n/a nan null") | {""}


def plain(cell: Cell) -> str:
    return fold(str(cell)).replace(" ", "")


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that there is no value."""
    if not isinstance(cell, str):
        return False
    return not cell or (word := plain(cell)) in UNKNOWN or word in DASHES or word in EMPTY


def outcome_word(text: str) -> bool | None:
    """Return True for a word for failure or response, False for its opposite, else None."""
    tokens = tokens_of(text)
    if len(tokens) > 1 and tokens[-1] in _RESPONDED:
        denied = tokens[0] in v.NEGATIONS or tokens[:-1] in (["did", "not"], ["failed", "to"])
        if denied:
            return False
    word = "".join(tokens) if not re.search(r"[\d?]", text) else ""
    return True if word in _RESPONDED else False if word in _DID_NOT else None


def is_verdict(text: str) -> bool:
    """Whether a word says that the specimen did well or badly, and not what it did."""
    return "".join(tokens_of(text)) in _BAD | _GOOD


def is_working(text: str) -> bool:
    """Whether a word belongs to a test in which the specimen is meant to respond."""
    return not (v.WORKED | v.DID_NOT_WORK).isdisjoint(tokens_of(text))


def yes_or_no(text: str) -> bool | None:
    word = re.sub("[.,]0*$", "", fold(text))
    return True if word in _YES else False if word in _NO else None


def cancels(text: str) -> bool:
    """Whether a remark cancels its row. Inside a sentence, a void may be a pore."""
    tokens = tokens_of(text)
    runs = {"".join(tokens[i : i + n]) for n in (1, 2, 3, 4) for i in range(len(tokens))}
    return bool(runs & _VOID - {"void"}) or bool(
        re.match(r"\W*(test )?void\s*($|\W\s|[:,;(-])", fold(text))
    )


def says_retest(cell: Cell) -> bool:
    return bool(re.search(r"\b(re-?test|re-?run|nachpruf|hochgesetzt|reessai)", fold(str(cell))))


def cancelling_answer(heading: str) -> bool | None:
    """Return the answer that cancels a row: no under "valid", yes under "excluded"."""
    tokens = set(tokens_of(heading)) - words("test result data point row is in from fit analysis")
    if len(tokens) != 1:
        return None
    return False if tokens <= _VALID else True if tokens <= _VOID | {"outlier", "omit"} else None
