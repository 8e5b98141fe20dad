"""The English, French and German words in which labs head their columns."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = words(
    "pa kpa mpa gpa psi ksi bar n kn dan lbf kip nm n/mm2 n/mm² n/mm^2 m mm um µm cm % g kg mg "
    "v kv mv ma m/s ft/s fps j kj mj ppm ppb mg/l mg/kg µg/l ug/l gy mil mils"
)
UNITS_OF_STRESS = words("kpa mpa gpa psi ksi kn lbf kip n/mm2 n/mm²")
#: What a test may vary, by the name that an answer gives it. The first that a heading has wins.
_QUANTITIES = {
    "strain": words("strain deformation dehnung"),
    "stress": words(
        "stress stresses pstress sigma contrainte contraintes spannung spannungsamplitude "
        "oberspannung"
    ),
    "load": words("load loads charge effort last belastung laststufe lastniveau lasthorizont"),
    "force": words("force kraft"),
    "height": words("height hauteur hohe fallhohe"),
    "dose": words("dose doses dosage dosis"),
    "pressure": words("pressure"),
    "velocity": words("velocity velocities vel vitesse geschwindigkeit"),
    "voltage": words("voltage volts"),
    "concentration": words("concentration conc konzentration"),
    "stimulus": words("stimulus"),
    "amplitude": words("amplitude"),
    "level": words("level levels niveau niveaux"),
}
#: These are often only logged beside the load. They are the load when nothing else can be.
_STIMULI = words(
    "energy current mass weight gap distance speed intensity exposure impulse field fluence torque "
    "thickness size length depth area displacement deflection power energie masse strom"
)
_FLAWS = words("flaw flaws defect defects defaut defekt fehlergrosse defektgrosse")
_WEAKENED = words("weakened weakening affaibli affaiblie affaiblis affaiblies geschwacht")
_CUTS = words("cut cuts cutoff")
BROKE = words(
    "fracture fractured fractures broken broke breaks rupture ruptures rompu rompue rompus rompues "
    "casse cassee bruch bruche brueche gebrochen dead died deaths killed cracked"
)
FAILED = words(
    "failed fail fails failure failures echec echecs defaillance defaillances ausfall ausfalle "
    "ausfaelle ausgefallen versagen"
)
PASSED = words("passed pass passes")
LASTED = words(
    "runout runouts survived survival survivals survivors intact unbroken alive suspended survie "
    "survies survivants durchlaufer durchlaeufer uberlebt"
)
#: The outcomes of ballistic, high-voltage and dose tests.
HARMED = words(
    "cp cps penetration penetrations penetrated perforation perforations perforated breakdown "
    "breakdowns flashover flashovers sparkover puncture punctured affected responded responders"
)
UNHARMED = words("pp pps withstand withstands withstood unaffected")
#: The outcomes of firing and inspection tests, where it is the response that is wanted.
WORKED = words(
    "fired fires fire go goes ignited ignition ignitions exploded explosion explosions detonated "
    "detonation detonations reacted reaction reactions functioned hit hits detected detection "
    "detections found"
)
DID_NOT_WORK = words("nogo nogos nofire dud duds misfire misfires miss misses missed undetected")

_REVERSALS = words("reversal reversals alternances lastumkehrungen halbzyklen")
#: Checked in order: the first role with a word in a heading takes the column.
_ROLES = {
    "flaw": _FLAWS | words("diameter notch diametre durchmesser"),
    "note": words(
        "note notes comment comments remark remarks commentaire remarque bemerkung kommentar"
    ),
    "other": words(
        "ratio rate mode location origin type date time frequency hz temperature rapport lieu "
        "frequence ort datum frequenz verhaltnis spannungsverhaltnis bruchort bruchart stage phase"
    ),
    "cycles": words(
        "cycles cycle kilocycles kcycles megacycles life lifetime nf duree vie lastwechsel zyklen "
        "schwingspiele schwingspielzahl lastspiele lastspielzahl lebensdauer bruchlastspielzahl"
    )
    | _REVERSALS,
    "strength": words("strength strengths resistance festigkeit bruchfestigkeit mor"),
    "stress": frozenset().union(*_QUANTITIES.values()),
    "unclear": words("censor censored censoring censure censuree zensiert cens"),
    "runouts": LASTED | PASSED,
    "failures": BROKE | FAILED | words("response responses toxicity event fired fires"),
    "outcome": words("outcome result results status state resultat etat statut ergebnis befund"),
    "id": words(
        "id specimen sample coupon serial part piece eprouvette echantillon probe "
        "probennummer teil bauteil"
    ),
    "specimens": words(
        "specimens samples tested tests trials total eprouvettes essais testees proben pruflinge "
        "probenzahl probenanzahl versuche gepruft exposed subjects shots impulses applications "
        "inspections treated animals"
    ),
    "count": words("count quantity qty nombre effectif anzahl haufigkeit"),
    "stimulus": _STIMULI,
}
#: Headings that mean something only alone, and when no better column does.
_SYMBOLS = dict.fromkeys(("s", "sa", "smax", "σ", "σa", "σmax", "δσ"), "stress")
_SYMBOLS |= {"fa": "load", "fmax": "load"}
_ALONE = dict.fromkeys(_SYMBOLS, "stress") | dict.fromkeys(("size", "taille", "grosse"), "flaw")
_ALONE |= {"n": "n", "k": "failures"}
NEGATIONS = words("no not non kein keine nicht ohne sans pas")
_COUNTING = words("number num nb nombre anzahl n")
_FILLERS = words("of no nr per de d des der in at each")
TOTALS = words("total totals sum mean average somme moyenne summe gesamt mittelwert")

#: A stress with one of these in its heading is not the one that was varied, or only labels it.
_SIDE_STRESS = words(
    "mean average min minimum static residual yield ultimate tensile preload pre initial moyenne "
    "moyen minimale statique mittlere statische exit"
)
_MEAN_STRESS = words("mean min minimum moyenne moyen minimale mittel mittlere")
_MEAN_SYMBOLS = words("sm σm smin σmin smean mittelspannung unterspannung")
_LEAST_STRESS = words("min minimum minimal minimale unterspannung unterlast valley")
_RATIOS = words("r ratio rapport spannungsverhaltnis lastverhaltnis verhaltnis")
_BESIDE_RATIOS = words("stress load force cycle value wert de charge contrainte min max")
#: The words and the symbols for each measure of a cycle.
_MEASURES = {
    "range": (
        words("range ranges etendue schwingbreite spannungsschwingbreite doppelamplitude"),
        words("sr"),
    ),
    "amplitude": (
        words("amplitude amplitudes amp ampl alternating spannungsamplitude ausschlagspannung"),
        words("sa σa sigmaa fa"),
    ),
    "peak": (
        words("peak max maximum maximal maximale oberspannung"),
        words("smax σmax sigmamax sigmax fmax pmax"),
    ),
}
_END_TO_END = re.compile(
    r"\b(?:(?:peak|pk|p|crete|spitze) (?:to |a |zu )?(?:peak|pk|p|valley|trough|crete|spitze)"
    r"|pp|ptp|pkpk|(?:double|doppelte|twice(?: the)?) ampl\w*|max minus min)\b"
)
_TWICE_THE_AMPLITUDE = re.compile(
    r"(?<![\w.,=^])2 ?[*x×·]? ?(?:(?:s|σ|sig|sigma|f|ε)[ _]?a\b|(?:stress )?ampl)"
)
_DATES = words("date datum prufdatum")
_INDEX = words("level levels niveau laststufe lastniveau lasthorizont step index no nr number code")
_LOTS = words("lot batch heat melt coulee los schmelze")
_SIZES = words(
    "thickness diameter size width length epaisseur diametre dicke blechdicke durchmesser"
)
_CONDITIONS = words(
    "ratio rapport verhaltnis spannungsverhaltnis lastverhaltnis temperature temp temperatur "
    "pruftemperatur batch lot heat melt coulee los schmelze material materials materiau matiere "
    "werkstoff alloy alliage legierung environment environnement milieu medium orientation finish "
    "treatment traitement coating supplier series serie dataset condition polarity"
)
_AFTERMATH = words("mode location origin site bruchort bruchart lieu") | BROKE | FAILED
#: Every word that gives a column a role or a measure.
KNOWN_WORDS = frozenset().union(
    *(own for role, own in _ROLES.items() if role not in ("other", "note")),
    *(own | symbols for own, symbols in _MEASURES.values()),
    _SYMBOLS,
    _COUNTING,
    _FILLERS,
    NEGATIONS,
    HARMED | UNHARMED | WORKED | DID_NOT_WORK,
)
BRACKET = re.compile(r"[(\[（［]([^)\]）］]*)[)\]）］]")
#: Such as "R = -1", with any further ratios after it.
STATED_RATIO = re.compile(
    r"(?<![^\W\d_])R\s*[=:]\s*[-+−–]?\s?[.,]?\d+(?:[.,]\d+)?"
    r"(?:\s*(?:and|or|to|und|bis|et|[/&–-]|\.\.+)\s*[-+−–]?\d+(?:[.,]\d+)?(?!\s*[\w°]))*"
)
_LOGARITHM = re.compile(
    r"(?<![a-z])(?:log[ _]?(10|e|2)(?![a-z\d])|(log|lg|ln)(?![a-z])|log(?=[a-z]))"
)
_BASES = {"10": 10.0, "lg": 10.0, "e": math.e, "ln": math.e, "2": 2.0}


def fold(text: str) -> str:
    """Return text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens_of(text: str) -> list[str]:
    spaced = fold(re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text))
    # A count's n may be written against its word, as in "nfail".
    spaced = re.sub(r"\b(?:n|num|nb)(sample|specimen|test|trial)s?\b", r"n \1s", spaced)
    spaced = re.sub(r"\b(?:n|num|nb)(fail|failed|failures?|runouts?)\b", r"n \1", spaced)
    spaced = re.sub(r"\bno[-_ ]*(?=gos?\b|fire\b)", "no", spaced)
    return re.findall(r"[^\W\d_]+", re.sub(r"r[ua]n[\W_]*(?=out)", "run", spaced))


