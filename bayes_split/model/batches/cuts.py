"""Specimens weakened to a cut u: share = F(s) / F(u) (Broniatowski & Miranda 2026)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.wording import percent
from bayes_split.families.base import ALMOST_ALL, Law, Values
from bayes_split.families.ops import Ops
from bayes_split.families.priors import Normal, Prior
from bayes_split.model.batches import unseen
from bayes_split.model.batches.base import Batches

#: The error of the cuts that the cautious bound and the checks try.
_TRIED_ERROR = 0.02
#: With so large an error, a curving tail and cuts that are off look alike. The usual tail is then
#: safe on long tails too, and a freer one would take low cuts for a strong material.
_BLURRING_ERROR = 0.01
#: Batches that get an error of their own; later ones share them in turn.
_SLOTS = 6
#: One batch's own error, and the width of a cut's edge, as shares of the error that all share.
#: An edge softer than the lab's would steepen the fitted tail, which is unsafe: so it is sharp.
_OWN, _EDGE = 0.5, 0.05


@dataclass(frozen=True)
class ExactCuts(Batches):
    """Each batch is cut at `factor` times the stress recorded."""

    mark_name = "weakened_to"
    heading = "Weakened to"

    factor: float = 1.0

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        marked = marks != ORDINARY
        places = np.zeros(len(marks))
        places[marked] = log_ratio(marks[marked] * self.factor)
        cuts = np.unique(places)
        return {"cuts": cuts, "cut_at": cuts.searchsorted(places), "marked": marked * 1.0}

    def stage_data(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        return {"weakened_to": marks * self.factor}

    def stage_columns(self, data: Values, log_ratio: Callable[[Array], Array], xp: Ops) -> Values:
        marked = (data["weakened_to"] < ORDINARY).astype("float64")
        cuts = marked * log_ratio(xp.where(marked, data["weakened_to"], 1.0))
        return {"cuts": cuts, "cut_at": slice(None), "marked": marked}

    @property
    def cuts_show_the_tail(self) -> bool:
        return True

    def log_shares(self, law: Law, columns: Values) -> Array:
        return law.log_exceedance(columns)

    def assumes(self, marked: bool) -> str | None:
        if not marked:
            return None
        return (
            "This assumes that each batch was exactly like ordinary parts weaker than its cut, "
            f"which machined flaws are not, and that no cut was {_TRIED_ERROR:.0%} off."
        )

    def cautious_forms(self, safe_side: int) -> list[tuple[Batches, Mapping[str, Prior]]]:
        return [(ExactCuts(1 - safe_side * _TRIED_ERROR), {})]

    def variants(self) -> Mapping[str, Batches]:
        return {
            f"every cut {_TRIED_ERROR:.0%} {word}": ExactCuts(1 + sign * _TRIED_ERROR)
            for word, sign in (("lower", -1), ("higher", 1))
        }

    def usable(self, stress: Array, marks: Array) -> Array:
        # A run-out above its cut is impossible, so such a group cannot speak for a lower cut.
        return stress <= marks if self.factor >= 1 else stress < marks * self.factor

    def check(self, group: Group) -> None:
        super().check(group)
        cut = group.mark
        if group.stress > cut or (group.stress == cut and group.failures < group.specimens):
            raise InputError(
                f"stress {group.stress:g} is not below {S.weakened_to.itself} {cut:g}, where every "
                "specimen cut exactly must fail. Check both values. If they are right, the cut was "
                f"not exact: give {S.cut_error(_TRIED_ERROR)} to take this result as evidence."
            )

    def cut(self, mark: float) -> float | None:
        return None if mark == ORDINARY else mark

    def anchors(self, stress: Array, marks: Array) -> tuple[Array, float]:
        return marks == ORDINARY, float(marks.max())


@dataclass(frozen=True)
class NoCuts(ExactCuts):
    """Ordinary specimens alone, each of which may then have a law of its own."""

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        return {}

    stage_data, stage_columns = Batches.stage_data, Batches.stage_columns

    def log_shares(self, law: Law, columns: Values) -> Array:
        return law.xp.minimum(law.log_cdf(columns["levels"])[columns["at"]], ALMOST_ALL)


@dataclass(frozen=True)
class UncertainCuts(ExactCuts):
    """A batch is really cut at u exp(shared + own), with a soft edge.

    A survivor above its cut is then evidence, and NUTS meets no wall. Tests just below a cut, where
    most specimens fail, show where it really lies.
    """

    as_they_come = False
    probes: ClassVar[tuple[float, ...]] = (0.5, 0.7, 0.85)

    error: float = _TRIED_ERROR
    #: The cuts made so far, in order, which gives each its own error.
    made: tuple[float, ...] = ()

    @property
    def priors(self) -> Mapping[str, Prior]:
        of_each_batch = {
            f"cut_shift_{slot + 1}": Normal(0.0, _OWN * self.error) for slot in range(_SLOTS)
        }
        return {"cut_shift": Normal(0.0, self.error), **of_each_batch}

    @property
    def cuts_show_the_tail(self) -> bool:
        return self.error < _BLURRING_ERROR

    def after(self, marks: Array) -> "UncertainCuts":
        made = dict.fromkeys([*self.made, *marks[marks != ORDINARY].tolist()])
        return replace(self, made=tuple(made))

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        exact, order = (
            super().columns(marks, at, log_ratio),
            {u: i for i, u in enumerate(self.made)},
        )
        slots = np.array([order.get(mark, len(order)) % _SLOTS for mark in marks.tolist()])
        return {
            "cuts": exact["cuts"][exact["cut_at"]],
            "marked": exact["marked"],
            "edge": np.full(len(marks), _EDGE * self.error),
            **{f"in_slot_{slot + 1}": (slots == slot) * 1.0 for slot in range(_SLOTS)},
        }

    def stage_data(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        columns = self.columns(marks, at, log_ratio)
        others = {
            name: column for name, column in columns.items() if name not in ("cuts", "marked")
        }
        return {**super().stage_data(marks, at, log_ratio), **others}

    def log_shares(self, law: Law, columns: Values) -> Array:
        xp, stress, marked = law.xp, columns["levels"][columns["at"]], columns["marked"]
        batch_shift = sum(
            columns[f"in_slot_{n}"] * law.values[f"cut_shift_{n}"] for n in range(1, _SLOTS + 1)
        )
        cut = columns["cuts"] + law.values["cut_shift"] + batch_shift
        # A smooth minimum of the stress and the cut. The last term keeps a survivor possible.
        over = columns["edge"] * xp.softplus((stress - cut) / columns["edge"])
        log_share = law.log_cdf(stress - marked * over) - marked * (law.log_cdf(cut) + 1e-9)
        return xp.minimum(log_share, ALMOST_ALL)

    def assumes(self, marked: bool) -> str | None:
        if not marked:
            return None
        or_more = f" or {_TRIED_ERROR:.0%}" if 2 * self.error < _TRIED_ERROR else ""
        return (
            "This assumes that each batch was like ordinary parts weaker than some cut, and that "
            f"those cuts were off by about {percent(self.error)}, not twice that{or_more}."
        )

    def cautious_forms(self, safe_side: int) -> list[tuple[Batches, Mapping[str, Prior]]]:
        wider = replace(self, error=2 * self.error)
        forms: list[tuple[Batches, Mapping[str, Prior]]] = [(wider, wider.priors)]
        # To admit a small error must not earn more trust than to claim none.
        if self.error < _TRIED_ERROR:
            forms += super().cautious_forms(safe_side)
        return forms

    def variants(self) -> Mapping[str, Batches]:
        return {}

    def usable(self, stress: Array, marks: Array) -> Array:
        return Batches.usable(self, stress, marks)

    def check(self, group: Group) -> None:
        Batches.check(self, group)
        if group.stress > group.mark * np.exp(8 * self.error):
            raise InputError(
                f"stress {group.stress:g} is far above {S.weakened_to.itself} {group.mark:g}, "
                f"more than a cut error of {percent(self.error)} explains. Check both values, or "
                f"give a larger {S.cut_error}."
            )


@dataclass(frozen=True)
class UnsurveyedFlaws(ExactCuts):
    """Batches weakened by machined flaws, with no survey of the natural ones.

    They show how weak a flaw makes a part, not how rare it is, so they are no evidence about F.
    That leaves the ordinary specimens, and flawed parts that may be too rare for those to show.
    """

    as_they_come = False

    @property
    def priors(self) -> Mapping[str, Prior]:
        return unseen.LIKELY

    def usable(self, stress: Array, marks: Array) -> Array:
        return marks == ORDINARY

    @property
    def cuts_show_the_tail(self) -> bool:
        return False

    def check(self, group: Group) -> None:
        Batches.check(self, group)

    def assumes(self, marked: bool) -> str:
        return (
            "This rests on the ordinary specimens alone, and assumes that seriously flawed parts "
            "are a few in a hundred at most."
        )

    def cautious_forms(self, safe_side: int) -> list[tuple[Batches, Mapping[str, Prior]]]:
        return [(self, unseen.COMMON)]

    def variants(self) -> Mapping[str, Batches]:
        return {}
