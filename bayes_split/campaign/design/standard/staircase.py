"""The staircase (up-and-down) test."""

from bayes_split.analysis.standards.dixon_mood import dixon_mood
from bayes_split.analysis.standards.mle import fit_mle
from bayes_split.campaign.design.rival import Rival
from bayes_split.core.errors import one_of, positive
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Step


class Staircase(Rival):
    """One specimen at a time: a step down after a failure, a step up after a run-out.

    Parameters
    ----------
    first_stress, step : float
        Where to start, and the size of a step.
    specimens : int
        The specimens in all.
    alpha : float
        The failure probability whose stress is wanted.
    family : str
        The family that maximum likelihood fits.
    analysis : {"mle", "dixon-mood"}
        Whether `fit_mle` or `dixon_mood` gives the estimate.

    Examples
    --------
    >>> from bayes_split.comparison import Staircase
    >>> test = Staircase(260, step=12)
    >>> test.record(failures=0).stress
    260.0
    >>> test.recommend().stress
    272.0
    """

    def __init__(
        self,
        first_stress: float,
        step: float,
        *,
        specimens: int = 30,
        alpha: float = 1e-3,
        family: str = "normal",
        analysis: str = "mle",
    ) -> None:
        super().__init__(alpha, specimens)
        self.first_stress, self.step = (
            positive("first_stress", first_stress),
            positive("step", step),
        )
        self.family, self.analysis = family, one_of("analysis", analysis, ("mle", "dixon-mood"))

    def _next(self) -> Step:
        if not self._groups:
            return Step(1, self.first_stress, None, 1)
        last = self._groups[-1]
        stress = last.stress + (-self.step if last.failures else self.step)
        # Rounded so that a level met twice is one level; a step to zero or below is not taken.
        stress = float(f"{stress:.12g}") if stress > 1e-9 * self.step else last.stress
        return Step(len(self._groups) + 1, stress, None, 1)

    def estimate(self) -> Estimate:
        if self.analysis == "dixon-mood":
            return dixon_mood(self._groups, alpha=self.alpha)
        return fit_mle(self._groups, family=self.family, alpha=self.alpha)
