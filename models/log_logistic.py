"""A family of your own: log strength is logistic.

Import this file in Python, or name it in BAYES_SPLIT_FAMILIES for the command line, and then ask
for the family "log-logistic".
"""

from bayes_split.families import Array, Family, Ops, Values, register_family


@register_family
class LogLogistic(Family):
    """Use only the functions of `xp`, so that NumPy and PyMC share the formulas."""

    name = "log-logistic"
    summary = "the logarithm of strength is logistic"

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return log_share - xp.log1mexp(log_share)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return -xp.softplus(-score)
