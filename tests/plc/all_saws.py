"""RM_Saw as the edger and the panel saw too, on a line whose boards have no ids.

A synthetic laser sees the boards while the encoder's count wraps round. The saws are ideal: each
makes every output of its job, and hands it on under the name that the job gives it.
"""

import asyncio
from collections import Counter, deque
from pathlib import Path

import frames
from config import config_file, feeds
from conformance import WHOLE
from daemon import run_daemon
from mismatch import expect
from modbus import serve_plcs
from registers import Saw
from runner import BlockPlc, SawWindow, scanning
from scanner import Scanner, serve_scanner
from setups import Setup, Window
from st.library import Library

Tracked = dict[str, int]
"""The members of an RM_Piece."""

RAILS, SIDES = 30, 9
# In the encoder's counts, which are 0.01 in.
BOARD, GAP, TRIGGER, EYE_ERROR, TOLERANCE = 9600, 1200, 50, 120, 200
# The count wraps between the second board's leading end and where the photo eye sees that end.
FIRST_COUNT = (1 << 32) - BOARD - 3 * GAP + EYE_ERROR // 2


class IdealLine:
    def __init__(self, library: Library, laser: Scanner) -> None:
        own: dict[Saw, dict[str, object]] = {
            Saw.EDGER: {"by_position": True, "position_tolerance": TOLERANCE},
            Saw.RIP: {"blades": 6, "spacing": 875, "travel_high": [24000] * 16},
            Saw.CROSSCUT: {"recuts": True},
            Saw.PANEL: {"widest": 60000},
        }
        self.plcs = {
            saw: BlockPlc(library, saw, low_first=True, wait_for_job=0, **setup)
            for saw, setup in own.items()
        }
        self.waiting: dict[Saw, deque[Tracked]] = {saw: deque() for saw in own}
        self.jobs_run: Counter[Saw] = Counter()
        self.boards = 0
        self._laser, self._count = laser, FIRST_COUNT

    def scan(self, milliseconds: int) -> None:
        for saw, plc in self.plcs.items():
            self._work(saw, plc)
            plc.scan(milliseconds)
        lumber_saws = [plc.block for saw, plc in self.plcs.items() if saw is not Saw.PANEL]
        is_free = all(block.may_feed and not block.piece_present for block in lumber_saws)
        if is_free and self._laser.connections and not any(self.waiting.values()):
            self._feed()

    def _work(self, saw: Saw, plc: BlockPlc) -> None:
        block = plc.block
        expect(f"a piece taken off at the {saw.name.lower()}", block.take_off, False)
        if block.run_job and not block.done:
            self.jobs_run[saw] += 1
            for at, output in enumerate(block.job.outputs[: block.job.output_count]):
                block.made[at] = True
                if output.next_saw:
                    size = {"length": output.x1 - output.x0, "width": output.y1 - output.y0}
                    name = {"tag": block.job.piece.tag, "number": output.piece_or_bin}
                    self.waiting[Saw(output.next_saw)].append(name | size)
            block.piece_present = False
        elif not block.piece_present and not block.done:
            if saw is Saw.PANEL and block.jobs_waiting:
                block.piece, block.piece_present = block.next_piece.copy(), True
            elif self.waiting[saw]:
                for member, value in self.waiting[saw].popleft().items():
                    setattr(block.piece, member, value)
                block.piece_present = True
        block.done = block.run_job

    def _feed(self) -> None:
        """A 96 by 7 in board. The photo eye sees its leading end a little early or late."""
        bare, wood = "0x120", "1x70 0x50"
        leading_end = self._count + GAP
        for count in range(self._count, leading_end + BOARD + GAP, TRIGGER):
            heights = wood if 0 <= count - leading_end < BOARD else bare
            self._laser.send(
                frames.framed(f"RM1,PROFILE,{count % (1 << 32)},in,0.05,0.1,{heights}")
            )
        self._count = leading_end + BOARD + GAP
        seen = (leading_end + EYE_ERROR * (-1) ** self.boards) % (1 << 32)
        self.waiting[Saw.EDGER].append(
            {"has_position": True, "position": seen, "length": BOARD * 10, "width": 7000}
        )
        self.boards += 1


async def fill_orders(binary: Path, library: Library, folder: Path) -> str:
    (folder / "rails.csv").write_text(f"id,length,width,demand\nrail,30,2.25,{RAILS}\n")
    (folder / "sides.csv").write_text(f"id,length,width,demand\nside,34,23,{SIDES}\n")
    (folder / "sheets.csv").write_text("id,length,width\nply,96,48\n")
    setup = Setup("tcp", "low-first", "in", WHOLE, WHOLE)
    async with serve_scanner() as laser:
        line = IdealLine(library, laser)
        windows = [
            SawWindow(saw, Window(int(saw), 0, WHOLE.scale, WHOLE.size), plc)
            for saw, plc in line.plcs.items()
        ]
        async with serve_plcs(setup, windows) as links, scanning(line.scan):
            config = config_file(setup, links, "encoder = 0.01\n" + feeds(laser=laser))
            async with run_daemon(binary, folder, config + "[edger]\n") as daemon:
                await daemon.answering()
                await daemon.ask("order", "add", "rails.csv")
                await daemon.ask(
                    "order", "add", "sides.csv", "--sheets", "sheets.csv", "--kerf", "1/8"
                )
                for name in ("rails", "sides"):
                    while (await daemon.ask("order", "list", name))["state"] != "filled":
                        await asyncio.sleep(0.5)
                await daemon.stop()
    counts = [line.plcs[saw].block.parts_made for saw in (Saw.CROSSCUT, Saw.PANEL)]
    expect("the blocks' counts of rails and sides", counts, [RAILS, SIDES])
    expect("a board on each side of the count's wrap", line.jobs_run[Saw.EDGER] > 2, True)
    return ", ".join(
        f"{count} {saw.name.lower()} jobs" for saw, count in sorted(line.jobs_run.items())
    )