@dataclass(frozen=True)
class Heading:
    """What a column's heading says."""

    role: str | None
    unit: str = ""
    #: The role gives way to any column that states it better.
    weak: bool = False
    #: The heading may mean something else, and the wrong guess would raise the bound.
    guessed: bool = False
    #: For a column of logarithms, their base; NaN if it is not stated.
    base: float | None = None
    #: The heading without its unit.
    name: str = ""
    #: The lives under it are reversals, two to a cycle.
    reversals: bool = False


def _name_and_unit(text: str) -> tuple[str, str]:
    brackets = list(BRACKET.finditer(text))
    with_a_unit = [one for one in brackets if one[1].strip().lower() in UNITS]
    if brackets:
        bracket = (with_a_unit or brackets)[0]
        return text.replace(bracket[0], " ").strip(), STATED_RATIO.sub("", bracket[1]).strip(" ,;")
    parts = re.split(r"[ _,]+", text.strip())
    if parts[-1].lower() not in UNITS:
        parts = re.split(r"[ _,]+|(?<!N)/", text.strip())
    if parts[-1].lower() in UNITS and (len(parts) > 1 or len(parts[0]) > 2):
        return " ".join(parts[:-1]), parts[-1]
    if inner := [part for part in parts if part.lower() in UNITS_OF_STRESS]:  # "ksi stress"
        return " ".join(part for part in parts if part != inner[0]), inner[0]
    return text.strip(), ""


