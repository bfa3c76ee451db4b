"""Scanner frames, written from docs/scanners.md."""

import re
import zlib
from itertools import groupby

from geometry import Span, Unit, inches, written
from lumber import Board

# Not square, so that a reader that swaps the two is caught.
CELL_LENGTH = inches(0.5)
CELL_WIDTH = inches(0.25)


def cells(board: Board, unit: Unit) -> bytes:
    rows = [_row(board, Span(y, y + CELL_WIDTH)) for y in range(0, board.width, CELL_WIDTH)]
    data = [written(CELL_LENGTH, unit), written(CELL_WIDTH, unit)]
    for row, same in groupby(rows):
        data += [row] + ["="] * (len(list(same)) - 1)
    return _frame("CELLS", board, unit, data)


def outline(board: Board, unit: Unit) -> bytes:
    data = [
        " ".join(
            written(length, unit) for length in (s.x, 0, s.sound.low, s.sound.high, board.width)
        )
        for s in board.stations
    ]
    return _frame("OUTLINE", board, unit, data)


def _row(board: Board, y: Span) -> str:
    defects = [
        board.has_knot(Span(x, x + CELL_LENGTH), y) for x in range(0, board.length, CELL_LENGTH)
    ]
    counts = [0] if defects[0] else []
    counts += [len(list(run)) for _, run in groupby(defects)]
    return " ".join(map(str, counts))


def _frame(kind: str, board: Board, unit: Unit, data: list[str]) -> bytes:
    board_id = re.sub(r"[$*,%\x00-\x1f\x7f]", lambda match: f"%{ord(match[0]):02X}", board.id)
    size = [written(board.length, unit), written(board.width, unit)]
    thickness_species_grade_lot = [""] * 4
    body = ",".join(["RM1", kind, board_id, unit, *size, *thickness_species_grade_lot, *data])
    return framed(body)


def framed(body: str) -> bytes:
    return f"${body}*{zlib.crc32(body.encode()):08X}\r\n".encode()
