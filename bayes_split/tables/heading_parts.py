"""A heading taken apart, so that a reader can say which of its words it does not understand."""

import re
from dataclasses import dataclass

from bayes_split.tables.vocabulary import BRACKET, STATED_RATIO, tokens_of, words

_UNIT = re.compile(
    r"(?<![^\W_])(?:(?:[kM]?N|kgf?|kp) ?/ ?[cm]?m\^?[2²]|N mm\^?[-−⁻][2²]|[kMG]?Pa|[kp]si|bar"
    r"|[kM]?N[ ·.*-]?m{1,2}|kN|MN|daN|lbf?|lbs|kips?|kgf|tf|[µμu]m ?/ ?m|mm ?/ ?mm|m ?/ ?m"
    r"|[µμu] ?(?:ε|e|strain)|micro-?strains?|mm|[µμu]m)(?![^\W_])|[%‰]",
    re.IGNORECASE,
)
#: One letter is a unit only in brackets or at the end.
_LETTER_UNIT = re.compile(r"(?<=[(\[ _,/])[NgV](?=[)\]]|$| [()\]])")
#: A small number beside a word, as in "gauge 3" or "Stress(1)", only tells columns apart.
_LABEL = re.compile(
    r"(?<=[^\W\d_])(?<!\b[xX])(?<!\d[eE])[ _#.-]?\(?(?!10+\b)\d{1,3}\)?(?![\d.,^]|[eE]\d)"
)
_FIGURE = re.compile(r"[x×*/^]? ?[-+]?\d(?:[\d.,^eE+-]*\d)?")

LINKS = words(
    "of the in at for and a an value values de du des la le d l en der die das im bei von del di "
    "wert werte valeur valor valore"
)
#: These say where or how a load was found, and change nothing in how it is read.
OF_ANY_LOAD = words(
    "stress stresses sigma sig σ s τ tau load loads loading force forces f p strain strains ε eps "
    "moment torque pressure level nominal nom applied local notch hot spot hotspot structural "
    "principal equivalent eq axial bending shear torsion torsional normal tensile measured net "
    "gross section engineering cyclic fatigue x y z xx yy zz sx sy sz sxx syy szz fx fy fz mx my "
    "mz spannung spannungen spannungs nennspannung last kraft dehnung belastung contrainte "
    "contraintes charge effort deformation tension tensione tensao esfuerzo sforzo carga carico "
    "spanning"
)


@dataclass(frozen=True, kw_only=True)
class Parts:
    unit: str
    #: The words outside any brackets, and those within.
    name: list[str]
    aside: list[str]
    #: The numbers in it, which may be factors.
    figures: list[str]

    @property
    def words(self) -> list[str]:
        return [*self.name, *self.aside]


def unit_in(text: str) -> re.Match[str] | None:
    """Find a unit of stress, force or strain anywhere in a text."""
    return _UNIT.search(text) or _LETTER_UNIT.search(text)


def take_apart(heading: str, *, has_a_unit: bool = True) -> Parts:
    """Return a heading's unit, words and figures. A ratio that it states is none of them."""
    text, unit = STATED_RATIO.sub(" ", heading), ""
    if has_a_unit and (found := unit_in(text)):
        # It may be in the heading, and again in a row of units.
        unit, text = found[0], re.sub(rf"(?<![^\W\d_]){re.escape(found[0])}(?![^\W_])", "|", text)
    text = _LABEL.sub(" ", text)
    figures = [figure.strip() for figure in _FIGURE.findall(text)]
    text = _FIGURE.sub(" ", text)
    return Parts(
        unit=unit,
        name=tokens_of(BRACKET.sub(" ", text)),
        aside=tokens_of(" ".join(BRACKET.findall(text))),
        figures=figures,
    )
