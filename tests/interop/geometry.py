"""Lengths, as whole nanometres, and the spans that they bound."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

INCH = 25_400_000
MM = 1_000_000

Unit = Literal["in", "mm"]


def inches(value: float) -> int:
    return round(value * INCH)


def written(length: int, unit: Unit) -> str:
    """A length as a bare decimal number."""
    return f"{Decimal(length) / (INCH if unit == 'in' else MM):f}"


@dataclass(frozen=True, order=True)
class Span:
    low: int
    high: int

    def __str__(self) -> str:
        return f"{self.low / INCH:.4f} to {self.high / INCH:.4f} in"

    @property
    def size(self) -> int:
        return self.high - self.low

    def moved(self, by: int) -> "Span":
        return Span(self.low + by, self.high + by)

    def grown(self, by: int) -> "Span":
        return Span(self.low - by, self.high + by)

    def overlaps(self, other: "Span") -> bool:
        return self.low < other.high and other.low < self.high

    def holds(self, other: "Span") -> bool:
        return self.low <= other.low and other.high <= self.high

    def matches(self, other: "Span", tolerance: int) -> bool:
        return max(abs(self.low - other.low), abs(self.high - other.high)) <= tolerance

    def without(self, kerfs: Iterable["Span"]) -> list["Span"]:
        """What is left once the kerfs are sawn out, from low to high."""
        left = []
        low = self.low
        for kerf in sorted(kerfs):
            left.append(Span(low, min(kerf.low, self.high)))
            low = max(low, kerf.high)
        left.append(Span(low, self.high))
        return [span for span in left if span.size > 0]
