"""What the heading of a column of loads says, and which of its words are not understood."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from bayes_split.core.measures import ratio_in
from bayes_split.tables.heading_parts import LINKS, OF_ANY_LOAD, Parts, take_apart
from bayes_split.tables.life_units import multiple_and_rest
from bayes_split.tables.vocabulary import (
    BRACKET,
    STATED_RATIO,
    fold,
    measure,
    names_ratios,
    tokens_of,
    words,
)


class Role(StrEnum):
    RANGE = "range"
    AMPLITUDE = "amplitude"
    MEAN = "mean"
    PEAK = "peak"
    LEAST = "least"
    FROM = "from"
    TO = "to"
    #: A load that is not said to be any of those.
    LOAD = "load"
    RATIO = "ratio"
    COUNT = "count"
    RUNNING_TOTAL = "running total"
    SHARE = "share"
    TIME = "time"
    INDEX = "index"
    #: It is known, and cannot bear on the life, as the damage that someone has worked out.
    IDLE = "idle"
    #: It has no name, or pandas' "0".
    NAMELESS = "nameless"
    UNKNOWN = "unknown"


SIZES = (Role.RANGE, Role.AMPLITUDE)
PARTS_OF_A_CYCLE = (*SIZES, Role.MEAN, Role.PEAK, Role.LEAST, Role.FROM, Role.TO)
LOWER, UPPER = "lower", "upper"

_RANGE = words(
    "range ranges rng δ delta etendue schwingbreite spannungsschwingbreite doppelamplitude rango "
    "escursione"
)
_AMPLITUDE = words(
    "amplitude amplitudes amp ampl alternating alt spannungsamplitude lastamplitude "
    "ausschlagspannung amplitud ampiezza"
)
_MEAN = words(
    "mean means average avg offset moyenne moyen mittel mittelwert mittlere mittelspannung "
    "mittellast media medio"
)
_PEAK = words("peak peaks max maximum maximal maximale upper high oberspannung oberlast maxima")
_LEAST = words(
    "min minimum minimal minimale valley valleys trough lower low unterspannung unterlast minima"
)
_FROM, _TO = words("from start von left"), words("to end target bis nach right")
_CLASSES = words("class classes bin bins edge limit bound klasse classe interval")
_MIDDLES = words("mid middle midpoint centre center klassenmitte")
_END_TO_END = (
    words("p pk pp ptp pkpk to double doppelte twice minus crete spitze zu") | _PEAK | _LEAST
)
_HALVES = words("half semi demi halbe halb")
_REVERSALS = words("reversal reversals halfcycles halbzyklen alternances")
_CYCLES = words(
    "n ni cycles cycle kilocycles kcycles megacycles mcycles lastwechsel zyklen schwingspiele "
    "lastspiele ciclos cicli cykler cycli"
)
_COUNTS = words(
    "count counts occurrences occurrence repeats repetitions nombre anzahl haufigkeit "
    "lastspielzahl schwingspielzahl ncycles"
)
_WHOLE = words("full whole closed complete volle ganze")
_NUMBER = words("no nr num number nb numero")
#: Beside a word for counts these are understood. Alone, they may be a time, a rate or an index.
MAYBE_COUNTS = words("times frequency freq") | _NUMBER
_OF_COUNTS = words("rainflow total each block i") | MAYBE_COUNTS | _WHOLE | _HALVES | _REVERSALS
_OF_BLOCKS = words("cycle cycles block rainflow spectrum i")
_OF_SIGNALS = words(
    "signal history sequence series data channel ch chan gauge gage sensor sg smp sample kanal"
)
_RUNNING_TOTALS = words("cumulative cumulated cum exceedances exceedance summenhaufigkeit cumule")
_SHARES = words("share percent percentage fraction probability relative proportion anteil")
_TIMES = words(
    "t time timestamp datetime date seconds sec elapsed temps zeit uhrzeit datum tiempo tempo tid"
)
_INDEXES = words(
    "index idx i id record rn scan sample step point row line case block stufe punkt zeile"
)
_IDLE = words("damage schadigung dommage hz")
_OTHER_QUANTITIES = words(
    "temperature temp temperatur duration dauer duree hours speed velocity rpm wind humidity"
)

_SYMBOL = re.compile(r"(s|σ|sig|sigma|τ|tau|f|p|ε|eps) ?(min|max|mean|m|a|r)")
_SUFFIXES = {"m": "mean", "a": "amplitude", "r": "range"}
_OVER_THE_PEAK = re.compile(r"(?i)(?:[ _](?:over|per|of)[ _]|/ ?)(?:peak|max(?:imum)?)(?![a-z])")
PERIODS = words(
    "pass block sequence spectrum repeat year yr month week day hour hr h flight mission lap km "
    "mile life lifetime jahr monat woche tag stunde an mois jour ano"
)
_A_PASS = re.compile(
    r"(?i)(?:(?<![a-z])(?:per|pro|par|por|je)[ _]|/ ?)"
    rf"((?:\d[\d,. ]*)?(?:{'|'.join(sorted(PERIODS))})s?)(?![a-z])"
)
_EACH_WAY = re.compile(r"(?i)±|\+ ?/? ?-|(?<![\d.])(?:0|zero)[ -]*(?:to[ -]*)?p(?:ea)?k?\b")
_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log[ _]?(?:10|e|2)?|lg|ln)(?![a-z\d])")


@dataclass(frozen=True, kw_only=True)
class LoadHeading:
    role: Role
    #: For the edge of a class, `LOWER` or `UPPER`.
    edge: str | None = None
    unit: str = ""
    ratio: float | None = None
    is_logarithm: bool = False
    words: frozenset[str] = frozenset()
    #: What is not understood: the words of its name, and anything else.
    unknown_name: tuple[str, ...] = ()
    unknown_rest: tuple[str, ...] = ()
    #: For counts: the cycles in one, and the period that they are for.
    factor: float = 1.0
    period: str = ""

    @property
    def counts_halves(self) -> bool:
        return not self.words.isdisjoint(_HALVES | _REVERSALS)

    @property
    def counts_wholes(self) -> bool:
        return not self.words.isdisjoint(_WHOLE)


def _spelled_out(tokens: list[str]) -> list[str]:
    """Write symbols such as "sig_m" and "Δσ" in words."""
    text = re.sub(r"\b(δ|delta)(?=\w)", r"\1 ", " ".join(tokens))

    def in_words(symbol: re.Match[str]) -> str:
        return f"{symbol[1]} {_SUFFIXES.get(symbol[2], symbol[2])}"

    return re.sub(rf"\b{_SYMBOL.pattern}\b", in_words, text).split()


def _unknown(parts: Parts, known: frozenset[str]) -> dict[str, tuple[str, ...]]:
    # In a unit, a lone letter is no symbol: "MPa/s" is a rate.
    in_a_unit = {word for word in known if len(word) > 1 or word in "nσε"}
    aside = [word for word in _spelled_out(parts.aside) if word not in in_a_unit]
    return {
        "unknown_name": tuple(word for word in _spelled_out(parts.name) if word not in known),
        "unknown_rest": (*aside, *parts.figures),
    }


def as_counts(text: str) -> LoadHeading:
    """Read the heading of a column that is known to hold counts."""
    period = _A_PASS.search(text)
    all_words = frozenset(tokens_of(text))
    factor, rest = multiple_and_rest(_LOGARITHM.sub(" ", _A_PASS.sub(" ", text)))
    if re.search(r"(?<![\w.,])2 ?n_?f?(?![a-z])|1/2|½", rest):
        all_words, rest = all_words | {"half"}, re.sub(r"2 ?n_?f?|1/2|½", " ", rest)
    parts = take_apart(rest, has_a_unit=False)
    if re.search("[%‰]", rest):
        parts = replace(parts, figures=[*parts.figures, "%"])
    known = _CYCLES | _COUNTS | _OF_COUNTS | _CLASSES | LINKS | words("load stress applied range")
    return LoadHeading(
        role=Role.COUNT,
        words=all_words,
        is_logarithm=bool(_LOGARITHM.search(text)),
        factor=factor,
        period=period[1] if period and not re.match("pass|block|sequ|spec|rep", period[1]) else "",
        **_unknown(parts, known),  # type: ignore[arg-type]
    )


def as_ratio(text: str) -> LoadHeading:
    """Read the heading of a column of stress ratios, whose name is known to be one."""
    aside = _spelled_out(take_apart(text, has_a_unit=False).aside)
    unknown = [word for word in aside if word not in OF_ANY_LOAD | _PEAK | _LEAST | {"r", "ratio"}]
    return LoadHeading(role=Role.RATIO, unknown_rest=tuple(unknown))


def _edge(found: set[str]) -> str | None:
    is_lower, is_upper = found & (_LEAST | _FROM), found & (_PEAK | _TO)
    if is_lower and not is_upper:
        return LOWER
    return UPPER if is_upper and not is_lower else None


def _part_of_a_cycle(found: set[str]) -> tuple[Role, str | None, frozenset[str]] | None:
    """Return the role of a load, its edge, and the words that said so."""
    edges = _LEAST | _FROM | _PEAK | _TO
    edge = _edge(found)
    of_the_edge = edges if edge else frozenset()
    if found & _RANGE and not found & _AMPLITUDE:
        return Role.RANGE, edge, _RANGE | _MEAN | of_the_edge
    if found & _AMPLITUDE and not found & _RANGE:
        return Role.AMPLITUDE, edge, _AMPLITUDE | _MEAN | of_the_edge
    if found & _MEAN:
        return Role.MEAN, edge, _MEAN | of_the_edge
    if edge and found & _CLASSES:
        return Role.LOAD, edge, edges
    ends = {Role.PEAK: _PEAK, Role.LEAST: _LEAST, Role.FROM: _FROM, Role.TO: _TO}
    named = [role for role, its_words in ends.items() if found & its_words]
    return (named[0], None, ends[named[0]]) if len(named) == 1 else None


def as_load(text: str) -> LoadHeading:
    """Read the heading of a column that is known to hold loads."""
    stated = STATED_RATIO.search(text)
    plain = _LOGARITHM.sub(" ", _OVER_THE_PEAK.sub(" ", text))
    parts = take_apart(plain)
    found = set(_spelled_out(parts.words))
    known = OF_ANY_LOAD | LINKS | _OF_BLOCKS | _OF_SIGNALS | _CLASSES | _MIDDLES
    role, edge, its_words = _part_of_a_cycle(found) or (Role.LOAD, None, frozenset())
    if role != Role.RANGE and measure(plain) == Role.RANGE:  # as "2 Sa" or "peak to peak"
        role, edge, its_words = Role.RANGE, None, _END_TO_END | _AMPLITUDE
        parts = replace(parts, figures=[figure for figure in parts.figures if figure != "2"])
    elif role == Role.RANGE and (found & _HALVES or "/2" in parts.figures):
        role, its_words = Role.AMPLITUDE, its_words | _HALVES
        parts = replace(parts, figures=[figure for figure in parts.figures if figure != "/2"])
    elif role == Role.RANGE and measure(plain) == Role.RANGE:
        its_words |= _END_TO_END
    unknown = _unknown(parts, known | its_words)
    if role == Role.RANGE and (each_way := _EACH_WAY.search(text)):  # as an amplitude is written
        unknown["unknown_rest"] += (each_way[0],)
    ratio = ratio_in(text) if stated else None
    if stated and ratio is None:
        unknown["unknown_rest"] += (stated[0],)
    bracket = BRACKET.search(STATED_RATIO.sub("", plain))
    is_another_unit = bracket and not parts.unit and set(parts.aside) & {*unknown["unknown_rest"]}
    return LoadHeading(
        role=role,
        edge=edge,
        unit=bracket[1].strip(" ,;") if bracket and is_another_unit else parts.unit,
        ratio=ratio,
        is_logarithm=bool(_LOGARITHM.search(text)),
        words=frozenset(found),
        **unknown,  # type: ignore[arg-type]
    )


def _beside_the_loads(text: str, found: set[str]) -> Role | None:
    """Return the role of a column that is neither a load nor a count."""
    if names_ratios(text):
        return Role.RATIO
    if found & _IDLE:
        return Role.IDLE
    if found & _OTHER_QUANTITIES or re.search("°|℃|deg ?[cf]", fold(text)):
        return Role.UNKNOWN
    if found & _RUNNING_TOTALS:
        return Role.RUNNING_TOTAL
    if found & _TIMES and not found & (_COUNTS | _CYCLES | _RANGE | OF_ANY_LOAD - words("s")):
        return Role.TIME
    if text.strip() == "#" or (found & _INDEXES and found <= _INDEXES | _NUMBER | _FROM | _TO):
        return Role.INDEX
    if found <= words("unnamed column value values col") and not take_apart(text).unit:
        return Role.NAMELESS
    return None


def read_load_heading(text: str) -> LoadHeading:
    """Return what a heading says, with any rows of units or further words under it."""
    load = as_load(text)
    found = set(tokens_of(_A_PASS.sub(" ", STATED_RATIO.sub(" ", text))))
    if role := _beside_the_loads(text, found):
        return LoadHeading(role=role, words=frozenset(found))
    has_a_force = load.unit.lower() not in ("", "n", "%") and not load.unknown_rest
    is_a_load = load.role not in (Role.LOAD, Role.TO) or has_a_force
    is_in_newtons = load.unit == "N" and found & OF_ANY_LOAD and not found & _CYCLES - {"n"}
    if found & _COUNTS or (found & (_CYCLES | _REVERSALS) and not (is_a_load or is_in_newtons)):
        return as_counts(text)
    if load.role != Role.LOAD or load.edge or load.words & (OF_ANY_LOAD | _OF_SIGNALS | _CLASSES):
        return load
    if found & _SHARES or load.unit == "%":
        return LoadHeading(role=Role.SHARE, words=frozenset(found))
    return load if has_a_force else LoadHeading(role=Role.UNKNOWN, words=frozenset(found))
