"""Runs `roughmill test-saw --conformance` against sound PLCs and broken ones."""

import json
from asyncio.subprocess import PIPE
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Literal

from broken import Broken, Mismatched
from config import config_file
from daemon import CONFIG, started
from example_line import CROSSCUT, RIP
from machines import SCALE
from mismatch import MismatchError, expect
from modbus import Link, Served, serve_plcs
from plc import Plc
from registers import HOLD, Saw
from runner import BlockPlc, ExamplePlc, SawWindow, scanning
from setups import Setup, Window
from st.library import Library
from st.source import Source, edited

CHECKS = 13
WHOLE = Window(1, 0, SCALE, 1024)
HIGH_FIRST = Setup("tcp", "high-first", "in", WHOLE, WHOLE)
# How long a PLC has to answer. A broken one is waited for this long.
HEARTBEAT_MS = 4000
WIDEST_SHEET = 60000


async def example_passes(
    binary: Path,
    library: Library,
    saw: Saw,
    link: Literal["tcp", "rtu"],
    word_order: Literal["high-first", "low-first"],
    folder: Path,
) -> str:
    plc = ExamplePlc(library, word_order == "low-first")
    window = SawWindow(saw, RIP if saw is Saw.RIP else CROSSCUT, plc)

    def scan(milliseconds: int) -> None:
        plc.scan(milliseconds)
        moves = plc.program.set_blades or plc.program.cut_part
        expect("a saw that moves", moves, False)

    async with _served(Setup(link, word_order, "in", RIP, CROSSCUT), window, scan, folder):
        return await _passes(binary, window, folder)


async def block_passes(binary: Path, library: Library, saw: Saw, folder: Path) -> str:
    """In register map 2."""
    plc = BlockPlc(library, saw, by_position=True, widest=WIDEST_SHEET)
    window = SawWindow(saw, WHOLE, plc)
    async with _served(HIGH_FIRST, window, plc.scan, folder):
        return await _passes(binary, window, folder)


async def pymodbus_plc_passes(binary: Path, saw: Saw, folder: Path) -> str:
    plc, last = Plc(saw, WHOLE, high_first=True), 0

    def scan(milliseconds: int) -> None:
        nonlocal last
        plc.scan((milliseconds - (last or milliseconds)) / 1000, lambda job, piece: frozenset())
        last = milliseconds

    async with _served(HIGH_FIRST, plc, scan, folder):
        return await _passes(binary, plc, folder)


async def broken_fails(binary: Path, sources: list[Source], broken: Broken, folder: Path) -> str:
    library = Library(edited(sources, *broken.edit) if broken.edit else sources)
    plc = BlockPlc(library, Saw.RIP, blades=6, travel_high=[24000] * 16)
    window = SawWindow(Saw.RIP, WHOLE, plc)
    if not broken.edit:
        window.hung_up = plc.restart
    async with (
        _served(HIGH_FIRST, window, plc.scan, folder),
        started(binary, folder, _arguments(Saw.RIP), PIPE) as process,
    ):
        assert process.stdout and process.stderr
        async for line in process.stdout:
            if not (result := json.loads(line))["passed"]:
                expect(f"the first to fail ({result['problem']})", result["check"], broken.check)
                if broken.is_run_to_the_end:
                    rest, _ = await process.communicate()
                    expect("later failures", rest.count(b'"passed":false'), 0)
                    expect("the exit status", process.returncode, 1)
                return f"{result['check']}: {result['problem']}"
        raise MismatchError(f"no check failed: {(await process.stderr.read()).decode()}")


async def mismatch_fails(binary: Path, library: Library, case: Mismatched, folder: Path) -> str:
    plc = BlockPlc(library, case.saw, **case.setup)
    async with _served(HIGH_FIRST, SawWindow(case.saw, WHOLE, plc), plc.scan, folder):
        config = folder / CONFIG
        for old, new in case.config_edits:
            expect(f"`{old}` in the config", old in config.read_text(), True)
            config.write_text(config.read_text().replace(old, new))
        async with started(binary, folder, _arguments(case.saw), PIPE) as process:
            output, _ = await process.communicate()
    failed = [it for it in map(json.loads, output.splitlines()) if not it["passed"]]
    expect("the failed checks", [it["check"] for it in failed], ["real jobs"])
    problem: str = failed[0]["problem"]
    expect(f"`{case.words}` in `{problem}`", case.words in problem, True)
    expect("the exit status", process.returncode, 1)
    return problem


async def refuses(binary: Path, folder: Path, reason: str) -> None:
    async with started(binary, folder, _arguments(Saw.CROSSCUT), PIPE) as process:
        results, error = await process.communicate()
    if process.returncode != 1 or results or reason not in error.decode():
        raise MismatchError(
            f"the test was not refused for `{reason}`: {(results + error).decode()}"
        )


def _arguments(saw: Saw) -> tuple[str, ...]:
    return "test-saw", saw.name.lower(), "--conformance", "--json"


async def _passes(binary: Path, plc: Served, folder: Path) -> str:
    async with started(binary, folder, _arguments(plc.saw), PIPE) as process:
        output, error = await process.communicate()
    results = [json.loads(line) for line in output.splitlines()]
    expect("failed checks", [result for result in results if not result["passed"]], [])
    expect(f"the exit status ({error.decode().strip()})", process.returncode, 0)
    expect("checks", len(results), CHECKS)
    expect("the hold", plc.read(range(HOLD, HOLD + 1)), [1])
    return f"all {CHECKS} checks"


@asynccontextmanager
async def _served(
    setup: Setup, plc: Served, scan: Callable[[int], None], folder: Path
) -> AsyncIterator[None]:
    """One saw on its link, with a config for it in the folder."""
    async with serve_plcs(setup, [plc]) as served, scanning(scan):
        link = served[plc.saw] | {"heartbeat_ms": HEARTBEAT_MS}
        # A config must name both lumber saws, though only one is tested.
        links: dict[Saw, Link] = {
            saw: link | {"unit_id": 100 + saw} for saw in (Saw.RIP, Saw.CROSSCUT)
        }
        config = config_file(setup, links | {plc.saw: link}, "laser.listen = '127.0.0.1:7002'")
        (folder / CONFIG).write_text(config + "[edger]\n" * (plc.saw is Saw.EDGER))
        yield
