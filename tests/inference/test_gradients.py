"""A stage's gradient, to its variables and to its data, against finite differences."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from kinds_of_stage import KINDS
from pytensor.graph.replace import graph_replace

from bayes_split.inference import fast
from bayes_split.model.as_trials import trials_of
from bayes_split.model.carried import Carried
from bayes_split.model.stage import build_stage_model
from bayes_split.model.strength import StrengthModel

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
