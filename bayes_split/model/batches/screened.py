"""Parts picked from a survey by their reading."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, UsedUp
from bayes_split.core.records import ORDINARY, Group, Step
from bayes_split.families.base import Law, Values
from bayes_split.families.priors import LogitNormal, Prior
from bayes_split.model.batches import copula, unseen
from bayes_split.model.batches.base import Batches, Offer, Standing
from bayes_split.model.batches.survey import Survey

#: The edges of the bands of rank from which a group is taken, and in which results are shown.
_BANDS = (0.0, 0.02, 0.08, 0.25, 0.5, 0.9, 1.0)
#: A poor reading's extremes are mostly its own errors. Only a good one earns narrower bands there.
_NARROW_BANDS, _GOOD_TAU = (0.0, 0.01, 0.03, 0.1, 0.25, 0.5, 0.9, 1.0), 0.55
#: Below this tau a reading is in doubt. Then so many parts among the weakest-looking share decide,
#: at stresses where at least the last share of all parts fail.
_LEAST_TAU, _TRIAL, _WEAK_LOOKING, _TELLING = 0.35, 8, 0.03, 0.03
#: A flaw is known to weaken a part, but a reading may be useless. A prior that doubted this would
#: put failures down to the reading, and take the other parts as safer than they are.
_ANY_TAU = LogitNormal(0.33, 2.2, 0.001, 0.97)
#: Tied parts are spread over points this far apart, in normal scores.
_TIE_STEP = 0.2
#: The parts that pass inspection are spread so, in normal scores: finely where they only just pass.
_PASSING_STEPS = np.geomspace(0.03, 4, 16)
#: A reading that is beyond the whole survey by this factor is in another unit.
_FARTHEST = 3


@lru_cache(maxsize=4096)
def _tie(low: float, high: float, parts: int) -> tuple[Array, Array]:
    """Return ranks and weights that average over the parts between two ranks."""
    ends = special.ndtri(np.clip([low, high], 0.5 / parts, 1 - 0.5 / parts))
    cells = min(math.ceil(np.ptp(ends) / _TIE_STEP), round((high - low) * parts))
    if cells <= 1:
        return np.array([(low + high) / 2]), np.ones(1)
    edges = np.r_[low, special.ndtr(np.linspace(ends[0], ends[1], cells + 1)[1:-1]), high]
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges) / (high - low)


@dataclass(frozen=True)
class Screened(Batches):
    """A part fails with the copula's share at its rank, averaged over any ranks that it shares."""

    mark_name = "reading"
    heading = "Reading"
    least_mark = -math.inf

    survey: Survey = field(kw_only=True)

    @property
    def priors(self) -> Mapping[str, Prior]:
        return {**copula.PRIORS, "tau": _ANY_TAU}

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        marked, size = marks != ORDINARY, len(self.survey)
        ends = (end.tolist() for end in self.survey.ranks(marks))
        ranks, weights = zip(*(_tie(low, high, size) for low, high in zip(*ends)))
        rows = np.repeat(np.arange(len(marks)), list(map(len, ranks)))
        return {
            **copula.rank_columns(*copula.survey_ranks(np.concatenate(ranks), size)),
            "tie_weight": np.concatenate(weights),
            "tie_row": rows,
            "tie_at": at[rows],
            "marked": marked * 1.0,
        }

    def log_shares(self, law: Law, columns: Values) -> Array:
        log_cdf, marked = law.log_cdf(columns["levels"]), columns["marked"]
        shares = columns["tie_weight"] * copula.shares(law, log_cdf, columns["tie_at"], columns)
        screened = law.xp.log(law.xp.sum_by(shares, columns["tie_row"], marked))
        return marked * screened + (1 - marked) * law.xp.clip(log_cdf, -1e9, -1e-12)[columns["at"]]

    def assumes(self, marked: bool) -> str:
        return (
            "This assumes that the surveyed parts stand for all parts, and that there is no "
            "separate kind of weak part that the reading cannot see."
        )

    def cautious_forms(self, safe_side: int) -> list[tuple[Batches, Mapping[str, Prior]]]:
        return [(self, unseen.POSSIBLE)]

    def check(self, group: Group) -> None:
        super().check(group)
        if group.reading is not None:
            self.survey.check_scale("reading", group.reading, _FARTHEST)

    def named(self, group: Group) -> Group:
        """Return a result with the reading that the survey has for its part."""
        if group.reading is not None and group.specimen_id not in self.survey:
            return group
        if not group.specimen_id or group.specimens > 1:
            raise InputError(
                "Each screened result needs its own row, with the part's id or its reading."
            )
        return replace(group, reading=self.survey.reading(group.specimen_id))

    def anchors(self, stress: Array, marks: Array) -> tuple[Array, float]:
        return (marks == ORDINARY) | (self.survey.ranks(marks)[1] > 0.1), float(stress.max())

    def label(self, mark: float) -> str:
        if mark == ORDINARY:
            return "none"
        low, high = (float(end) for end in self.survey.ranks(np.array(mark)))
        band = min(int(np.searchsorted(_BANDS, (low + high) / 2, "right")), len(_BANDS) - 1)
        start, end = _BANDS[band - 1 : band + 1]
        if high - low > end - start:
            return f"{mark:g}"
        return f"weakest {end:.0%}" if start == 0 else f"rank {100 * start:.0f} to {end:.0%}"

    def marks_of(self, step: Step) -> Array:
        return self.survey.readings[[self.survey.place(part) for part in step.parts or ()]]

    def passing(self, reject: float) -> Values:
        size, least = len(self.survey), self.survey.rejected(reject)[1]
        scores = special.ndtri(max(least, 0.5 / size)) + _PASSING_STEPS
        edges = np.r_[least, special.ndtr(scores), 1]
        first = np.zeros(len(edges) - 1, dtype=int)
        return {
            **copula.rank_columns(*copula.survey_ranks((edges[1:] + edges[:-1]) / 2, size)),
            **{"tie_weight": np.diff(edges) / (1 - least), "tie_row": first, "tie_at": first},
            **{"marked": np.ones(1), "at": first[:1]},
        }

    def standing(self, groups: Sequence[Group], law: Law, log_stress: Array) -> Standing:
        if np.median(law.values["tau"] * (1 - law.values["missed"])) > _LEAST_TAU:
            return "useful"
        weak = self.survey.ranks(np.array([group.mark for group in groups]))[0] < _WEAK_LOOKING
        telling = np.median(law.log_cdf(log_stress[:, None]), axis=1) > math.log(_TELLING)
        # A small survey has too few such parts to try them.
        enough = min(_TRIAL, _WEAK_LOOKING * len(self.survey) / 3)
        spent = weak.sum() >= 3 * enough
        return "poor" if spent or np.sum(weak & telling) >= enough else "untried"

    def offers(
        self,
        used: Sequence[str],
        size: int,
        law: Law | None,
        rng: np.random.Generator,
        reject: float = 0.0,
    ) -> list[Offer]:
        places, ranks = self.survey.unused(used)
        if not len(places):
            raise UsedUp("The survey is used up: every part with a reading is tested or lost.")
        size = min(size, len(places))
        edges: Sequence[float] = (0.0, 1.0)
        if law is not None:
            edges = _NARROW_BANDS if np.median(law.values["tau"]) > _GOOD_TAU else _BANDS
            if reject:  # the weakest parts in service are those that only just pass
                band = self.survey.rejected(reject)[1] * np.array([1, 1.6])
                edges = sorted(
                    [*band, *(e for e in edges if not band[0] / 1.3 < e < band[1] * 1.3 or e == 1)]
                )
        offers, offset = [], rng.random()
        for start, end in itertools.pairwise(ranks.searchsorted(edges).tolist()):
            # A band that is running out borrows from its neighbours.
            start = min(start, len(places) - size)
            evenly = (np.arange(size) + offset) / size * max(end - start, size)
            chosen = places[start + evenly.astype(int)]
            parts = tuple(self.survey.ids[place] for place in chosen.tolist())
            offers.append(Offer(self.survey.readings[chosen], parts))
        return offers
