"""The campaign, its journal, and the fit of a table."""

from bayes_split.campaign.campaign import Campaign
from bayes_split.campaign.model_file import read_model
from bayes_split.campaign.table_fit import fit

__all__ = ["Campaign", "fit", "read_model"]
