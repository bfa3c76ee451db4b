"""The machine and the order, which are the same in every run."""

from dataclasses import dataclass

from geometry import Span, inches

DEFECT_MARGIN = inches(0.125)

RIP_KERF = inches(0.125)
BLADE_SPACING = inches(0.875)
BLADE_TRAVEL = [Span(inches(blade), inches(19 + blade)) for blade in range(6)]
FENCE_OFFSET = inches(1)
NARROWEST_EDGING = inches(0.125)

# The three kerfs differ, so that a plan that takes one for another is off size.
CROSSCUT_KERF = inches(0.1875)
END_TRIM = inches(0.5)

RERIP_KERF = inches(0.1)
SHORTEST_RERIP = inches(12)


@dataclass(frozen=True)
class Size:
    id: str
    length: int
    width: int
    demand: int


ORDER_NAME = "interop"
ORDER = [
    Size("block", inches(8), inches(1.5), 40),
    Size("slat", inches(15.25), inches(2.25), 30),
    Size("rail", inches(22.5), inches(2.75), 24),
    Size("stile", inches(41), inches(3.25), 14),
]
