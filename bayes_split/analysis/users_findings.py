"""What an answer says when its priors or its draws are the user's own."""

from bayes_split.core.estimate import Estimate, with_more
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import USERS
from bayes_split.model.likelihood import Trials

#: A bound that is so much less cautious than ours gets a warning, and not just a note.
_BOLDER = 0.05


def about_users_changes(estimate: Estimate, posterior: Posterior, trials: Trials) -> Estimate:
    """Say what was the user's, and what the bound is without it."""
    model, question = posterior.model, posterior.model.question
    if posterior.diagnostics.engine == USERS:
        text, without = "These figures come from your own draws.", "our model"
    elif priors := model.users_priors:
        laws = "; ".join(f"{name} ~ {prior}" for name, prior in priors.items())
        text, without = f"These figures use your priors: {laws}.", "the usual priors"
        kept = {name: change for name, change in model.changes.items() if name not in priors}
        model = model.restated(changes=kept)
    else:
        return estimate
    bound = fast.fit(model, trials).bound()
    ours = f"With {without} the bound is {question.bound_text(bound, estimate.unit, 3)}"
    if -question.safe_side * (posterior.bound() / bound - 1) > _BOLDER:
        return with_more(estimate, notes=[text], warnings=[f"{ours}: yours is less cautious."])
    return with_more(estimate, notes=[f"{text} {ours}."])
