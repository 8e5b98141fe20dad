"""The methods that labs and the literature use now, on the same records as the campaign."""

from bayes_split.comparison.crm import Crm, ExponentialCrm
from bayes_split.comparison.de_valk import de_valk
from bayes_split.comparison.mle import fit_mle
from bayes_split.comparison.neyer import Neyer
from bayes_split.comparison.splitting import FrequentistSplitting, fit_backward
from bayes_split.comparison.staircase import Staircase, dixon_mood

__all__ = [
    "Crm",
    "ExponentialCrm",
    "FrequentistSplitting",
    "Neyer",
    "Staircase",
    "de_valk",
    "dixon_mood",
    "fit_backward",
    "fit_mle",
]
