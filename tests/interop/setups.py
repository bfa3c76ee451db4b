"""The four ways that the line is wired."""

from dataclasses import dataclass
from typing import Literal

from geometry import INCH, MM, Unit


@dataclass(frozen=True)
class Window:
    """Where a saw's registers are, and what one count of a length is worth."""

    unit_id: int
    base: int
    scale: int
    size: int = 8000


@dataclass(frozen=True)
class Setup:
    link: Literal["tcp", "rtu"]
    word_order: Literal["high-first", "low-first"]
    unit: Unit
    rip: Window
    crosscut: Window

    @property
    def name(self) -> str:
        return f"{self.link} {self.word_order}"

    @property
    def resolution(self) -> int:
        """The saws' smallest step. The mill's inch sizes fall between the metric steps."""
        return INCH // 1000 if self.unit == "in" else MM // 100


SETUPS = [
    # A PLC for each saw.
    Setup("tcp", "high-first", "in", Window(1, 0, INCH // 1000), Window(2, 0, INCH // 1000)),
    # One PLC for both, with windows that touch.
    Setup(
        "tcp", "low-first", "mm", Window(255, 4096, MM // 100, 200), Window(255, 4296, MM // 100)
    ),
    # The crosscut saw's window ends at the last address that there is.
    Setup("rtu", "high-first", "mm", Window(17, 1, MM // 1000), Window(247, 57536, MM // 100)),
    Setup("rtu", "low-first", "in", Window(9, 40000, INCH // 2000), Window(3, 300, INCH // 10000)),
]
