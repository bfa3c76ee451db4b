"""Fills an order with `roughmill run` on each setup at once. Start it with tests/interop/run.

The PLCs and scanners here were written from docs/plc.md and docs/scanners.md, without sight of
the daemon's source. Keep it so: where the two disagree, the manual or the daemon is wrong.
"""

import asyncio
import logging
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from daemon import LOG
from mismatch import MismatchError
from setups import SETUPS, Setup
from trial import fill_order

LOG_LINES_SHOWN = 15


async def passes(binary: Path, setup: Setup) -> bool:
    folder = Path(tempfile.mkdtemp(prefix="roughmill-interop-"))
    started = time.monotonic()
    try:
        summary = await fill_order(binary, setup, folder)
    except MismatchError as error:
        print(f"FAILED {setup.name}: {error}")
        print(f"  Its config, ledger and log are kept in {folder}. The log ends:")
        for entry in (folder / LOG).read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]:
            print(f"    {entry}")
        return False
    shutil.rmtree(folder)
    print(f"ok     {setup.name}: {summary}; {time.monotonic() - started:.1f} s")
    return True


async def main(binary: Path) -> int:
    runs = asyncio.gather(*(passes(binary, setup) for setup in SETUPS))
    # A cancelled run takes its daemon down with it.
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, runs.cancel)
    try:
        return 0 if all(await runs) else 1
    except asyncio.CancelledError:
        print("FAILED: stopped by a signal")
        return 1


if __name__ == "__main__":
    # It dumps its last frames whenever a daemon goes away mid-request, which buries the verdicts.
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    sys.exit(asyncio.run(main(Path(sys.argv[1]).resolve())))
