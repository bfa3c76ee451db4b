"""What translated code calls upon: the PLC's clock and watchdog, its timer, and division."""

from collections.abc import Iterator
from dataclasses import dataclass

# More rounds than the longest array has elements.
MOST_ROUNDS = 10_000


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


def watchdog() -> Iterator[int]:
    """The rounds of a WHILE. A PLC stops a scan that does not end."""
    yield from range(MOST_ROUNDS)
    raise RuntimeError("a WHILE does not end")


def divide(dividend: int, divisor: int) -> int:
    """Rounds towards zero, where Python rounds down."""
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def modulo(dividend: int, divisor: int) -> int:
    return dividend - divisor * divide(dividend, divisor)


def select(second: bool, first_value: int, second_value: int) -> int:
    return second_value if second else first_value
