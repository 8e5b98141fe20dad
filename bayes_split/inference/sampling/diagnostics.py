"""The engines by name, and how well a run of one went."""

from dataclasses import dataclass

from bayes_split.core.wording import counted, percent

#: What stands for the engine where the draws are a user's own.
USERS = "user"
CHAINS, DRAWS = 4, 1000
_WORST_R_HAT, LEAST_ESS = 1.01, 400
#: With fewer effective draws beyond a bound, its true risk is unsure by over a third.
_LEAST_BEYOND = 8


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How hard NUTS works in one run."""

    draws: int = DRAWS
    chains: int = CHAINS
    tune: int = 150
    target_accept: float = 0.9
    #: Whether a run with faults is made again, with shorter steps.
    is_patient: bool = True


@dataclass(frozen=True)
class Diagnostics:
    """How well an engine did. What does not apply to an engine is None."""

    engine: str
    ess: float
    r_hat: float | None = None
    divergences: int | None = None
    #: Pareto k of the step that corrects the carried prior to the exact one.
    pareto_k: float | None = None
    #: Whether that step was poor, so that all the results were fitted at once instead.
    refitted: bool = False
    #: Whether, despite divergences, the draws agree with the fast engine's, which uses no gradient.
    confirmed: bool = False


def sampler_warning(diagnostics: Diagnostics) -> str | None:
    """Return a warning if the draws cannot be trusted."""
    faults = []
    if diagnostics.divergences and not diagnostics.confirmed:
        faults.append(counted(diagnostics.divergences, "divergence"))
    if diagnostics.r_hat is not None and not diagnostics.r_hat <= _WORST_R_HAT:
        faults.append(f"R-hat {diagnostics.r_hat:.3f}, above {_WORST_R_HAT}")
    if not diagnostics.ess >= LEAST_ESS:
        faults.append(f"an effective sample size of {diagnostics.ess:.0f}, below {LEAST_ESS}")
    if not faults:
        return None
    return f"The sampler did not converge well ({'; '.join(faults)}): its figures may be off."


def thin_bound(diagnostics: Diagnostics, confidence: float) -> str | None:
    """Return a warning if too few draws lie beyond a bound to place it."""
    if diagnostics.ess * (1 - confidence) >= _LEAST_BEYOND or diagnostics.ess < LEAST_ESS:
        return None
    return (
        f"The {percent(confidence, 6)} bound is rough, and may be on the unsafe side: fewer than "
        f"{_LEAST_BEYOND} of the sampler's draws lie beyond it. Ask for a lower confidence."
    )
