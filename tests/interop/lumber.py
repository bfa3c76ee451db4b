"""Synthetic boards, and what is truly in them."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from geometry import Span, inches

MOST_BOARDS = 200


@dataclass(frozen=True)
class Knot:
    x: Span
    y: Span


@dataclass(frozen=True)
class Station:
    """The wood between the wane lines at one x. The lines run straight to the next station."""

    x: int
    sound: Span


@dataclass(frozen=True)
class Board:
    id: str
    length: int
    width: int
    knots: list[Knot]
    stations: list[Station]

    def has_knot(self, x: Span, y: Span) -> bool:
        return any(knot.x.overlaps(x) and knot.y.overlaps(y) for knot in self.knots)

    def has_wane(self, x: Span, y: Span) -> bool:
        # A straight line comes furthest into a rectangle at one end or the other.
        return any(
            not _sound_at(at, near, far).holds(y)
            for near, far in pairwise(self.stations)
            if x.overlaps(Span(near.x, far.x))
            for at in (max(x.low, near.x), min(x.high, far.x))
        )


@dataclass(frozen=True)
class Piece:
    """A board, or a rectangle sawn from it, in the board's coordinates."""

    board: Board
    number: int
    x: Span
    y: Span

    def __str__(self) -> str:
        return f"board {self.board.id!r}, x {self.x}, y {self.y}"


def boards() -> Iterator[Board]:
    """The same boards in every run."""
    # Only the order's shortest size fits this one, so its crosscut job is a long one.
    yield _square_edged("4000000000", inches(192), inches(2), [])
    # Nothing fits this one.
    split = Knot(Span(0, inches(72)), Span(inches(1), inches(3)))
    yield _square_edged("4294967296", inches(72), inches(4), [split])

    rng = random.Random(1)
    for number in range(3, MOST_BOARDS + 1):
        # An id may be its own tag, or need both escapes and a CRC.
        yield _knotty(str(number) if number % 2 else f"Eiche, 5% *grün* ${number}", rng)


def _square_edged(board_id: str, length: int, width: int, knots: list[Knot]) -> Board:
    return Board(board_id, length, width, knots, [Station(x, Span(0, width)) for x in (0, length)])


def _knotty(board_id: str, rng: random.Random) -> Board:
    def between(low: float, high: float) -> int:
        return inches(rng.randint(round(low * 100), round(high * 100)) / 100)

    def somewhere(extent: int, size: int) -> Span:
        low = rng.randint(0, extent - size)
        return Span(low, low + size)

    def wane() -> int:
        return between(0.1, 0.9) if rng.random() < 0.3 else 0

    length, width = between(90, 150), between(4.5, 9)
    knots = [
        Knot(somewhere(length, between(0.5, 5)), somewhere(width, between(0.3, 1.5)))
        for _ in range(rng.randint(3, 7))
    ]
    stations = [
        Station(x, Span(wane(), width - wane())) for x in (*range(0, length, inches(16)), length)
    ]
    return Board(board_id, length, width, knots, stations)


def _sound_at(x: int, near: Station, far: Station) -> Span:
    def along(start: int, end: int) -> int:
        return start + (end - start) * (x - near.x) // (far.x - near.x)

    return Span(along(near.sound.low, far.sound.low), along(near.sound.high, far.sound.high))
