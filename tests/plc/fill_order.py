"""RM_Example fills an order through one mishap after another. Its count must be the ledger's."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Literal

import conformance
import mill
from config import config_file, feeds, order_file
from daemon import CONFIG, Daemon, run_daemon
from example_line import CROSSCUT, ORDER, RIP, ExampleLine
from lumber import Piece
from machines import Name, name_of
from mismatch import MismatchError, expect
from modbus import serve_plcs
from registers import Outcome
from runner import scanning
from scanner import serve_scanner
from setups import Setup
from st.library import Library

BOOT = 6
OUTCOME = 15
DONE = 16
FAULT_CODE = 41
POLL_SECONDS = 0.2


async def fill_order(
    binary: Path,
    library: Library,
    link: Literal["tcp", "rtu"],
    word_order: Literal["high-first", "low-first"],
    folder: Path,
) -> str:
    setup = Setup(link, word_order, "in", RIP, CROSSCUT)
    async with serve_scanner() as ultrasonic, serve_scanner() as laser:
        line = ExampleLine(library, setup, ultrasonic, laser)
        async with (
            serve_plcs(setup, line.windows) as links,
            scanning(line.scan),
            AsyncExitStack() as daemons,
        ):
            (folder / "order.csv").write_text(order_file(setup, ORDER))
            config = config_file(setup, links, feeds(ultrasonic=ultrasonic, laser=laser))
            shift = Shift(line, daemons, binary, folder, config)
            try:
                return await shift.work()
            except asyncio.CancelledError:
                print(f"       {setup.name} was stopped while {line}")
                raise


class Shift:
    """The operator, and all that goes wrong."""

    _daemon: Daemon

    def __init__(
        self, line: ExampleLine, daemons: AsyncExitStack, binary: Path, folder: Path, config: str
    ) -> None:
        self._line, self._daemons = line, daemons
        self._binary, self._folder, self._config = binary, folder, config
        self._kills = self._restarts = 0
        self._settled: dict[Name, int] = {}
        """The pieces of the unknown jobs, each with the parts that the operator found of it."""

    async def work(self) -> str:
        await self._start_daemon()
        await self._daemon.ask("order", "add", "order.csv", "--name", mill.ORDER_NAME)
        await self._kill_the_daemon()
        await self._restart_the_plc()
        await self._mishandle_the_wood()
        filled = asyncio.create_task(
            self._line.when(lambda: self._line.sorter.filled and self._line.is_empty)
        )
        try:
            while not filled.done() or (await self._daemon.ask("status"))["open_jobs"]:
                await asyncio.wait([filled], timeout=POLL_SECONDS)
                await self._settle()
        finally:
            filled.cancel()
        return await self._compare_counts()

    async def _kill_the_daemon(self) -> None:
        line, rip = self._line, self._line.plc.program.rip
        # The saw has a job, and the daemon has not read its echo.
        await line.when(lambda: rip.run_job, self._kill)
        await self._start_daemon()

        await line.when(self._report_appears(), self._kill)
        await self._daemon.process.wait()
        await conformance.refuses(self._binary, self._folder, "report on a real job")
        await line.when(lambda: not line.plc.program.run_conveyors)
        expect("the infeed with no daemon", line.plc.program.run_infeed, False)
        await self._start_daemon()

        # The report is in the ledger, and its ack has only just arrived.
        await line.when(self._report_appears())
        done = self._crosscut_registers(DONE, 4)
        await line.when(lambda: self._crosscut_registers(DONE, 4) != done, self._kill)
        await self._start_daemon()

    async def _restart_the_plc(self) -> None:
        line = self._line
        await line.when(self._is_in_mid_strip, lambda: self._restart(keep_registers=False))
        await self._settle_some()
        await line.when(self._report_appears(), lambda: self._restart(keep_registers=True))
        await self._settle_some()

        def cut_the_power() -> None:
            self._kill()
            self._restart(keep_registers=True)

        # The blades are set and the board is about to go through them.
        await line.when(lambda: line.plc.program.feed_board, cut_the_power)
        await self._start_daemon()
        await self._settle_some()
        expect("the boot counter", self._crosscut_registers(BOOT, 1), [1 + self._restarts])

    async def _mishandle_the_wood(self) -> None:
        line, program = self._line, self._line.plc.program
        crosscut, rip = line.crosscut, line.rip
        while not line.is_empty:
            await asyncio.sleep(POLL_SECONDS)
        crosscut.spoils_next = True

        def two_of_a_board_wait() -> bool:
            return (
                len(crosscut.waiting) > 1 and crosscut.waiting[0].board is crosscut.waiting[1].board
            )

        swapped: list[Piece] = []

        def swap() -> None:
            swapped.extend([crosscut.waiting.popleft(), crosscut.waiting.popleft()])
            crosscut.waiting.extendleft(swapped)

        await line.when(two_of_a_board_wait, swap)
        await line.when(
            lambda: all(
                name_of(strip) in crosscut.made or strip in crosscut.taken_off for strip in swapped
            )
        )
        expect("swapped strips taken off", [it for it in swapped if it in crosscut.taken_off], [])

        def jam() -> None:
            program.crosscut_fault = FAULT_CODE

        await line.when(self._is_in_mid_strip, jam)
        while str(FAULT_CODE) not in str((await self._daemon.ask("status"))["alarms"]):
            await asyncio.sleep(POLL_SECONDS)
        crosscut.piece, program.crosscut_fault = None, 0

        # A board that was ripped comes round again, under the same tag.
        again = rip.ripped[-1]
        rip.waiting.append(again)
        line.doubt_the_wood()
        await line.when(lambda: again in rip.taken_off)

        # A second config has another socket, so only the heartbeat can give the daemon away.
        await conformance.refuses(self._binary, self._folder, "a daemon is running")
        (elsewhere := self._folder / "elsewhere").mkdir()
        (elsewhere / CONFIG).write_text(self._config)
        if "serial" not in self._config:
            await conformance.refuses(self._binary, elsewhere, "writes its heartbeat")

    async def _compare_counts(self) -> str:
        line = self._line
        order = await self._daemon.ask("order", "list", mill.ORDER_NAME)
        made = {size["id"]: size["made"] for size in order["sizes"]}
        expect("the order's state", order["state"], "filled")
        expect("the ledger's tally", made, dict(line.sorter.tally))
        known = sum(count for name, count in line.counted.items() if name not in self._settled)
        found = sum(self._settled.values())
        expect("the program's count, less unknown jobs", known, sum(made.values()) - found)
        # The run proves less than it claims unless these came about.
        expect("parts found of unknown jobs", found > 0, True)
        expect("a spoiled part", line.crosscut.spoils_next, False)
        await self._daemon.stop()
        return (
            f"{sum(made.values())} parts from {len(line.fed)} boards, through {self._kills} kills "
            f"and {self._restarts} restarts; it counted {known}, and {found} were of "
            f"{len(self._settled)} unknown jobs"
        )

    def _crosscut_registers(self, offset: int, count: int) -> list[int]:
        return self._line.windows[1].read(range(offset, offset + count))

    def _report_appears(self) -> Callable[[], bool]:
        """A test for the very scan that first shows a cut strip's report, which no PC has read."""
        shown = self._crosscut_registers(DONE, 4)

        def appears() -> bool:
            nonlocal shown
            before, shown = shown, self._crosscut_registers(DONE, 4)
            return shown != before and self._crosscut_registers(OUTCOME, 1) == [Outcome.CUT]

        return appears

    def _is_in_mid_strip(self) -> bool:
        program = self._line.plc.program
        return self._line.crosscut.cuts > 0 and bool(program.cut_part and not program.part_done)

    def _kill(self) -> None:
        self._daemon.check_running()
        self._daemon.process.kill()
        self._kills += 1

    def _restart(self, keep_registers: bool) -> None:
        """The piece in each saw stays there, and the conveyor between them is cleared."""
        self._line.plc.restart(keep_registers)
        self._line.crosscut.waiting.clear()
        self._line.doubt_the_wood()
        self._restarts += 1

    async def _start_daemon(self) -> None:
        if self._kills:
            await self._daemon.process.wait()
        self._line.lose_scanner_links()
        self._line.doubt_the_wood()
        running = run_daemon(self._binary, self._folder, self._config)
        self._daemon = await self._daemons.enter_async_context(running)
        await self._daemon.answering()

    async def _settle_some(self) -> None:
        while not await self._settle():
            await asyncio.sleep(POLL_SECONDS)

    async def _settle(self) -> bool:
        """Tells the daemon what truly came of each unknown job, and says whether there was one."""
        jobs = await self._daemon.ask_for_list("jobs")
        unknown = [job for job in jobs if job["state"] == "unknown"]
        for job in unknown:
            name = job["board"], job["piece"]
            if name in self._settled:
                raise MismatchError(f"a piece has had two unknown jobs: {name}")
            station = self._line.rip if job["saw"] == "rip" else self._line.crosscut
            made = station.made.get(name, [])
            listed = ",".join(str(output + 1) for output in made) or "none"
            await self._daemon.ask("settle", str(job["job"]), "--made", listed)
            self._settled[name] = len(made) if station is self._line.crosscut else 0
        return bool(unknown)
