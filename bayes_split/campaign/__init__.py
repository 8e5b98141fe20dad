"""The campaign, its journal, and the fit of a table."""

from bayes_split.analysis.fit import fit
from bayes_split.campaign.campaign import Campaign
from bayes_split.campaign.model_file import read_model

__all__ = ["Campaign", "fit", "read_model"]
