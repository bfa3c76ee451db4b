"""Inspects finished parts, and keeps the mill's own tally."""

from collections import Counter

import mill
from geometry import Span
from lumber import Piece
from mismatch import MismatchError

SURPLUS_AND_SALVAGE_BINS = (0, 65534, 65535)


class Sorter:
    def __init__(self, order: list[mill.Size], tolerance: int) -> None:
        self._order = order
        self.tally: Counter[str] = Counter()
        self.bins: dict[int, str] = {}
        self._tolerance = tolerance

    @property
    def filled(self) -> bool:
        return all(self.tally[size.id] == size.demand for size in self._order)

    def take(self, part: Piece, bin_number: int) -> None:
        self._check_clear(part)
        if bin_number in SURPLUS_AND_SALVAGE_BINS:
            return
        size = self._size_of(part)
        holds = self.bins.setdefault(bin_number, size.id)
        if holds != size.id:
            raise MismatchError(f"a {size.id} went to bin {bin_number}, with the {holds}s: {part}")
        self.tally[size.id] += 1
        if self.tally[size.id] > size.demand:
            raise MismatchError(f"more than the {size.demand} ordered of {size.id} were cut")

    def _check_clear(self, part: Piece) -> None:
        board = part.board
        x, y = part.x.grown(-self._tolerance), part.y.grown(-self._tolerance)
        if board.has_knot(x.grown(mill.DEFECT_MARGIN), y.grown(mill.DEFECT_MARGIN)):
            raise MismatchError(f"a part has a knot in it, or within the margin: {part}")
        if board.has_wane(x, y):
            raise MismatchError(f"a part has wane on it: {part}")
        if not Span(0, board.length).grown(-mill.END_TRIM).holds(x):
            raise MismatchError(f"a part reaches into the end trim: {part}")

    def _size_of(self, part: Piece) -> mill.Size:
        for size in self._order:
            error = max(abs(part.x.size - size.length), abs(part.y.size - size.width))
            if error <= self._tolerance:
                return size
        raise MismatchError(f"a part is no size of the order: {part}")