def _cut(tokens: list[str]) -> Heading | None:
    """A cut raises the bound, so only our own term for it is taken on trust."""
    if tokens[:1] and tokens[0] in _WEAKENED and tokens[1:] in (["to"], ["a"], ["auf"]):
        return Heading("weakened_to")
    rest = set(tokens) - _CUTS - _ROLES["stress"] - _ROLES["strength"] - words("off to at")
    if _WEAKENED & set(tokens) or (_CUTS & set(tokens) and not rest):
        return Heading("weakened_to", guessed=True)
    return None


def _other_trades(tokens: list[str]) -> Heading | None:
    found = set(tokens)
    yes, no = found & (HARMED | WORKED), found & (UNHARMED | DID_NOT_WORK)
    if yes and no:  # under "hit/miss", 1 is a hit
        return Heading("failures" if tokens[0] in yes else "outcome", weak=True)
    if no or (yes and ("partial" in found or found & NEGATIONS - {"no"})):
        return Heading("runouts", weak=True)
    if yes and tokens[0] == "no" and "of" not in found:
        return Heading("unclear", weak=True)
    return Heading("failures", weak=True) if yes else None


def _role(name: str, unit: str) -> Heading:
    tokens = tokens_of(name)
    roles = [role for role, own in _ROLES.items() if not own.isdisjoint(tokens)]
    if cut := _cut(tokens):
        return cut
    if "".join(tokens) in _ALONE and roles in ([], ["stimulus"]):
        return Heading(_ALONE["".join(tokens)], weak=True)
    measured = "stimulus" in roles or unit.lower() in UNITS
    if {*roles} <= {"specimens", "count"} and not measured and (found := _other_trades(tokens)):
        return found
    if not roles:
        return Heading("stress" if not tokens and unit.lower() in UNITS else None, weak=True)
    if roles[:2] == ["runouts", "failures"] and "total" not in tokens:
        return Heading("outcome")  # "pass/fail"
    if roles[0] == "failures" and len(tokens) > 1 and tokens[0] in NEGATIONS:
        # "No failures" may negate them or count them; "no. of failures" counts.
        counts = "of" in tokens or fold(name).startswith("no.")
        return Heading("failures" if counts else "unclear" if tokens[0] == "no" else "runouts")
    if roles[0] == "id" and ("count" in roles or tokens == ["sample", "size"]):
        return Heading("specimens")
    if roles[0] == "id" and sets_apart(name) and {*tokens} & _ROLES["id"] == {"id"}:
        return Heading(None)  # "dataset id"
    if roles[0] == "stress" and tokens[:1] == ["charge"] and "stimulus" in roles:
        return Heading("stimulus")  # of powder
    if roles[0] in ("specimens", "count"):
        known = _ROLES["specimens"] | _ROLES["count"] | _COUNTING | _FILLERS
        return Heading(roles[0], guessed=measured or not known.issuperset(tokens))
    return Heading(roles[0], guessed=roles[0] == "flaw" and _FLAWS.isdisjoint(tokens))


