"""A small stage of each kind of batch and of result: the settings of its model, and its groups."""

import numpy as np

from bayes_split import Group
from bayes_split.core.question import Question
from bayes_split.model.batches.cuts import UncertainCuts, UnsurveyedFlaws
from bayes_split.model.batches.machined import Machined
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey

SURVEY = Survey(range(40), np.arange(40) // 3 + 1, "high")
PLAIN = [Group(400, 10, 6), Group(380, 20, 4)]
CUT = [*PLAIN, Group(350, 30, 9, 380)]
LIVES = [Group(400, 1, 1, cycles=2e6), Group(420, 1, 1, cycles=7e5), Group(350, 1, 0, cycles=4e6)]
KINDS = {
    "exact cuts": ({}, CUT),
    "gpd": ({"family": "gpd"}, CUT),
    "weibull by its own": ({"family": "weibull", "priors": {"scale": {}, "shape": {}}}, CUT),
    "lognormal": ({"family": "lognormal"}, CUT),
    "carried": ({"family": "gpd"}, CUT),
    "uncertain cuts": ({"batches": UncertainCuts()}, [*PLAIN, Group(372, 9, 3, 380)]),
    "unsurveyed flaws": ({"batches": UnsurveyedFlaws()}, PLAIN),
    "screened": ({"batches": Screened(survey=SURVEY)}, [*PLAIN, Group(360, 2, 1, reading=14)]),
    "machined": ({"batches": Machined(survey=SURVEY)}, [*PLAIN, Group(340, 5, 2, flaw_size=20)]),
    "lives": ({"question": Question(life=1e7)}, LIVES),
    "strengths": ({}, [Group.measured(value) for value in (351, 371, 380, 402, 411)]),
    "retests": ({}, [Group(370, 1, 0, specimen_id="A"), Group(400, 1, 1, specimen_id="A"), *PLAIN]),
    "lots": (
        {"question": Question(lots=True)},
        [Group(400, 10, 6, lot="a"), Group(380, 20, 4, lot="b")],
    ),
}
