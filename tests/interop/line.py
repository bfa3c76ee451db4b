"""Moves the wood: the infeed, the conveyor between the saws, and the way to the sorter."""

import frames
import lumber
import mill
import saws
from geometry import Span
from lumber import Piece
from mismatch import MismatchError
from plc import Plc
from registers import Job, Recut, Saw
from scanner import Scanner
from setups import Setup
from sorter import Sorter

BOARDS_BEFORE_RIP_SAW = 2
SECONDS_BETWEEN_BOARDS = 0.1

# Two mishaps, which the daemon must make up for. One part comes out bad, whose bit is in the
# second register of `made`, and one strip falls off the conveyor.
SPOILED_OUTPUT = 18
LOST_STRIP = 3


class Line:
    def __init__(self, setup: Setup, ultrasonic: Scanner, laser: Scanner) -> None:
        high_first = setup.word_order == "high-first"
        self.rip = Plc(Saw.RIP, setup.rip, high_first)
        self.crosscut = Plc(Saw.CROSSCUT, setup.crosscut, high_first)
        self.plcs = [self.rip, self.crosscut]
        self.sorter = Sorter(mill.ORDER, setup.resolution)
        self.boards = 0
        self.strips = 0
        self.rerips = 0
        self.spoiled = False

        self._setup = setup
        self._ultrasonic, self._laser = ultrasonic, laser
        self._lumber = lumber.boards()
        self._since_board = 0.0

    def __str__(self) -> str:
        linked = "" if self._scanners_linked else "a scanner has no link; "
        return (
            f"{linked}{self.boards} boards were fed and the tally is {dict(self.sorter.tally)}; "
            f"{self.rip}; {self.crosscut}"
        )

    @property
    def finished(self) -> bool:
        """The order is cut, every report is acknowledged, and the PC wants no more boards."""
        return self.sorter.filled and self.rip.held and all(plc.idle for plc in self.plcs)

    def step(self, elapsed: float) -> None:
        for plc in self.plcs:
            plc.scan(elapsed, self._cut)
            if plc.complaints:
                raise MismatchError(plc.complaints[0])
        self._since_board += elapsed
        if self._may_feed():
            self._feed()

    @property
    def _scanners_linked(self) -> bool:
        return bool(self._ultrasonic.connections and self._laser.connections)

    def _may_feed(self) -> bool:
        return (
            all(plc.pc_alive and not plc.held for plc in self.plcs)
            and self._scanners_linked
            and self.rip.pieces_waiting < BOARDS_BEFORE_RIP_SAW
            and self._since_board >= SECONDS_BETWEEN_BOARDS
        )

    def _feed(self) -> None:
        board = next(self._lumber, None)
        if board is None:
            raise MismatchError("the lumber ran out, and the infeed was not held")
        self._ultrasonic.send(frames.cells(board, self._setup.unit))
        self._laser.send(frames.outline(board, self._setup.unit))
        self.rip.receive(Piece(board, 0, Span(0, board.length), Span(0, board.width)))
        self.boards += 1
        self._since_board = 0

    def _cut(self, job: Job, piece: Piece) -> frozenset[int]:
        good = set()
        made = saws.run(job, piece, self._setup.resolution)
        for index, (output, wood) in enumerate(zip(job.outputs, made, strict=True)):
            if index == SPOILED_OUTPUT and not self.spoiled:
                self.spoiled = True
                continue
            good.add(index)
            self.rerips += output.recut is not Recut.NONE
            if output.next_saw is Saw.NONE:
                self.sorter.take(wood, output.piece_or_bin)
            elif output.next_saw is Saw.CROSSCUT:
                self.strips += 1
                if self.strips != LOST_STRIP:
                    self.crosscut.receive(wood)
            else:
                raise MismatchError(f"an output is sent back to the rip saw: {wood}")
        return frozenset(good)
