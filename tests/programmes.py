"""Made-up programmes, whose truth is known."""

import numpy as np
import pandas

STRESS = "stress amplitude (MPa)"
#: Each ratio's median amplitude at a million cycles, on Goodman's line from 200 to a mean of 600.
RATIOS = {ratio: 1 / (1 / 200 + (1 + ratio) / (1 - ratio) / 600) for ratio in (-1, 0.1, 0.5)}
TEMPERATURES = {20: 300, 100: 270, 200: 220}
QUICK = {"life": 1e6, "material": "metal", "engine": "fast"}


def lives(medians, name="R", each=6, scatter=0.04, seed=0):
    """Return lives on lines of slope 8. `scatter` is one for all, or one for each condition."""
    rng, frames = np.random.default_rng(seed), []
    for (value, median), own in zip(medians.items(), np.broadcast_to(scatter, len(medians))):
        stress = (median * np.geomspace(0.9, 1.5, each)).round(1)
        cycles = (1e6 * (median * rng.lognormal(0, own, each) / stress) ** 8).round()
        frames.append(
            pandas.DataFrame({name: value, STRESS: stress, "cycles": cycles, "failed": 1})
        )
    return pandas.concat(frames, ignore_index=True)


def cycles_at(ratio, amplitude, count=1):
    mean = np.multiply(amplitude, (1 + np.asarray(ratio)) / (1 - np.asarray(ratio)))
    columns = np.broadcast_arrays(np.atleast_1d(amplitude), mean, count)
    return pandas.DataFrame(dict(zip(("amplitude", "mean", "count"), columns)))


def codes(answer):
    return {alarm.code for alarm in answer.alarms if not alarm.accepted}
