"""Fills the order once, and holds the daemon's account against the mill's."""

import asyncio
import time
from pathlib import Path

import mill
from config import config_file, feeds, order_file
from daemon import Daemon, run_daemon
from line import Line
from mismatch import MismatchError, expect
from modbus import LONGEST_WRITE, serve_plcs
from registers import Outcome
from scanner import serve_scanner
from setups import Setup

SCAN_SECONDS = 0.01
TIME_LIMIT_SECONDS = 75


async def fill_order(binary: Path, setup: Setup, folder: Path) -> str:
    """Gives a summary, or raises MismatchError."""
    async with serve_scanner() as ultrasonic, serve_scanner() as laser:
        line = Line(setup, ultrasonic, laser)
        async with serve_plcs(setup, line.plcs) as links:
            (folder / "order.csv").write_text(order_file(setup, mill.ORDER))
            config = config_file(setup, links, feeds(ultrasonic=ultrasonic, laser=laser))
            async with run_daemon(binary, folder, config) as daemon:
                await _run_line(line, daemon)
    return (
        f"{line.sorter.tally.total()} parts from {line.boards} boards, {line.rerips} re-ripped; "
        f"longest job {line.crosscut.longest_payload} registers"
    )


async def _run_line(line: Line, daemon: Daemon) -> None:
    """Keeps the PLCs scanning for as long as the operator works."""
    operator = asyncio.create_task(_operate(line, daemon))
    started = last = time.monotonic()
    try:
        while not operator.done():
            await asyncio.sleep(SCAN_SECONDS)
            now = time.monotonic()
            line.step(now - last)
            last = now
            if now - started > TIME_LIMIT_SECONDS:
                raise MismatchError(f"not finished after {TIME_LIMIT_SECONDS} s: {line}")
        operator.result()
    finally:
        operator.cancel()
        await asyncio.gather(operator, return_exceptions=True)


async def _operate(line: Line, daemon: Daemon) -> None:
    await daemon.answering()
    await daemon.ask("pause")
    await daemon.ask("order", "add", "order.csv", "--name", mill.ORDER_NAME)
    order = await daemon.ask("order", "list", mill.ORDER_NAME)
    bins = {size["bin"]: size["id"] for size in order["sizes"]}
    expect("boards let in with no order, or during a pause", line.boards, 0)
    await daemon.ask("resume")
    while not line.finished:
        daemon.check_running()
        await asyncio.sleep(SCAN_SECONDS)

    order = await daemon.ask("order", "list", mill.ORDER_NAME)
    made = {size["id"]: size["made"] for size in order["sizes"]}
    expect("the daemon's tally", made, dict(line.sorter.tally))
    expect("the daemon's bins", bins, line.sorter.bins)
    expect("parts in flight", sum(size["in_flight"] for size in order["sizes"]), 0)
    expect("the order's state", order["state"], "filled")
    status = await daemon.ask("status")
    for count in ("boards_in_flight", "open_jobs", "unknown_jobs"):
        expect(count, status[count], 0)
    await daemon.stop()

    # The run proves less than it claims unless all of these came about.
    expect("a job of several requests", line.crosscut.longest_payload > LONGEST_WRITE, True)
    expect("a rejected board", line.rip.outcomes[Outcome.REJECTED] > 0, True)
    expect("a spoiled part", line.spoiled, True)
    expect("missing pieces", sum(plc.outcomes[Outcome.MISSING] for plc in line.plcs), 1)
