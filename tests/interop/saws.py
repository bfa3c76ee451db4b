"""What the blades do to the wood.

Pieces come from where the kerfs fall, and a job's outputs only say which of them to keep.
"""

from itertools import pairwise

import mill
from geometry import Span, inches
from lumber import Piece
from mismatch import MismatchError
from registers import Job, Kind, Output, Recut, Saw

# A piece's size is rounded to the saw's scale, so an output may seem to overhang it.
SLACK = inches(0.01)


def check_ranges(job: Job, saw: Saw) -> None:
    """Raises ValueError for a job that the saw cannot run."""
    cutting = Kind.RIP if saw is Saw.RIP else Kind.CROSSCUT
    if job.kind not in (Kind.REJECT, Kind.PASS, cutting):
        raise ValueError(f"it is a {job.kind.name} job")
    if job.line_up != (0, 0):
        raise ValueError("it has a line-up, and the infeed does not skew")
    if len(job.setpoints) != (len(mill.BLADE_TRAVEL) if job.kind is Kind.RIP else 0):
        raise ValueError(f"it has {len(job.setpoints)} setpoints")
    for setpoint, travel in zip(job.setpoints, mill.BLADE_TRAVEL, strict=False):
        if setpoint is not None and not travel.low <= setpoint <= travel.high:
            raise ValueError(f"a blade is outside its travel of {travel}")
    if any(far - near < mill.BLADE_SPACING for near, far in pairwise(_lowered(job))):
        raise ValueError("two blades are too close, or have crossed")
    if job.kind is Kind.CROSSCUT and any(a.x >= b.x for a, b in pairwise(job.outputs)):
        raise ValueError("its outputs are not in rising x")
    length, width = Span(0, job.length).grown(SLACK), Span(0, job.width).grown(SLACK)
    if not all(length.holds(output.x) and width.holds(output.y) for output in job.outputs):
        raise ValueError("an output is not on the piece")


def run(job: Job, piece: Piece, tolerance: int) -> list[Piece]:
    """The piece that each output turns out to be."""
    lengths = Span(0, piece.x.size).without(_crosscut_kerfs(job))
    widths = Span(0, piece.y.size).without(_rip_kerfs(job))
    made = []
    for output in job.outputs:
        x = _pick(lengths, output.x, tolerance, piece)
        y = _pick(_reripped(widths, output), output.y, tolerance, piece)
        made.append(
            Piece(piece.board, output.piece_or_bin, x.moved(piece.x.low), y.moved(piece.y.low))
        )
    return made


def _lowered(job: Job) -> list[int]:
    return [setpoint for setpoint in job.setpoints if setpoint is not None]


def _rip_kerfs(job: Job) -> list[Span]:
    return [Span(0, mill.RIP_KERF).moved(at - mill.FENCE_OFFSET) for at in _lowered(job)]


def _crosscut_kerfs(job: Job) -> list[Span]:
    if job.kind is not Kind.CROSSCUT:
        return []
    return [
        Span(low, low + mill.CROSSCUT_KERF)
        for output in job.outputs
        for low in (output.x.low - mill.CROSSCUT_KERF, output.x.high)
    ]


def _reripped(widths: list[Span], output: Output) -> list[Span]:
    if output.recut is Recut.NONE:
        return widths
    if output.x.size < mill.SHORTEST_RERIP:
        raise MismatchError(f"the part at x {output.x} is too short to re-rip safely")
    if output.recut is Recut.KEEP_LOW:
        return [Span(width.low, min(width.high, output.recut_at)) for width in widths]
    far_side = output.recut_at + mill.RERIP_KERF
    return [Span(max(width.low, far_side), width.high) for width in widths]


def _pick(sawn: list[Span], wanted: Span, tolerance: int, piece: Piece) -> Span:
    for span in sawn:
        if span.matches(wanted, tolerance):
            return span
    left = "; ".join(map(str, sawn))
    raise MismatchError(f"on {piece}, an output is {wanted}, but the kerfs leave {left}")
