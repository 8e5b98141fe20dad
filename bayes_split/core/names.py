"""The choices that a setting can name."""

#: The standard tests, and the settings that each starts from.
STANDARD = {
    "staircase": ("step",),
    "langlie": ("low", "high"),
    "neyer": ("low", "high", "sigma"),
    "3pod": ("low", "high", "sigma"),
}
DESIGNS = ("splitting", "direct", *STANDARD)
ENGINES = ("pymc", "fast")
DEFAULT_FAMILY = "pareto-weibull"
