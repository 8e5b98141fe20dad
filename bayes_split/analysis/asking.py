"""The questions as Python's users ask them: of one fit, or of a programme."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import point
from bayes_split.analysis.questions.design_curve import DesignCurve, design_curve
from bayes_split.analysis.questions.safe_life import safe_life
from bayes_split.analysis.questions.service_life import ServiceLife, service_life
from bayes_split.analysis.spectrum import spectrum_of
from bayes_split.core.estimate import Estimate
from bayes_split.core.service_settings import Service
from bayes_split.tables.loads import Loads, read_loads


class TakesLoads(ABC):
    def service_life(
        self,
        loads: Any,
        *,
        stress_is: str | None = None,
        ratio: float | None = None,
        walker: float | None = None,
        damage_sum: float = 0.3,
        miner: str = "haibach",
        required_passes: float | None = None,
        loads_scale: float | None = None,
        confidence: float = 0.95,
        accept: Iterable[str] = (),
        loads_are: str | None = None,
        loads_column: str | None = None,
        count_column: str | None = None,
        mean_column: str | None = None,
        loads_ignore: str | None = None,
    ) -> ServiceLife:
        """Return the life under loads that repeat.

        Parameters
        ----------
        loads : file, DataFrame, Series or array
            Blocks, in the columns `range` or `amplitude`, `count` and any `mean`; a histogram or
            a rainflow matrix, such as pyLife's; or a history.
        stress_is : {"range", "amplitude", "peak"}
            What the tests' stress is, unless the table's heading says.
        ratio : float, optional
            The tests' stress ratio, unless the table says. Peaks and means need it.
        walker : float, optional
            Walker's exponent; 1 ignores means. By default it is 0.5, and a mean that is lower
            than the tests' earns no credit.
        damage_sum : float
            The Miner sum at which a part is taken to fail.
        miner : {"haibach", "elementary"}
            Beyond the knee the slope is 2k - 1, or k.
        required_passes : float, optional
            Also give the chance of failure by then.
        loads_scale : float, optional
            Multiplies the loads, to give the tests' stress.
        accept : list of str
            The codes of alarms that you have looked into.
        loads_are : {"range", "amplitude", "ends", "history"}, optional
            What the loads are, unless their headings say.
        loads_column, count_column, mean_column : str, optional
            The heading or the position of each, unless their headings say.
        loads_ignore : str, optional
            Columns that do not bear on the damage, with commas between them.
        confidence : float
            The confidence of the safe life, and of a decision on `required_passes`.

        Returns
        -------
        ServiceLife

        Examples
        --------
        >>> import pandas as pd
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> loads = pd.DataFrame({"range": [260, 200], "count": [10, 1000]})
        >>> service = analysis.service_life(loads, stress_is="range")
        >>> 1 < service.safe_passes < service.median_passes
        True
        """
        service = Service(
            walker=walker, damage_sum=damage_sum, miner=miner, required_passes=required_passes
        )
        if not isinstance(loads, Loads):
            loads = read_loads(
                loads,
                loads_are=loads_are,
                loads_column=loads_column,
                count_column=count_column,
                mean_column=mean_column,
                loads_ignore=loads_ignore,
            )
        told = {"stress_is": stress_is, "ratio": ratio, "accept": accept}
        return self._life_under(loads, service, loads_scale, confidence=confidence, told=told)

    @abstractmethod
    def _life_under(
        self,
        loads: Loads,
        service: Service,
        scale: float | None,
        *,
        confidence: float,
        told: Mapping[str, Any],
    ) -> ServiceLife: ...


class TakesQuestions(TakesLoads):
    fitted: Fitted

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, with its interval and its bound.

        Parameters
        ----------
        level : float
            The probability within the central interval.
        confidence : float
            The confidence of the one-sided bound.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> analysis.estimate(confidence=0.99).lower_bound < analysis.estimate().lower_bound
        True
        """
        return point.estimate(self.fitted.asked(level=level, confidence=confidence))

    def safe_life(self, stress: float, *, confidence: float = 0.95) -> float:
        """Return the single cycles within which at most `alpha` fail, at a constant stress.

        While an alarm stands that is no safe life, and a `UserWarning` says why.

        Parameters
        ----------
        stress : float
            In the unit and the measure of the tests, which must have lives.
        confidence : float
            The confidence of the one-sided bound.

        Returns
        -------
        float
            The lower bound on that life, in single cycles.

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> analysis.safe_life(260) < analysis.safe_life(200) < 1e6
        True
        """
        life = safe_life(self.fitted.asked(confidence=confidence), stress)
        for text in life.answer.alarms:
            warnings.warn(f"This is no safe life. {text}", stacklevel=2)
        return life.cycles

    def design_curve(
        self, *, stress_is: str | None = None, ratio: float | None = None, confidence: float = 0.95
    ) -> DesignCurve:
        """Return the bound on the stress at every life. The tests must have lives.

        Parameters
        ----------
        stress_is, ratio
            As for `service_life`.
        confidence : float
            The confidence of the bound, at each life on its own.

        Returns
        -------
        DesignCurve

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> curve = analysis.design_curve(stress_is="range")
        >>> curve.stress[0] > curve.stress[-1]
        True
        """
        fitted = self.fitted.asked(confidence=confidence)
        return design_curve(fitted.told(stress_is=stress_is, ratio=ratio))

    def _life_under(
        self,
        loads: Loads,
        service: Service,
        scale: float | None,
        *,
        confidence: float,
        told: Mapping[str, Any],
    ) -> ServiceLife:
        fitted = self.fitted.asked(confidence=confidence).told(**told)
        return service_life(fitted, spectrum_of(loads, service, fitted.evidence, scale), service)
