"""What translated code calls upon: the PLC's clock, the standard timer, and division."""

from dataclasses import dataclass


@dataclass
class Clock:
    """It stands still during a scan."""

    milliseconds: int = 0


class TON:
    """The on-delay timer of IEC 61131-3."""

    def __init__(self, clock: Clock) -> None:
        self.in_, self.pt, self.q = False, 0, False
        self._clock = clock
        self._since: int | None = None

    def __call__(self) -> None:
        now = self._clock.milliseconds
        if not self.in_:
            self._since, self.q = None, False
        elif self._since is None:
            self._since = now
        else:
            self.q = now - self._since >= self.pt


def divide(dividend: int, divisor: int) -> int:
    """Rounds towards zero, where Python rounds down."""
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def modulo(dividend: int, divisor: int) -> int:
    return dividend - divisor * divide(dividend, divisor)


def select(second: bool, first_value: int, second_value: int) -> int:
    return second_value if second else first_value
