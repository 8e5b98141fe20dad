"""Priors learnt from real S-N series, by `benchmarks/learn_materials.py`.

The series are from Deng et al. 2025 (welds, CC BY 4.0), Zhang & Xu 2023 (printed metals) and the
SNL/MSU/DOE database of Mandell & Samborsky (laminates).
"""

from dataclasses import dataclass, replace
from typing import Any

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import S
from bayes_split.families.base import Family
from bayes_split.families.laws import BentParetoWeibull
from bayes_split.families.priors import LogNormal, Prior

#: a + b of each shape's Beta law. Short series show a shape's mean, but not how much it varies.
SHAPE_WEIGHT = 10


@dataclass(frozen=True)
class Material:
    """`scatter` is the s.d. of log strength. `shapes` are priors of the default family."""

    name: str
    scatter: LogNormal
    slope_k: LogNormal
    shapes: tuple[tuple[str, Prior], ...]
    basis: str

    @property
    def sentence(self) -> str:
        return f"The material is taken as {self.name}, whose priors rest on {self.basis}."

    def priors(self, family: Family, weak_tail: bool = True) -> dict[str, Prior]:
        """Return the priors for a family. Only the weak tail's shape has been learnt."""
        shapes = dict(self.shapes)
        if not (weak_tail and shapes.keys() <= family.priors.keys()):
            shapes = {}
        if (spread := family.spread_for(self.scatter.median, {**family.priors, **shapes})) is None:
            raise InputError(f"The {family.name} family has no use for {S.material(self.name)}.")
        return {"spread": LogNormal(spread, self.scatter.sd), **shapes}


def _shapes(**first: float) -> tuple[tuple[str, Prior], ...]:
    """Return Beta laws over the default ranges, from their first parameters."""
    usual: Any = BentParetoWeibull.priors
    return tuple((name, replace(usual[name], a=a, b=SHAPE_WEIGHT - a)) for name, a in first.items())


MATERIALS = {
    material.name: material
    for material in (
        Material(
            "metal",
            LogNormal(0.059, 0.66),
            LogNormal(5.7, 0.62),
            _shapes(theta=6.5, bend=2.5),
            "723 real fatigue series of welds and printed metals, widened to hold machined steels",
        ),
        # The likeliest priors left the codes' 5% point too high. So the scatter and the shapes are
        # set on the half of the sources that `benchmarks/welds.py` calls "learnt from".
        Material(
            "weld",
            LogNormal(0.15, 0.6),
            LogNormal(4.2, 0.45),
            _shapes(theta=4.0, bend=2.0),
            "some 700 real fatigue series of welded joints",
        ),
        Material(
            "composite",
            LogNormal(0.044, 0.59),
            LogNormal(9.8, 0.33),
            _shapes(theta=6.5, bend=2.4),
            "105 real fatigue series of fibre laminates",
        ),
    )
}


def get_material(name: str) -> Material:
    return MATERIALS[one_of("material", name, MATERIALS)]