def read_heading(text: str) -> Heading:
    """Return the role and the unit in a heading such as "Contrainte (MPa)" or "load_kN"."""
    if log := _LOGARITHM.search(text.lower()):
        rest = re.sub(r"[(\[]\s*[)\]]", "", text[: log.start()] + text[log.end() :]).strip(" _.,-")
        inner = read_heading(re.sub(r"^\((.*?)\)", r"\1", rest))
        if inner.role not in (None, "id", "other") or (log[0] != "log" and rest):
            return replace(inner, base=_BASES.get(log[1] or log[2], math.nan))
    name, unit = _name_and_unit(text)
    heading = replace(_role(name, unit), unit=unit, name=name)
    twice = re.search(r"(?<![\w.,])2 ?[*x×·]? ?n_?[fr]?(?![a-z])", fold(text))
    if twice and heading.role in ("n", None):
        heading = replace(heading, role="cycles", weak=False)
    halves = twice or not _REVERSALS.isdisjoint(tokens_of(text))
    return replace(heading, reversals=bool(halves) and heading.role in ("cycles", "n"))


def quantity(heading: Heading) -> str:
    """Return what an answer calls the values under this heading."""
    tokens = tokens_of(heading.name)
    found = next((name for name, own in _QUANTITIES.items() if own & set(tokens)), None)
    if found in (None, "stress", "level", "amplitude") and heading.unit.lower() in ("v", "kv"):
        return "voltage"
    if found or len("".join(tokens)) < 3 or "".join(tokens) in _SYMBOLS:
        in_force = heading.unit.lower() in ("n", "kn", "dan", "lbf", "kip")
        return found or _SYMBOLS.get("".join(tokens), "load" if in_force else "stress")
    name = heading.name.replace("_", " ")
    return name.lower() if name.istitle() or name.isupper() else name[0].lower() + name[1:]


