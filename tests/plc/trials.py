"""Parses plc/*.st once, and runs every trial of it at once. Start it with tests/plc/run."""

import asyncio
import logging
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from pathlib import Path

import all_saws
import block_cases
import conformance
import language_cases
import plcopen
from broken import BROKEN, MISMATCHED
from fill_order import fill_order
from mismatch import MismatchError
from registers import Saw
from st.library import Library
from st.source import Source, SourceError, read

PLC = Path(__file__).resolve().parents[2] / "plc"
XML = PLC / "roughmill.xml"
# It only ends a trial that is stuck.
TIME_LIMIT_SECONDS = 240

Trial = Callable[[Path], Awaitable[str]]
"""Works in a folder of its own. It gives a summary, or raises MismatchError."""


def checks(sources: list[Source], library: Library) -> Iterator[tuple[str, Callable[[], object]]]:
    """Those that need no daemon."""
    yield "the language", language_cases.check
    yield XML.name, lambda: plcopen.check(sources, XML.read_text())
    for case in block_cases.CASES:
        yield f"block: {case.__name__.replace('_', ' ')}", partial(case, library)


def trials(binary: Path, sources: list[Source], library: Library) -> Iterator[tuple[str, Trial]]:
    order = partial(fill_order, binary, library)
    yield "order: tcp high-first", partial(order, "tcp", "high-first")
    yield "order: rtu low-first", partial(order, "rtu", "low-first")
    yield "order: four saws, boards by position", partial(all_saws.fill_orders, binary, library)

    example = partial(conformance.example_passes, binary, library)
    yield "conforms: the example's rip saw", partial(example, Saw.RIP, "tcp", "low-first")
    yield (
        "conforms: the example's crosscut saw",
        partial(example, Saw.CROSSCUT, "rtu", "high-first"),
    )
    for saw in (Saw.EDGER, Saw.PANEL):
        name = f"conforms: RM_Saw, {saw.name.lower()}"
        yield name, partial(conformance.block_passes, binary, library, saw)
    for saw in (Saw.RIP, Saw.CROSSCUT):
        name = f"conforms: the pymodbus PLC, {saw.name.lower()}"
        yield name, partial(conformance.pymodbus_plc_passes, binary, saw)
    for broken in BROKEN:
        yield f"broken: {broken.fault}", partial(conformance.broken_fails, binary, sources, broken)
    for case in MISMATCHED:
        yield f"differs: {case.fault}", partial(conformance.mismatch_fails, binary, library, case)


def holds(name: str, check: Callable[[], object]) -> bool:
    try:
        summary = check()
    except MismatchError as error:
        print(f"FAILED {name}: {error}")
        return False
    print(f"ok     {name}" + (f": {summary}" if summary else ""))
    return True


async def passes(name: str, trial: Trial) -> bool:
    folder = Path(tempfile.mkdtemp(prefix="roughmill-plc-"))
    started = time.monotonic()
    try:
        summary = await asyncio.wait_for(trial(folder), TIME_LIMIT_SECONDS)
    except (MismatchError, SourceError, TimeoutError) as error:
        print(f"FAILED {name}: {str(error) or 'it is stuck'}\n       Its files are in {folder}.")
        return False
    shutil.rmtree(folder)
    print(f"ok     {name}: {summary} ({time.monotonic() - started:.0f} s)", flush=True)
    return True


async def all_pass(chosen: list[tuple[str, Trial]]) -> list[bool]:
    runs = asyncio.gather(*(passes(name, trial) for name, trial in chosen))
    # A cancelled trial takes its processes down with it.
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, runs.cancel)
    return await runs


def main(binary: str, word: str = "") -> int:
    sources = read(PLC.glob("*.st"))
    library = Library(sources)
    if binary == "--export":
        XML.write_text(plcopen.export(sources))
        return 0
    results = [holds(name, check) for name, check in checks(sources, library) if word in name]
    chosen = [it for it in trials(Path(binary).resolve(), sources, library) if word in it[0]]
    results += asyncio.run(all_pass(chosen))
    print(f"{sum(results)} of {len(results)} passed.")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    # It dumps its last frames whenever a client goes away mid-request, which buries the verdicts.
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    try:
        sys.exit(main(*sys.argv[1:]))
    except SourceError as error:
        sys.exit(f"FAILED: {error}")
