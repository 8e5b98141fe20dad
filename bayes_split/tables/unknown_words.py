"""The alarm on a word or a figure, over results that are used, that no reader has understood.

It may be a factor, or say that the column holds something else. Idle columns are let be.
"""

import re

from bayes_split.core.alarms import Alarm, Code
from bayes_split.tables import vocabulary
from bayes_split.tables.heading_parts import LINKS, OF_ANY_LOAD, take_apart
from bayes_split.tables.life_units import life_factor, multiple_and_rest
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import BRACKET, UNITS, tokens_of, words

_OF_ANY = LINKS | words(
    "to per no nr num number nb test tests tested specimen raw data observed recorded actual "
    "final total column col zum zur au"
)
_OF_LOADS = OF_ANY_LOAD | words(
    "step initial final first last drop impact striking charge peak tension compression "
    "compressive flexural flexure rotating ultimate uts ucs yield proof breaking break burst "
    "breakdown dielectric true elastic plastic remote far field surface outer fibre fiber web "
    "flange weld toe plate bolt ply laminate short beam interlaminar open hole bearing bond peel "
    "lap pull out modulus rupture normalised normalized corrected effective constant fully "
    "reversed limit endurance half semi double twice delta δ a r p pk pp ptp pkpk minus valley "
    "min largest highest zugfestigkeit biegefestigkeit traction"
)
_OF_LIVES = words(
    "n f i r fatigue load stress endurance endured completed accumulated reached run stop stopped "
    "end or until crack initiation separation count counts counter time hours hour h hrs hr "
    "minutes min seconds s revolutions revs rev flights blocks bis vie schwingspielen "
    "bruchschwingspielzahl"
)
_OF_COUNTS = words("n k r x out level group each size")
#: Such as "at 20 °C" or "10 Hz": a condition of the test, and no factor.
_A_CONDITION = re.compile(
    r"[-+]?\d[\d.,]* ?(?:° ?[CF]?|℃|deg ?[CF]?|k?Hz|mm|%)|\b(?:Kt|[Ss]eries|[Ll]ot) ?=? ?\d[\d.,]*"
)
_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log[ _]?(?:10|e|2)?|lg|ln)")
_FACTOR = re.compile(r"[x×*/].*|10(?:\^.*|0*)|1[eE].*|0[.,]0*1")


def _unknown_in(table: Table, purpose: str, column: int) -> list[str]:
    heading, is_a_load = table.headings[column], purpose in ("stress", "strength")
    text = _A_CONDITION.sub(" ", table.names[column])
    if heading.unit and heading.unit not in table.names[column]:  # from a row of units
        text += f" ({heading.unit})"
    if heading.base is not None:
        text = _LOGARITHM.sub(" ", text)
    if purpose == "cycles":
        text = multiple_and_rest(re.sub(r"(?i)\b2 ?[*x×·]? ?(?=n)", "", text))[1]
    parts = take_apart(text, has_a_unit=is_a_load)
    known = _OF_ANY | vocabulary.KNOWN_WORDS
    known |= _OF_LOADS | UNITS if is_a_load else _OF_LIVES if purpose == "cycles" else _OF_COUNTS
    words_read = parts.words if column not in table.named else parts.aside
    is_only_a_unit = any(len(tokens_of(inner)) == 1 for inner in BRACKET.findall(text))
    if is_a_load and is_only_a_unit and not parts.unit and life_factor(heading.unit) == 1:
        known |= set(tokens_of(heading.unit))  # the answer is in that unit, whatever it is
    unknown = [word for word in words_read if word not in known]
    if purpose == "cycles":  # any other figure tells where the tests were stopped
        return unknown + [figure for figure in parts.figures if re.match("[x×*/]", figure)]
    return unknown + [f for f in parts.figures if _FACTOR.fullmatch(f) and not _is_a_half(f)]


def _is_a_half(figure: str) -> bool:
    """As in Δσ/2, whose measure is then asked for."""
    return figure.replace(" ", "") == "/2"


def warn_of_unknown_words(table: Table) -> None:
    purposes = ["stress", "strength", "cycles", "specimens"]
    if "specimens" in table.used:  # the outcomes are then counts too
        purposes += ["outcome", "failures", "runouts"]
    for purpose in purposes:
        column = table.used.get(purpose)
        if column is not None and (unknown := _unknown_in(table, purpose, column)):
            table.warn(
                Alarm(
                    Code.UNKNOWN_HEADING,
                    f"{' '.join(unknown)!r} over {table.names[column]!r} is not understood, and "
                    "the numbers are taken as they stand. If it changes what they mean, convert "
                    "them and mend the heading.",
                )
            )
