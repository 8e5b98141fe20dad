"""The methods that labs and the literature use now, on the same records as the campaign."""

from bayes_split.analysis.standards.dixon_mood import dixon_mood
from bayes_split.analysis.standards.mle import fit_mle
from bayes_split.campaign.design.standard.langlie import Langlie
from bayes_split.campaign.design.standard.neyer import Neyer
from bayes_split.campaign.design.standard.staircase import Staircase
from bayes_split.campaign.design.standard.three_pod import ThreePod
from bayes_split.comparison.crm import Crm, ExponentialCrm, TwoParameterCrm
from bayes_split.comparison.splitting import FrequentistSplitting, fit_backward
from bayes_split.tails.de_valk import de_valk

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
