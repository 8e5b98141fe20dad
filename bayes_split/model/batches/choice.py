"""From a user's options to the kind of batch that they describe."""

from bayes_split.core.errors import InputError, between, number
from bayes_split.core.messages import S
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.cuts import ExactCuts, UncertainCuts
from bayes_split.model.batches.machined import FLAW_BIAS, FLAW_ERROR, Machined
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey


def choose_batches(
    survey: Survey | None = None,
    machined: bool = False,
    cut_error: float = 0.0,
    flaw_bias: float | None = None,
    flaw_error: float | None = None,
) -> Batches:
    """Return the batches, having checked that the options go together."""
    if not 0 <= number("cut_error", cut_error) < 0.5:
        raise InputError(
            f"{S.cut_error.itself} is a share below {S.cut_error.at(0.5)}, such as "
            f"{S.cut_error.at(0.02)}, not {S.cut_error.at(cut_error)}."
        )
    if not machined and (flaw_bias is not None or flaw_error is not None):
        raise InputError(f"{S.flaw_bias} and {S.flaw_error} belong to {S.machined}.")
    if survey is None:
        if machined:
            raise InputError(
                f"{S.machined} needs a {S.survey} of natural flaw sizes, one for each part: a "
                "flawed specimen shows how weak such a part is, and only a survey shows how rare."
            )
        return UncertainCuts(error=max(float(cut_error), 1e-6)) if cut_error else ExactCuts()
    if cut_error:
        raise InputError(f"A test with a {S.survey} has no cuts, so leave out {S.cut_error}.")
    if not machined:
        return Screened(survey=survey)
    bias = FLAW_BIAS if flaw_bias is None else between("flaw_bias", flaw_bias, -2, 2)
    error = FLAW_ERROR if flaw_error is None else between("flaw_error", flaw_error, 0, 2)
    return Machined(bias, error, survey=survey)
