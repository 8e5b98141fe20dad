"""Every sentence of an answer that quotes a figure from our studies.

`docs/studies.md` gives each figure with its method. Change both when a study is run again.
"""

#: "Exact cuts", on Student's law with 4 degrees of freedom.
LONGEST_TAILS = (
    "On the longest tail that we have simulated, a 95% bound from exact cuts was safe only 90% of "
    "the time."
)
#: "Real strengths", from benchmarks/strengths.toml.
UNBENT_TAIL = (
    "The family or prior that you named leaves out the long weak tails of real materials. Without "
    "them, a 95% bound on timber, bone and a ceramic was safe only 70% to 87% of the time."
)
FEW_SPECIMENS = (
    "So few specimens often miss a long weak tail: from 15 of a real ceramic, such a 95% bound was "
    "safe only about 86% of the time."
)
#: From benchmarks/parts.py.
WIDE_LOTS = (
    "The lots may differ far more than specimens within one do. Where they differed twice as much, "
    "such a 95% bound was safe only 83% to 88% of the time. Keep a margin."
)
SIZE_ON_FIBRES = (
    "The weakest link may understate the effect of size: on real carbon fibres, a bound scaled "
    "from 10 mm to longer ones was up to 6% too high. Test some parts of full size."
)
#: From benchmarks/welds.py.
CHARACTERISTIC_POINT = (
    "Our bound is a little high this near the middle: on real welds, 5.8% of later specimens broke "
    "below its 5% point at 75% confidence. For a code's figure, use the characteristic strength."
)
#: From benchmarks/service.py, by the material that is named.
_ON_LAMINATES = "real laminates failed at sums from 0.004 to 35"
_ON_STEELS = "real notched steels failed at sums from 0.16 to 5.9"
_NONE_BEFORE = "on the median curve, though none before its safe life"
MINER_SUMS = {
    "composite": f"Miner's rule is rough: {_ON_LAMINATES} {_NONE_BEFORE}.",
    "metal": f"Miner's rule is rough: {_ON_STEELS} {_NONE_BEFORE}.",
    "weld": "Miner's rule is rough, and no real weld has been scored under varying loads.",
    None: f"Miner's rule is rough: {_ON_STEELS} and {_ON_LAMINATES} {_NONE_BEFORE}.",
}
