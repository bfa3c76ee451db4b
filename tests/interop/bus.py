"""A serial bus, made of two pseudo-terminals that are joined back to back."""

import asyncio
import os
import tty
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def serial_bus() -> Iterator[tuple[str, str]]:
    """Gives the paths of the two ends."""
    loop = asyncio.get_running_loop()
    with ExitStack() as stack:
        masters, paths = [], []
        for _ in range(2):
            # The terminal stays open here too, or its master would fail whenever nobody has it.
            master, terminal = os.openpty()
            stack.callback(os.close, master)
            stack.callback(os.close, terminal)
            tty.setraw(terminal)
            os.set_blocking(master, False)
            masters.append(master)
            paths.append(os.ttyname(terminal))
        for source, sink in (masters, masters[::-1]):
            loop.add_reader(source, _carry, source, sink)
            stack.callback(loop.remove_reader, source)
        yield paths[0], paths[1]


def _carry(source: int, sink: int) -> None:
    # As on a wire, what the far end has no room for is lost.
    with suppress(BlockingIOError):
        os.write(sink, os.read(source, 4096))
