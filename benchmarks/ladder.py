"""Draw the README's picture: one simulated campaign in the papers' GPD setting."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bayes_split import Campaign
from bayes_split.reporting import plots
from bayes_split.studies.presets import GPDS

if __name__ == "__main__":
    truth, rng = GPDS[0], np.random.default_rng(0)
    campaign = Campaign(truth.law.ppf(0.25), family="gpd", textbook=True, engine="fast")
    while not campaign.done:
        campaign.record(truth.test(campaign.recommend(), rng))
    figure = Figure(figsize=(6.5, 3.2), layout="constrained")
    plots.ladder(campaign.analysis, figure.subplots()).set_xlabel("Stage")
    figure.savefig(Path(__file__).parents[1] / "docs" / "ladder.png", dpi=110)
