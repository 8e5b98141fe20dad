"""The English, French and German words that labs use for columns and outcomes."""

import re
import unicodedata
from dataclasses import dataclass


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _words(
    "pa kpa mpa gpa psi ksi bar n kn dan lbf kip nm n/mm2 n/mm² n/mm^2 m mm um µm cm % g"
)

#: Checked in order: the first role with a word in a heading takes the column.
_ROLES = {
    "weakened_to": _words("weakened weakening cut cutoff affaibli affaiblie affaiblis geschwacht"),
    "flaw": _words(
        "flaw defect diameter notch defaut diametre defekt fehlergrosse defektgrosse durchmesser"
    ),
    "note": _words(
        "note notes comment comments remark remarks commentaire remarque bemerkung kommentar"
    ),
    "other": _words(
        "ratio rate mode location origin type date time frequency hz temperature rapport lieu "
        "frequence ort datum frequenz verhaltnis spannungsverhaltnis bruchort bruchart stage phase"
    ),
    "cycles": _words(
        "cycles cycle kilocycles kcycles megacycles life lifetime nf duree vie lastwechsel zyklen "
        "schwingspiele schwingspielzahl lastspiele lastspielzahl lebensdauer bruchlastspielzahl"
    ),
    "strength": _words("strength strengths resistance festigkeit bruchfestigkeit mor"),
    "stress": _words(
        "stress stresses pstress load loads level force amplitude strain height dose pressure "
        "stimulus sigma contrainte contraintes charge niveau effort deformation spannung last "
        "belastung kraft spannungsamplitude oberspannung laststufe lastniveau lasthorizont dehnung"
    ),
    "unclear": _words("censor censored censoring censure censuree zensiert cens"),
    "runouts": _words(
        "runout runouts survived survival survivals survivors passed pass passes intact unbroken "
        "alive suspended survie survies survivants durchlaufer durchlaeufer uberlebt"
    ),
    "failures": _words(
        "failed fail fails failure failures fracture fractured fractures broken broke breaks "
        "response responses toxicity event rupture ruptures rompu rompue rompus rompues casse "
        "cassee echec echecs defaillance defaillances bruch bruche brueche gebrochen ausfall "
        "ausfalle ausfaelle ausgefallen versagen dead died deaths killed fired fires cracked"
    ),
    "outcome": _words("outcome result results status state resultat etat statut ergebnis befund"),
    "id": _words(
        "id specimen sample coupon serial part piece eprouvette echantillon probe "
        "probennummer teil bauteil"
    ),
    "specimens": _words(
        "specimens samples tested tests trials total eprouvettes essais testees proben pruflinge "
        "probenzahl probenanzahl versuche gepruft exposed subjects shots"
    ),
    "count": _words("count quantity qty nombre effectif anzahl haufigkeit"),
}
#: Headings that mean something only alone, and when no better column does.
_ALONE = {
    "s": "stress",
    "sa": "stress",
    "smax": "stress",
    "σ": "stress",
    "σa": "stress",
    "σmax": "stress",
    "δσ": "stress",
    "fa": "stress",
    "fmax": "stress",
    "n": "n",
    "k": "failures",
    "size": "flaw",
    "taille": "flaw",
    "grosse": "flaw",
}
_NEGATIONS = _words("no not non kein keine nicht ohne sans pas")
_COUNTING = _words("number num nb nombre anzahl n")

_FAILED = _ROLES["failures"] - _words("response responses event toxicity") | _words(
    "x f b break cracked ruptured defaillant defaillante nok ko"
)
_SURVIVED = _ROLES["runouts"] | _words(
    "o ro r/o nr dl d s p ok survive survivor intacte censored right rightcensored"
)
_YES = _words("1 true yes y vrai oui wahr ja j")
_NO = _words("0 false no n faux non falsch nein")
#: A value that exists but is not known. Where a blank means "ordinary", these do not.
UNKNOWN = _words("? tbd pending running encours lauft offen")
UNFINISHED = UNKNOWN | _words("- -- – — na n/a nan none null")
TOTALS = _words("total totals sum mean average somme moyenne summe gesamt mittelwert")


