"""3pod, the three-phase optimal design of Wu & Tian (2014).

Phase I searches for results that overlap, phase II takes D-optimal levels, and phase III walks to
the alpha point by Joseph's (2004) Robbins-Monro rule. The article limits that walk's variance in
the unit of stress. Here it is limited in units of sigma, as in gonogo, so no unit matters.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from bayes_split.campaign.design.standard.sensitivity import (
    SensitivityTest,
    d_optimal,
    information,
    restrained_probit,
)
from bayes_split.core.errors import positive, whole
from bayes_split.core.estimate import Estimate

#: The walk starts with a 95% margin of three to five sigmas.
_VARIANCES = (np.array([3, 5]) / special.ndtri(0.975)) ** 2


class ThreePod(SensitivityTest):
    """The 3pod test, aimed at `alpha`.

    Once phase III has begun, the estimate's parameter `approach` is where that walk has arrived.

    Parameters
    ----------
    low, high, sigma, specimens, alpha, family
        As for `Neyer`.
    search : int, optional
        The specimens in phases I and II; by default half of them.

    Examples
    --------
    >>> from bayes_split.comparison import ThreePod
    >>> test = ThreePod(200, 320, sigma=15)
    >>> test.record(failures=0).stress
    230.0
    >>> test.recommend().stress
    290.0
    """

    def __init__(
        self,
        low: float,
        high: float,
        sigma: float,
        *,
        specimens: int = 30,
        search: int | None = None,
        alpha: float = 1e-3,
        family: str = "normal",
    ) -> None:
        super().__init__(low, high, specimens=specimens, alpha=alpha, family=family)
        self._search = math.ceil(self.budget / 2) if search is None else whole("search", search, 1)
        self._walking, self._plan = False, self._levels(positive("sigma", sigma))
        self._planned: tuple[int, float] | None = None

    def _overlap(self) -> bool:
        survived, failed = self._gap()
        return survived > failed

    def _both_outcomes(self, sigma: float) -> Generator[float, None, float]:
        """Step outwards until both outcomes are seen. Return the guess at sigma as grown."""
        low, high = self._low, self._high
        yield from (0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        if self._overlap():
            yield from (low - 3 * sigma, high + 3 * sigma)
        end, way = (high, 1) if self._gap()[1] == math.inf else (low, -1)
        count = 0
        while not math.isfinite(sum(self._gap())):
            count += 1
            if count % 3 == 0:  # as gonogo does; the article's steps stay even
                sigma = min(2 * sigma, 1e90)
            yield end + way * 1.5 * count * sigma
        return sigma

    def _seek_overlap(self, sigma: float) -> Generator[float, None, float]:
        """Bisect, then try just beyond each end of the gap. Return the guess at sigma as shrunk."""
        while not self._overlap():
            survived, failed = self._gap()
            if failed - survived >= 1.5 * sigma:
                yield (survived + failed) / 2
                continue
            _, counts, failures = self._results()
            tries = [survived - 0.3 * sigma, failed + 0.3 * sigma]
            for level in tries[:: -1 if counts.sum() > 2 * failures.sum() else 1]:
                yield level
                if self._overlap():
                    return sigma
            sigma *= 2 / 3
        return sigma

    def _walk(self) -> Iterator[float]:
        levels, counts, _ = results = self._results()
        (mu, scale), z = restrained_probit(*results), float(special.ndtri(self.alpha))
        scores = ((levels - mu) / scale).clip(-30, 30)
        design = np.array([np.ones(len(scores)), scores])
        errors = np.linalg.pinv(design * (counts * information(scores)) @ design.T).diagonal()
        variance, level = float(np.clip(errors @ [1, z**2], *_VARIANCES)), mu + z * scale
        while True:
            self._walking = True
            yield level
            # The slope of the probit line is taken as a half of the fitted one, for robustness.
            root = math.sqrt(1 + variance / 4)
            expected = float(special.ndtr(z / root))
            covariance = (
                variance / 2 / root * math.exp(-((z / root) ** 2) / 2) / math.sqrt(2 * math.pi)
            )
            gain = covariance / (expected * (1 - expected))
            last = self._groups[-1]
            level = self._level(last.stress) - gain * scale * (
                last.failures / last.specimens - expected
            )
            variance -= gain * covariance

    def _levels(self, sigma: float) -> Iterator[float]:
        sigma = yield from self._both_outcomes(sigma)
        sigma = yield from self._seek_overlap(sigma)
        survived, failed = self._gap()
        middle = (survived + failed) / 2
        yield from (
            [middle] if survived - failed >= sigma else [middle + sigma / 2, middle - sigma / 2]
        )
        while (results := self._results())[1].sum() < self._search:
            yield d_optimal(*results[:2], *restrained_probit(*results))
        yield from self._walk()

    def _next_level(self) -> float:
        if self._planned is None or self._planned[0] != len(self._groups):
            self._planned = len(self._groups), next(self._plan)
        return self._planned[1]

    def estimate(self) -> Estimate:
        found = super().estimate()
        walked = {"approach": self._stress(self._next_level())} if self._walking else {}
        return replace(found, parameters={**found.parameters, **walked})
