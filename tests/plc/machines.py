"""The gang rip and the crosscut saw behind RM_Example's inputs and outputs.

They saw synthetic wood where the outputs say, and keep their own record of what came of it.
"""

from collections import deque

import saws
from geometry import INCH, Span
from lumber import Piece
from mismatch import MismatchError
from registers import NO_ID, Job, Kind, Output, Recut, Saw, tag_of
from sorter import Sorter
from st.library import Instance

SCALE = INCH // 1000

Name = tuple[str, int]
"""A board's id and a piece number."""


class Station:
    """One saw, and the conveyor that leads to it."""

    def __init__(self) -> None:
        self.waiting: deque[Piece] = deque()
        self.piece: Piece | None = None
        self.made: dict[Name, list[int]] = {}
        """For each piece that a blade has touched, the outputs that came out good."""
        self.taken_off: list[Piece] = []

    @property
    def is_empty(self) -> bool:
        return self.piece is None and not self.waiting

    def _bring(self, program: Instance, gone: bool) -> None:
        if self.piece is None and self.waiting and program.run_conveyors and not gone:
            self.piece = self.waiting.popleft()

    def _start(self, piece: Piece) -> list[int]:
        if name_of(piece) in self.made:
            raise MismatchError(f"a piece is cut twice: {piece}")
        return self.made.setdefault(name_of(piece), [])


class GangRip(Station):
    def __init__(self, outfeed: deque[Piece]) -> None:
        super().__init__()
        self.ripped: list[Piece] = []
        self._outfeed = outfeed
        self._blades: list[int | None] = []

    def work(self, program: Instance) -> None:
        """Acts on the outputs of the last scan, and sets the inputs of the next."""
        if program.set_blades and not program.blades_set:
            places = zip(program.blade_down, program.blade_position, strict=True)
            self._blades = [position * SCALE if down else None for down, position in places]
        program.blades_set = program.set_blades
        asked = program.feed_board or program.divert_board
        if asked and not program.board_gone:
            if self.piece is None:
                raise MismatchError("the rip saw is run with no board in it")
            if program.feed_board:
                self._rip(self.piece, program.rip.job)
            else:
                self.taken_off.append(self.piece)
            self.piece = None
        self._bring(program, program.board_gone or asked)
        program.board_gone = asked
        program.board_present = describe(self.piece, program.board)

    def _rip(self, board: Piece, job: Instance) -> None:
        outputs = [_output(output) for output in job.outputs[: job.output_count]]
        self._start(board).extend(range(len(outputs)))
        self._outfeed.extend(_saw(board, Kind.RIP, self._blades, outputs))
        self.ripped.append(board)


class CrosscutSaw(Station):
    def __init__(self, sorter: Sorter) -> None:
        super().__init__()
        self.cuts = 0
        """In the strip that it holds, since the program last started on it."""
        self.spoils_next = False
        self._sorter = sorter
        self._cut_up_to = 0

    def work(self, program: Instance) -> None:
        """Acts on the outputs of the last scan, and sets the inputs of the next."""
        if not program.crosscut.run_job and not program.strip_gone:
            self.cuts = 0
        if program.cut_part and not program.part_done:
            program.part_good = self._cut(_output(program.part))
        program.part_done = program.cut_part
        if program.clear_strip and not program.strip_gone:
            if self.piece and not self.cuts:
                self.taken_off.append(self.piece)
            self.piece = None
        self._bring(program, program.strip_gone or program.clear_strip)
        program.strip_gone = program.clear_strip
        program.strip_present = describe(self.piece, program.strip)

    def _cut(self, output: Output) -> bool:
        if self.piece is None:
            raise MismatchError("the crosscut saw is run with no strip in it")
        if self.cuts == 0:
            self._start(self.piece)
        elif output.x.low < self._cut_up_to:
            raise MismatchError(f"wood at x {output.x} is cut twice: {self.piece}")
        is_good, self.spoils_next = not self.spoils_next, False
        if is_good:
            self._sorter.take(_saw(self.piece, Kind.CROSSCUT, [], [output])[0], output.piece_or_bin)
            self.made[name_of(self.piece)].append(self.cuts)
        self.cuts, self._cut_up_to = self.cuts + 1, output.x.high
        return is_good


def name_of(piece: Piece) -> Name:
    return piece.board.id, piece.number


def describe(piece: Piece | None, tracked: Instance) -> bool:
    """Fills in an RM_Piece, and says whether there is one."""
    if piece:
        tracked.tag, tracked.number = tag_of(piece.board.id), piece.number
        tracked.length, tracked.width = piece.x.size // SCALE, piece.y.size // SCALE
    return piece is not None


def _output(output: Instance) -> Output:
    return Output(
        x=Span(output.x0 * SCALE, output.x1 * SCALE),
        y=Span(output.y0 * SCALE, output.y1 * SCALE),
        recut=Recut(output.recut),
        recut_at=output.recut_at * SCALE,
        next_saw=Saw(output.next_saw),
        piece_or_bin=output.piece_or_bin,
        grade=output.grade,
    )


def _saw(piece: Piece, kind: Kind, blades: list[int | None], outputs: list[Output]) -> list[Piece]:
    job = Job(NO_ID, 0, kind, 0, piece.number, piece.x.size, piece.y.size, (0, 0), blades, outputs)
    return saws.run(job, piece, SCALE)