def measure(heading: str) -> str | None:
    """Return "range", "amplitude" or "peak", if a heading says just one of them."""
    tokens = tokens_of(heading)
    symbol = "".join(tokens_of(_name_and_unit(heading)[0]))
    if {"half", "semi", "demi"} & {*tokens} or re.search(r"/ ?2(?!\d)", heading):
        return None
    if _END_TO_END.search(" ".join(tokens)) or _TWICE_THE_AMPLITUDE.search(fold(heading)):
        return "range"
    found = [
        name
        for name, (its_words, its_symbols) in _MEASURES.items()
        if its_words & {*tokens} or symbol in its_symbols
    ]
    if "range" not in found and any(token.startswith(("δ", "delta")) for token in tokens):
        found.append("range")
    return found[0] if len(found) == 1 else None


def is_side_stress(heading: str) -> bool:
    return not _SIDE_STRESS.isdisjoint(tokens_of(heading))


def is_mean_stress(heading: str) -> bool:
    """Whether a heading names the mean or the least stress of a cycle."""
    tokens = tokens_of(read_heading(heading).name)
    of_stress = {*tokens} & (_ROLES["stress"] | words("s sig σ")) or len(tokens) == 1
    return "".join(tokens) in _MEAN_SYMBOLS or bool(of_stress and {*tokens} & _MEAN_STRESS)


def part_of_cycle(heading: str) -> str | None:
    """Return which stress of a cycle a heading names: "least", "mean", or a `measure`."""
    tokens = tokens_of(read_heading(heading).name)
    symbol = re.fullmatch(r"(?:s|σ|sig|sigma|f|p)(min|max|mean|m|a)", "".join(tokens))
    if not (symbol or {*tokens} & _ROLES["stress"] or len(tokens) == 1):
        return None
    if _LEAST_STRESS & {*tokens} or (symbol and symbol[1] == "min"):
        return "least"
    if is_mean_stress(heading) or (symbol and symbol[1] in ("mean", "m")):
        return "mean"
    return measure(heading)


def names_ratios(heading: str) -> bool:
    """Whether a heading names the stress ratio. An R with a unit is a radius."""
    name, unit = _name_and_unit(heading)
    tokens, has_a_unit = {*tokens_of(name)}, unit.lower() in UNITS
    return bool(tokens & _RATIOS) and tokens <= _RATIOS | _BESIDE_RATIOS and not has_a_unit


def names_dates(heading: str) -> bool:
    return not _DATES.isdisjoint(tokens_of(heading))


def may_be_index(heading: str) -> bool:
    return not _INDEX.isdisjoint(tokens_of(heading)) and not read_heading(heading).unit


def sets_apart(heading: str) -> bool:
    """Whether a heading names a condition of the test, such as its temperature or batch."""
    tokens = tokens_of(heading)
    alone = tokens in (["r"], ["r", "value"], ["r", "wert"], ["kt"], ["charge"])
    alone = alone or names_ratios(heading)
    return alone or bool(re.search("°[CF]|℃", heading)) or not _CONDITIONS.isdisjoint(tokens)


def condition_of_the_test(heading: str) -> str | None:
    """Return "temperature" or "environment", if a heading names that and not the material's."""
    tokens = {*tokens_of(heading)}
    if tokens & words("cure curing tempering ageing aging annealing treatment preheat build"):
        return None
    if tokens & words("temperature temp temperatur pruftemperatur") or re.search("°[CF]", heading):
        return "temperature"
    return "environment" if tokens & words("environment environnement milieu medium") else None


def names_a_size(heading: str) -> bool:
    return not _SIZES.isdisjoint(tokens_of(heading))


def names_lots(heading: str) -> bool:
    """Whether a heading names lots of one material."""
    tokens = tokens_of(heading)
    return tokens == ["charge"] or not (_LOTS.isdisjoint(tokens) or "treatment" in tokens)


def is_aftermath(heading: str) -> bool:
    """Whether a heading names what is known only after the test, such as where it broke."""
    return not _AFTERMATH.isdisjoint(tokens_of(heading))


def same_unit(first: str, second: str) -> bool:
    """Whether two labels may name one unit. An empty one may name any."""
    a, b = (
        re.sub(r"n/mm\^?2", "mpa", re.sub("μm|microns?", "um", fold(unit)).replace(" ", ""))
        for unit in (first, second)
    )
    return not a or not b or a == b
