"""A stage's gradient, to its variables and to its data, against finite differences."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.graph.replace import graph_replace

from bayes_split import Group
from bayes_split.core.question import Question
from bayes_split.inference import fast
from bayes_split.model.as_trials import trials_of
from bayes_split.model.batches.cuts import UncertainCuts, UnsurveyedFlaws
from bayes_split.model.batches.machined import Machined
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.carried import Carried
from bayes_split.model.stage import build_stage_model
from bayes_split.model.strength import StrengthModel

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
_LONG = dict.fromkeys(("screened", "machined"), (pytest.mark.slow, pytest.mark.guard))


@pytest.mark.parametrize("kind", [pytest.param(kind, marks=_LONG.get(kind, ())) for kind in KINDS])
def test_every_gradient_matches_finite_differences(kind):
    settings, groups = KINDS[kind]
    model = StrengthModel.build(**{"family": "pareto-weibull", "anchor": 380, **settings})
    trials = trials_of(groups, model)
    posterior = fast.fit(model := model.after(trials.marks), trials)
    centre = posterior.thin().coordinates[:, 500]
    if kind == "carried":
        carried = Carried.fit(posterior.coordinates, posterior.weights)
        stage, start = build_stage_model(model, trials, carried, trials), [centre]
    else:
        stage = build_stage_model(model, trials, None)
        start = [*centre, *[np.array([0.3, -0.4])] * (kind == "lots")]
    # Each datum is scaled by exp(shift), which leaves the infinite cut of an ordinary group alone.
    data = [v for v in stage.data_vars if v.name.endswith(("stress", "weakened_to", "cycles"))]
    shifts = [pt.dvector() for _ in data]
    scaled = {
        v: pt.switch(pt.isinf(v), v, pt.clip(v, 0, 1e30) * pt.exp(s)) for v, s in zip(data, shifts)
    }
    log_density, inputs = graph_replace(stage.logp(), scaled), [*stage.value_vars, *shifts]
    both = pytensor.function(
        inputs, [log_density, *pt.grad(log_density, inputs)], mode="FAST_COMPILE"
    )
    point = [*map(np.array, start), *(np.zeros(len(v.get_value())) for v in data)]
    gradients = both(*point)[1:]
    assert all(
        np.any(gradient) for v, gradient in zip(data, gradients[len(start) :]) if v.name == "stress"
    )
    for values, gradient in zip(point, gradients):
        for place in np.ndindex(values.shape):
            ends, middle = [], values[place]
            for step in (1e-6, -1e-6):
                values[place] = middle + step
                ends.append(both(*point)[0])
            values[place] = middle
            assert gradient[place] == pytest.approx((ends[0] - ends[1]) / 2e-6, rel=2e-3, abs=2e-2)
