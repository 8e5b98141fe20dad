"""A family tied to an anchor stress, with its priors, its batches and the question."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, positive
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.families.base import Family, Law, Values
from bayes_split.families.distributions import Distribution
from bayes_split.families.materials import Material, get_material
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal, Prior
from bayes_split.families.registry import get_family
from bayes_split.model import lots, parts
from bayes_split.model.anchor import FIRST_STRESS_PRIOR
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.cuts import ExactCuts, NoCuts
from bayes_split.model.batches.unseen import TwoCauses, either
from bayes_split.model.prior_changes import (
    PriorChanges,
    changed_priors,
    is_distribution,
    with_stand_ins,
)
from bayes_split.model.sn_curve import AtLife, curve_priors, fixed_slope_priors

_SCATTER_SD = 0.5
_EXACT, _USUAL = ExactCuts(), Question()


def _check_slope(question: Question, changes: PriorChanges) -> None:
    if question.life is None:
        raise InputError(f"{S.slope} is that of an S-N curve, so it needs a design {S.life}.")
    if "slope_k" in changes:
        raise InputError(f"Give {S.slope} or a prior on slope_k, not both.")


def _check_stand_ins(question: Question, batches: Batches, knows_the_scatter: object) -> None:
    if question.life or question.lots or question.falling or batches.survey or knows_the_scatter:
        raise InputError(
            f"Priors on a, scale or shape take no {S.life}, {S.lots}, {S.falling}, {S.survey}, "
            f"{S.scatter} or {S.material}. Put yours on share and spread."
        )


@dataclass(frozen=True)
class StrengthModel:
    """Everything assumed about strength before any test."""

    family: Family
    anchor: float
    question: Question
    priors: tuple[tuple[str, Prior], ...]
    scatter: float | None = None
    batches: Batches = _EXACT
    #: With lives: the life at which `share` holds, and the single cycles in one unit of life.
    anchor_life: float = 1.0
    life_factor: float = 1.0
    material: Material | None = None
    changes: PriorChanges = field(default_factory=dict, compare=False)
    #: Whether weakened specimens measure the tail.
    with_cuts: bool = False
    #: The S-N slope, if it is fixed.
    slope: float | None = None
    #: The prior on `share` before any change.
    share: Prior = field(default=FIRST_STRESS_PRIOR, compare=False)

    @classmethod
    def build(
        cls,
        family: str | Family,
        anchor: float,
        question: Question = _USUAL,
        scatter: float | None = None,
        priors: PriorChanges | None = None,
        share: Prior = FIRST_STRESS_PRIOR,
        batches: Batches = _EXACT,
        anchor_life: float | None = None,
        life_factor: float = 1.0,
        material: str | None = None,
        with_cuts: bool = False,
        slope: float | None = None,
    ) -> "StrengthModel":
        """Return a family with its usual priors, as `material`, `scatter` and `priors` say."""
        changes = priors or {}
        adjusted = [name for name, change in changes.items() if not is_distribution(change)]
        chosen = (get_family(family) if isinstance(family, str) else family).for_named(adjusted)
        if question.upper:
            chosen = chosen.for_upper_tail()
        usual = {"share": share, **chosen.priors, **batches.priors}
        anchor_life = anchor_life or question.life or 1.0
        known_material = None if material is None else get_material(material)
        if question.life:
            usual |= curve_priors(anchor_life * life_factor, known_material)
        if slope is not None:
            _check_slope(question, changes)
            usual |= fixed_slope_priors(anchor_life * life_factor, slope)
        if question.reject:
            batches.passing(question.reject)  # which most kinds refuse
        if question.lots:
            usual |= lots.PRIORS
            batches = NoCuts() if batches == _EXACT else batches
        if known_material:
            if not question.rises:
                raise InputError(f"{S.material} is for strengths, so it takes no {S.falling}.")
            usual |= known_material.priors(chosen, weak_tail=not question.upper)
        if with_cuts and chosen.priors_with_cuts.keys().isdisjoint(adjusted):
            usual |= chosen.priors_with_cuts
        if scatter is not None:
            log_sd = math.sqrt(math.log1p(between("scatter", scatter, 1e-6, 2) ** 2))
            if spread := chosen.spread_for(log_sd, usual):
                usual["spread"] = LogNormal(spread, _SCATTER_SD)
        usual = with_stand_ins(usual, changes, chosen, anchor)
        if "share" not in usual or ("spread" in chosen.priors and "spread" not in usual):
            _check_stand_ins(question, batches, scatter or material)
        return cls(
            family=chosen,
            anchor=positive("stress", anchor),
            question=question,
            priors=tuple(changed_priors(usual, changes).items()),
            scatter=scatter,
            batches=batches,
            anchor_life=anchor_life,
            life_factor=life_factor,
            material=known_material,
            changes=changes,
            with_cuts=with_cuts,
            slope=slope,
            share=share,
        )

    def restated(self, **arguments: Any) -> "StrengthModel":
        """Return the model with other arguments of `build`."""
        as_built: dict[str, Any] = {
            "family": self.family.name,
            "anchor": self.anchor,
            "question": self.question,
            "scatter": self.scatter,
            "priors": self.changes,
            "share": self.share,
            "batches": self.batches,
            "anchor_life": self.anchor_life,
            "life_factor": self.life_factor,
            "material": self.material.name if self.material else None,
            "with_cuts": self.with_cuts,
            "slope": self.slope,
        }
        return self.build(**as_built | arguments)

    def changes_without(self, names: Collection[str]) -> PriorChanges:
        """Return the user's changes to all the priors but these."""
        return {name: change for name, change in self.changes.items() if name not in names}

    def with_family(self, name: str) -> "StrengthModel":
        """Return the same question, under another family and its own priors."""
        if name == self.family.name:
            return self
        priors = self.changes_without([*self.family.priors, *self.family.stand_ins])
        if get_family(name).spread_per_scatter is None:  # it has no use for a material
            return self.restated(family=name, priors=priors, material=None)
        return self.restated(family=name, priors=priors)

    def asked(self, **changes: Any) -> "StrengthModel":
        """Return the model with changes to the question that leave its priors as they are."""
        return replace(self, question=replace(self.question, **changes))

    def with_priors(self, priors: Mapping[str, Prior]) -> "StrengthModel":
        """Return the model with these priors changed or added."""
        return replace(self, priors=tuple({**dict(self.priors), **priors}.items()))

    def after(self, marks: Array) -> "StrengthModel":
        """Return the model once batches with these marks have been made."""
        batches = self.batches.after(marks)
        return self if batches is self.batches else replace(self, batches=batches)

    def cautious_forms(self) -> list["StrengthModel"]:
        """Return the model for each way in which what its batches assume may not be so."""
        priors, forms = dict(self.priors), []
        others = {name: prior for name, prior in self.priors if name not in self.batches.priors}
        for batches, changed in self.batches.cautious_forms(self.question.safe_side):
            kept = {name: priors[name] for name in batches.priors}
            its_priors = tuple({**others, **kept, **changed}.items())
            forms.append(replace(self, batches=batches, priors=its_priors))
        return forms

    @property
    def family_names(self) -> list[str]:
        """The names of the priors on the family's law."""
        return self.names[: 1 + len(self.family.priors)]

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.priors]

    def log_ratio(self, stress: Array) -> Array:
        """Return log(stress / anchor), rounded so that a change of unit changes no bit of it."""
        return np.rint(np.log(stress / self.anchor) * 2.0**36) / 2.0**36 + 0.0

    def stress(self, log_ratio: Array) -> Array:
        """Return the stress in the user's unit."""
        return self.anchor * np.exp(np.clip(log_ratio, -200, 200))

    def law(self, coordinates: Array) -> Law:
        """Return the laws at `coordinates`, whose first axis runs over the priors."""
        values = {name: prior.value(row) for (name, prior), row in zip(self.priors, coordinates)}
        log_share = self.priors[0][1].log_value(coordinates[0]) if "share" in values else None
        return self.law_of(values, log_share, self.anchor, NUMPY)

    def law_of(self, values: Values, log_share: Array, anchor: Array, xp: Ops) -> Law:
        """Return the laws with these values of the unknowns, and this log of any `share`."""
        level, slope = self.family.line(values, log_share, anchor, xp)
        if self.question.falling:
            slope = -slope
        kind = TwoCauses if "unseen_share" in values else Law
        law = kind(family=self.family, values=values, level=level, slope=slope, xp=xp)
        if self.question.life is None:
            return law
        return AtLife.of(law, log_life=math.log(self.question.life / self.anchor_life))

    def columns(
        self, stress: Array, marks: Array, cycles: Array = None, apart: bool = False
    ) -> dict[str, Array]:
        """Return tests as the vectors that `log_shares` takes. No cycles means the design life.

        "levels" has the log stress of each distinct test, "log_lives" its life, and "at" says which
        of them each test is. Tests that are kept `apart` all count as distinct.
        """
        life = self.question.life
        tests = np.asarray(stress)[:, None]
        if life is not None:
            cycles = np.zeros(len(stress)) if cycles is None else cycles
            tests = np.c_[stress, np.where(cycles > 0, cycles, life)]
        at: Array = np.arange(len(tests))
        if not apart and life is None:  # which is much quicker than by rows
            distinct = np.unique(stress)
            tests, at = distinct[:, None], distinct.searchsorted(stress)
        elif not apart:
            tests, at = np.unique(tests, axis=0, return_inverse=True)
        columns = {"levels": self.log_ratio(tests[:, 0]), "at": at.ravel()}
        if life is not None:
            columns["log_lives"] = np.log(tests[:, 1] / self.anchor_life)
        return columns | dict(self.batches.columns(marks, at.ravel(), self.log_ratio))

    def log_shares(self, law: Law, columns: Values) -> Array:
        """Return each test's log share that fails. In NumPy, each law gives a column."""
        return self.log_shares_of_exposed(*self.exposed(law, columns))

    def exposed(self, law: Law, columns: Values) -> tuple[Law, Values]:
        """Take out the S-N curve, if any: return the law of exposure, and each test's exposure."""
        if law.xp is NUMPY:
            flat = (name for name, v in columns.items() if v.dtype.kind == "f" and v.ndim == 1)
            columns = {**columns, **{name: columns[name][:, None] for name in flat}}
        if not isinstance(law, AtLife):
            return law, columns
        exposure = law.curve.exposure(columns["levels"], columns["log_lives"])
        return law.of_exposure, {**columns, "levels": exposure}

    def log_shares_of_exposed(self, law: Law, columns: Values) -> Array:
        if not isinstance(law, TwoCauses):
            return self.batches.log_shares(law, columns)
        unseen = law.log_unseen(columns["levels"])[columns["at"]]
        return either(self.batches.log_shares(law.seen, columns), unseen, law.xp)

    def log_prior(self, coordinates: Array) -> Array:
        priors = zip((prior for _, prior in self.priors), coordinates)
        return sum(prior.log_density(row, prior.numbers, NUMPY) for prior, row in priors)

    @property
    def drawn_names(self) -> list[str]:
        """The names of the variables that have the priors, as PyMC calls them."""
        return [f"{name}_logit" if prior.of_logit else name for name, prior in self.priors]

    @property
    def users_priors(self) -> dict[str, Prior]:
        """The priors that a user gave as distributions."""
        named = zip(self.drawn_names, self.priors)
        return {name: prior for name, (_, prior) in named if isinstance(prior, Distribution)}

    def prior_coordinates(self, uniforms: Array) -> Array:
        """Map points of the unit cube to the prior."""
        return np.array([p.coordinate(row) for (_, p), row in zip(self.priors, uniforms)])

    def log_point(self, law: Law) -> Array:
        """Return log(stress / anchor) at the point that the question asks for."""
        return parts.log_point(self.question, self._log_passed, law)

    def log_share_of_parts(self, law: Law, log_ratio: Array) -> Array:
        """Return the log share of the parts asked about that fail."""
        return parts.log_share(self.question, self._log_passed, law, log_ratio)

    def _log_passed(self, law: Law, log_ratio: Array) -> Array:
        if not (self.batches.survey and self.batches.survey.rejected(self.question.reject)[1]):
            return law.log_cdf(log_ratio)
        levels = (log_ratio + 0 * law.level)[None]
        columns = {**self.batches.passing(self.question.reject), "levels": levels}
        if isinstance(law, AtLife):
            columns["log_lives"] = np.array([law.log_life])
        log_share = self.log_shares(law, columns)[0]
        return log_share.reshape(np.shape(law.level)) if law.xp is NUMPY else log_share

    def unknowns(self, law: Law, anchor: Array = None) -> dict[str, Array]:
        """Return the sampled values, and the family's textbook parameters."""
        if self.question.life:
            return dict(law.values)
        textbook = self.family.parameters(law, self.anchor if anchor is None else anchor)
        if self.question.falling:  # where the slope is negative
            textbook = {name: abs(value) for name, value in textbook.items()}
        return {**law.values, **{name: v for name, v in textbook.items() if name not in law.values}}

    def variables(self, law: Law, anchor: Array = None) -> dict[str, Array]:
        """Return those, after the allowable stress."""
        anchor = self.anchor if anchor is None else anchor
        allowable = anchor * law.xp.exp(law.xp.clip(self.log_point(law), -200.0, 200.0))
        answers = {"allowable_stress": allowable}
        if self.family.spread_per_scatter is None:  # a GPD's answer spans powers of ten
            answers["log10_allowable_stress"] = law.xp.log(allowable) / math.log(10)
        return answers | self.unknowns(law, anchor)