#: A stress with one of these in its heading is not the one that was varied, or only labels it.
_SIDE_STRESS = _words(
    "mean average min minimum static residual yield ultimate tensile preload pre initial moyenne "
    "moyen minimale statique mittlere statische"
)
_INDEX = _words("level niveau laststufe lastniveau lasthorizont step index no nr number code")
_CONDITIONS = _words(
    "ratio rapport verhaltnis spannungsverhaltnis lastverhaltnis temperature temp temperatur "
    "pruftemperatur batch lot heat melt coulee los schmelze material materials materiau matiere "
    "werkstoff alloy alliage legierung environment environnement milieu medium orientation finish "
    "treatment traitement coating supplier series serie"
)


def fold(text: str) -> str:
    """Return text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _tokens(text: str) -> list[str]:
    spaced = fold(re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text))
    return re.findall(r"[^\W\d_]+", re.sub(r"r[ua]n[\W_]*(?=out)", "run", spaced))


@dataclass(frozen=True)
class Heading:
    """What a column's heading says. `weak` marks a role read from a single letter or a unit."""

    role: str | None
    unit: str = ""
    weak: bool = False


def read_heading(text: str) -> Heading:
    """Return the role and the unit in a heading such as "Contrainte (MPa)" or "load_kN"."""
    bracket = re.search(r"[(\[（［]([^)\]）］]*)[)\]）］]", text)
    name = text.replace(bracket[0], " ") if bracket else text
    unit = bracket[1].strip() if bracket else ""
    parts = re.split(r"[ _,]+|(?<!N)/", name.strip())
    if not unit and parts[-1].lower() in UNITS and (len(parts) > 1 or len(parts[0]) > 2):
        name, unit = " ".join(parts[:-1]), parts[-1]
    tokens = _tokens(name)
    roles = [role for role, words in _ROLES.items() if not words.isdisjoint(tokens)]
    if not roles:
        role = (
            _ALONE.get("".join(tokens)) if tokens else "stress" if unit.lower() in UNITS else None
        )
        return Heading(role, unit, weak=True)
    if roles[:2] == ["runouts", "failures"] and "total" not in tokens:
        return Heading("outcome")  # "pass/fail"
    if roles[0] == "failures" and len(tokens) > 1 and tokens[0] in _NEGATIONS:
        # "No failures" may negate them or count them; "no. of failures" counts.
        counts = "of" in tokens or fold(name).startswith("no.")
        return Heading("failures" if counts else "unclear" if tokens[0] == "no" else "runouts")
    if roles[0] == "id" and "count" in roles:
        return Heading("specimens")
    if roles[0] == "specimens" and roles[-1] == "count" and tokens[0] in _COUNTING:
        return Heading("specimens")
    return Heading(roles[0], unit)


def is_side_stress(heading: str) -> bool:
    return not _SIDE_STRESS.isdisjoint(_tokens(heading))


def may_be_index(heading: str) -> bool:
    return not _INDEX.isdisjoint(_tokens(heading)) and not read_heading(heading).unit


def sets_apart(heading: str) -> bool:
    """Whether a heading names a condition of the test, such as its temperature or batch."""
    tokens = _tokens(heading)
    alone = tokens in (["r"], ["r", "value"], ["r", "wert"], ["kt"], ["charge"])
    return alone or bool(re.search("°[CF]|℃", heading)) or not _CONDITIONS.isdisjoint(tokens)


def outcome_word(text: str) -> bool | None:
    """Return True for a word for failure, False for one for run-out, None for any other."""
    tokens = _tokens(text)
    if len(tokens) > 1 and tokens[0] in _NEGATIONS and tokens[-1] in _FAILED:
        return False
    word = "".join(tokens) if not re.search(r"[\d?]", text) else ""
    return True if word in _FAILED else False if word in _SURVIVED else None


def yes_or_no(text: str) -> bool | None:
    word = re.sub("[.,]0*$", "", fold(text))
    return True if word in _YES else False if word in _NO else None


def same_unit(first: str, second: str) -> bool:
    """Whether two labels may name one unit. An empty one may name any."""
    a, b = (re.sub(r"n/mm\^?2", "mpa", fold(unit).replace(" ", "")) for unit in (first, second))
    return not a or not b or a == b
