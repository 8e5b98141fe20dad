"""Whether a user's draws are from these results, under our likelihood."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.wording import listed
from bayes_split.inference.posterior import Posterior
from bayes_split.model import lots
from bayes_split.model.counted import counted
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.stage_data import PROBABILITY
from bayes_split.model.trials import Trials

_SPECIMENS_SEEN, _CHECKSUM = "specimens_seen", "results_checksum"
_ALSO_OURS = ("carried_prior", "lot_score", PROBABILITY)
#: So many draws are checked against our likelihood.
_COMPARED = 200
_CHANGED = (
    "These draws are from other results, or from before a correction. Sample pymc_model() again."
)
_OWN_MODEL = (
    "Our bound and our LOO would then not be those of your model. Take the quantile of the "
    "allowable stress from your own draws, and score them with pm.compute_log_likelihood. "
    "log_failure_probability helps to write such a model, and `lots` fits a batch effect."
)


def marks_of(trials: Trials) -> dict[str, Array]:
    """Return the scalars, in every model and its draws, that show which results those have seen."""
    rows = [f"{value:.9g}" for row in Trials.pooled(trials.rows).rows for value in row]
    marks = {_SPECIMENS_SEEN: trials.totals[0], _CHECKSUM: zlib.crc32(" ".join(rows).encode()) >> 1}
    return {name: np.array(value, np.int32) for name, value in marks.items()}


def values_in(idata: Any, group: str, name: str) -> Array:
    dataset = getattr(idata, group, None)
    return None if dataset is None or name not in dataset else np.asarray(dataset[name], float)


def draws_of(idata: Any, name: str) -> Array:
    """Return a variable's draws, or the value to which `pm.do` fixed it."""
    found = values_in(idata, "posterior", name)
    return values_in(idata, "constant_data", name) if found is None else found


def check_source(idata: Any, posterior: Posterior, trials: Trials) -> None:
    seen, specimens = values_in(idata, "constant_data", _SPECIMENS_SEEN), trials.totals[0]
    if seen is not None and seen != specimens:
        raise InputError(
            f"These draws rest on {seen.item():g} specimens, and there are now {specimens}. "
            "Sample pymc_model() again."
        )
    checksum = values_in(idata, "constant_data", _CHECKSUM)
    if checksum is not None and checksum != marks_of(trials)[_CHECKSUM]:
        raise InputError(_CHANGED)
    model = posterior.model
    for name in sorted(model.variables(posterior.laws(slice(1))).keys() - {*model.names}):
        if values_in(idata, "constant_data", name) is not None:
            raise InputError(
                f"{name} only follows from {listed(model.family_names)}, so it cannot be fixed."
            )
    anchor, theirs = (
        values_in(idata, "constant_data", "anchor"),
        draws_of(idata, "allowable_stress"),
    )
    if anchor is not None and not np.allclose(anchor, posterior.model.anchor):
        raise InputError("These draws are from the model of other results: its anchor differs.")
    ours = posterior.model.stress(posterior.log_point)
    if theirs is not None and not np.allclose(np.median(theirs), np.median(ours), rtol=1e-3):
        raise InputError(
            f"These draws put allowable_stress at {np.median(theirs):.4g}, but their named "
            f"variables give {np.median(ours):.4g} here. They are from another family or question."
        )


def _log_probabilities(idata: Any, posterior: Posterior, trials: Trials) -> Array:
    """Return ours for each group, at the first few draws: (group, draw)."""
    law, counts = posterior.laws(slice(_COMPARED)), counted(trials, posterior.model.question)
    if (scores := draws_of(idata, "lot_score")) is not None and trials.lots.any():
        scores = scores.reshape(-1, scores.shape[-1])[:_COMPARED].T
        levels = law.level + lots.between(law) * scores
        named = {f"level_of_lot_{lot}": level for lot, level in zip(trials.by_lot, levels)}
        law = replace(law, values={**law.values, **named})
    return Likelihood(posterior.model, counts).log_shares(law)


def _findings(idata: Any, posterior: Posterior, trials: Trials) -> dict[str, bool]:
    """Return whether the draws' probabilities and log likelihoods are ours, if they have them."""
    counts = counted(trials, posterior.model.question)
    ours = {PROBABILITY: _log_probabilities(idata, posterior, trials)}
    theirs = {PROBABILITY: values_in(idata, "posterior", PROBABILITY)}
    if trials.plain and not trials.lots.any():
        failures, specimens = counts.failures[:, None], counts.specimens[:, None]
        ours["failures"] = stats.binom.logpmf(failures, specimens, np.exp(ours[PROBABILITY]))
        theirs["failures"] = values_in(idata, "log_likelihood", "failures")

    def agree(name: str) -> bool:
        first = theirs[name].reshape(len(posterior.weights), -1)[:_COMPARED].T
        return first.shape == ours[name].shape and np.allclose(first, ours[name], 1e-4, 1e-6)

    return {name: agree(name) for name, values in theirs.items() if values is not None}


def check_likelihood(idata: Any, posterior: Posterior, either: Sequence[Trials]) -> None:
    """Refuse draws whose other variables may enter the likelihood, since we would drop those.

    They may have observed `either` of some sets of results: all of them, or the last stage's.
    """
    model, seen = posterior.model, values_in(idata, "observed_data", "failures")
    ours = {*model.drawn_names, *model.variables(posterior.laws(slice(1))), *_ALSO_OURS}
    others = [str(name) for name in idata.posterior.data_vars if name not in ours]
    dropped = f" They also have {listed(others, 5)}, which we would drop." if others else ""
    failures = [counted(trials, model.question).failures for trials in either]
    if seen is not None and seen.sum() not in [counts.sum() for counts in failures]:
        raise InputError(_CHANGED)
    # A model of their own may have the results in another order, and then shows nothing.
    found = [
        _findings(idata, posterior, trials)
        for trials, counts in zip(either, failures)
        if seen is None or np.array_equal(seen, counts)
    ]
    matching = [findings for findings in found if all(findings.values())]
    is_our_model = values_in(idata, "constant_data", _SPECIMENS_SEEN) is not None
    if (found and not matching) or (
        is_our_model and seen is None and PROBABILITY in idata.posterior
    ):
        raise InputError(
            f"These draws are from another likelihood than ours.{dropped} {_OWN_MODEL}"
        )
    # In our own model, every change to the likelihood passes through its probability.
    is_shown = any("failures" in one or (is_our_model and PROBABILITY in one) for one in matching)
    if others and not is_shown:
        raise InputError(
            f"These draws do not show that their likelihood is ours.{dropped} If it is, sample "
            f"every variable of pymc_model(), or add the log likelihood of its `failures`. If not: "
            f"{_OWN_MODEL}"
        )
