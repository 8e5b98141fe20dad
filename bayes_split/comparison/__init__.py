"""The methods that labs and the literature use now, on the same records as the campaign."""

from bayes_split.analysis.dixon_mood import dixon_mood
from bayes_split.comparison.crm import Crm, ExponentialCrm, TwoParameterCrm
from bayes_split.comparison.de_valk import de_valk
from bayes_split.comparison.langlie import Langlie
from bayes_split.comparison.mle import fit_mle
from bayes_split.comparison.neyer import Neyer
from bayes_split.comparison.splitting import FrequentistSplitting, fit_backward
from bayes_split.comparison.staircase import Staircase
from bayes_split.comparison.three_pod import ThreePod

__all__ = [
    "Crm",
    "ExponentialCrm",
    "FrequentistSplitting",
    "Langlie",
    "Neyer",
    "Staircase",
    "ThreePod",
    "TwoParameterCrm",
    "de_valk",
    "dixon_mood",
    "fit_backward",
    "fit_mle",
]
