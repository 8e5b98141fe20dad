"""A programme's joint draws, in the form that ArviZ takes."""

from typing import Any

import numpy as np

from bayes_split import __version__
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.conditions.sharing import DRAWS
from bayes_split.analysis.idata import Sample
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import CHAINS


def programme_idata(programme: ProgrammeFit) -> Any:
    """Return each variable with a dimension `condition`, and the correlation of each shared one."""
    joint, first = programme.joint, programme.first
    samples = [Sample(own, np.arange(DRAWS).reshape(CHAINS, -1)) for own in joint.posteriors]
    each = [sample.variables() for sample in samples]
    variables = {name: np.array([own[name] for own in each]) for name in each[0]}
    correlations = {f"correlation_of_{name}": rho for name, rho in joint.correlations.items()}
    constants = {
        "anchor_stress": np.array([own.model.anchor for own in joint.posteriors]),
        "is_sharing": np.isin(np.arange(len(each)), joint.sharing).astype(np.int32),
    }
    data = compat.inference_data(
        {"posterior": samples[0].in_chains(variables | correlations), "constant_data": constants},
        coords={"condition": [condition.label for condition in programme.conditions]},
        dims={name: ["condition"] for name in (*variables, *constants)},
        attrs={
            "bayes_split_version": __version__,
            "engine": first.history.engine,
            "family": first.model.family.name,
            "alpha": first.question.alpha,
            "unit": first.evidence.unit,
            "seed": str(first.history.seed),
            "over": programme.variable.name,
        },
    )
    data["posterior"]["allowable_stress"].attrs["units"] = first.evidence.unit
    return data
