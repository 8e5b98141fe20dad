"""Results as the classical methods take them: one pass or fail for each specimen."""

from dataclasses import replace

from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.specimens import first_tests


def outcomes(groups: list[Group], question: Question) -> tuple[list[Group], Question]:
    """Return each specimen's first test, judged at any design life, and the question without it."""
    groups = first_tests(groups) if question.rises else groups
    if any(group.is_strength or group.survived for group in groups):
        raise InputError(f"Measured strengths and step tests need {S.method('bayes')}.")
    if (life := question.life) is None:
        return groups, question
    known = [g for g in groups if g.failures == g.specimens or (g.cycles or life) >= life]
    judged = [replace(g, failures=0) if (g.cycles or life) > life else g for g in known]
    return judged, replace(question, life=None)
