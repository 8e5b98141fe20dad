"""Is a requirement met? The chance of that is the posterior probability on its safe side.

To stop as soon as that chance reaches 95% is unsafe, since some look is likely to be a lucky one.
So a campaign's early looks are allowed only a share of the risk, which grows as a power of the
share of its specimens that are tested (after the spending functions of Kim & DeMets 1987).
"""

import math
from dataclasses import dataclass, replace

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.summary import summarise
from bayes_split.core.question import Question
from bayes_split.core.verdict import WIDEST
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials

MET, NOT_MET, OPEN = "met", "not met", "open"
#: The risk that a campaign's own rule runs at its last look.
CAMPAIGNS_RISK = 1 - Question.confidence
#: A smaller risk than this rests on too few draws.
_LEAST_RISK = 0.004
#: More specimens than this many times those tested are not a likely number.
_MOST_TIMES = 20


def share_of_risk(tested: int, planned: int, extensions: int = 0) -> float:
    """Return the share of the usual risk that a look may run. Each extension is another try."""
    return min(tested / planned, 1) ** 1.5 / (1 + extensions)


@dataclass(frozen=True)
class Decision:
    word: str
    chance_met: float
    #: The chance of being wrong that was allowed.
    risk: float


def chance_met(posterior: Posterior) -> float:
    model = posterior.model
    above = posterior.log_point - model.log_ratio(model.question.required)
    return float(min(posterior.weights @ (model.question.safe_side * above <= 0), 1))


def decide(posterior: Posterior, trials: Trials, risk: float) -> Decision:
    """Return the decision. It is never met without a design value, nor on the prior alone."""
    question, chance = posterior.model.question, chance_met(posterior)
    if risk < min(_LEAST_RISK, 1 - question.confidence):
        return Decision(OPEN, chance, risk)
    estimate = replace(summarise(posterior, trials), bracketed=trials.mixed)
    if chance >= 1 - risk and question.is_met_by(estimate.design_value):
        return Decision(MET, chance, risk)
    if chance <= risk and trials.swapped(question.upper).failures.any():
        return Decision(NOT_MET, chance, risk)
    return Decision(OPEN, chance, risk)


def specimens_to_decide(posterior: Posterior, tested: int, risk: float) -> int | None:
    """Return the further specimens that would decide, if the estimate stays where it is.

    The interval is taken to narrow with the square root of the specimens.
    """
    model, question = posterior.model, posterior.model.question
    risk = max(risk, _LEAST_RISK)
    low, estimate, high = posterior.quantile(posterior.log_point, [risk, 0.5, 1 - risk])
    gap = float(model.log_ratio(question.required) - estimate)
    width, room = abs((high if gap > 0 else low) - estimate), abs(gap)
    if question.safe_side * gap > 0:  # to be met, it needs a design value too
        room = min(room, math.log(WIDEST))
    if width**2 > _MOST_TIMES * room**2:
        return None
    more = max(tested * ((width / room) ** 2 - 1), 1)
    step = 1 if more < 10 else 5 if more < 100 else 50
    return step * math.ceil(more / step)


def decision_of(fitted: Fitted) -> Decision | None:
    """Decide on any requirement. A campaign's rule always reads the fast engine."""
    if fitted.question.required is None:
        return None
    risk, share = 1 - fitted.confidence, fitted.evidence.recipe.get("share_of_risk")
    if share is None:
        return decide(fitted.posterior, fitted.trials, risk)
    posterior = fitted.by_the_fast_engine.posterior_after(len(fitted.stages))
    return decide(posterior, fitted.trials, share * min(risk, CAMPAIGNS_RISK))
