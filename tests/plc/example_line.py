"""A line that RM_Example runs: the infeed and scanners, both saws, and the sorter."""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import frames
import lumber
import mill
from config import PATIENCE_MS
from geometry import Span
from lumber import Piece
from machines import SCALE, CrosscutSaw, GangRip, Name, Station, name_of
from mismatch import MismatchError
from registers import Saw
from runner import ExamplePlc, SawWindow
from scanner import Scanner
from setups import Setup, Window
from sorter import Sorter
from st.library import Instance, Library

# Large enough to outlast all the mishaps.
ORDER = [replace(size, demand=2 * size.demand) for size in mill.ORDER]
RIP = Window(1, 0, SCALE, 384)
CROSSCUT = Window(1, 384, SCALE, 640)
# A saw waits briefly for what may never come, and else for so long that a busy computer never
# looks like a broken line.
BRIEFLY_MS = 1000
STRIPS_BETWEEN_SAWS = 3


class ExampleLine:
    def __init__(self, library: Library, setup: Setup, ultrasonic: Scanner, laser: Scanner) -> None:
        self.plc = ExamplePlc(library, setup.word_order == "low-first")
        self.windows = [
            SawWindow(Saw.RIP, RIP, self.plc),
            SawWindow(Saw.CROSSCUT, CROSSCUT, self.plc),
        ]
        self.sorter = Sorter(ORDER, SCALE)
        self.crosscut = CrosscutSaw(self.sorter)
        self.rip = GangRip(self.crosscut.waiting)
        self.counted: Counter[Name] = Counter()
        """What each strip has added to the program's own `parts_made`, through its restarts."""
        self.fed: list[str] = []
        self._doubtful: set[str] = set()
        self._scanners = ultrasonic, laser
        self._lumber = lumber.boards()
        self._last_strip: Name = "", 0
        self._awaited: tuple[Callable[[], object], Callable[[], None], asyncio.Event] | None = None

    def __str__(self) -> str:
        program = self.plc.program
        return (
            f"{len(self.fed)} boards were fed and the tally is {dict(self.sorter.tally)}; the saws "
            f"hold {self.rip.piece} and {self.crosscut.piece}, and have "
            f"{program.rip.jobs_waiting} and {program.crosscut.jobs_waiting} jobs"
        )

    @property
    def is_empty(self) -> bool:
        return self.rip.is_empty and self.crosscut.is_empty

    async def when(
        self, holds: Callable[[], object], act: Callable[[], None] = lambda: None
    ) -> None:
        """Feeds boards until something holds, and acts before the next request or scan."""
        done = asyncio.Event()
        self._awaited = holds, act, done
        await done.wait()

    def doubt_the_wood(self) -> None:
        """The boards fed so far may have lost their jobs."""
        self._doubtful = set(self.fed)

    def lose_scanner_links(self) -> None:
        for scanner in self._scanners:
            while scanner.connections:
                scanner.connections.pop().close()

    def scan(self, milliseconds: int) -> None:
        program = self.plc.program
        program.conveyors_running = program.run_conveyors
        self.rip.work(program)
        self.crosscut.work(program)
        self._set_waits(self.rip, program.rip_setup)
        self._set_waits(self.crosscut, program.crosscut_setup)
        if self.crosscut.piece:
            self._last_strip = name_of(self.crosscut.piece)
        before = program.crosscut.parts_made
        self.plc.scan(milliseconds)
        self.counted[self._last_strip] += program.crosscut.parts_made - before

        if self._awaited and self._awaited[0]():
            (_, act, done), self._awaited = self._awaited, None
            act()
            done.set()
        elif self._awaited and program.run_infeed and self._has_room():
            self._feed()

    def _set_waits(self, station: Station, setup: Instance) -> None:
        is_doubtful = station.piece is not None and station.piece.board.id in self._doubtful
        setup.wait_for_job = BRIEFLY_MS if is_doubtful else PATIENCE_MS
        setup.wait_for_piece = BRIEFLY_MS if station.is_empty else PATIENCE_MS

    def _has_room(self) -> bool:
        return (
            all(scanner.connections for scanner in self._scanners)
            and self.rip.is_empty
            and len(self.crosscut.waiting) < STRIPS_BETWEEN_SAWS
        )

    def _feed(self) -> None:
        board = next(self._lumber, None)
        if board is None:
            raise MismatchError("the lumber ran out, and the infeed was not held")
        self._scanners[0].send(frames.cells(board, "in"))
        self._scanners[1].send(frames.outline(board, "in"))
        self.rip.waiting.append(Piece(board, 0, Span(0, board.length), Span(0, board.width)))
        self.fed.append(board.id)
