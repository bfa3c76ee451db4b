"""A PLC that runs Structured Text: its scan cycle, its power, and its saws' windows."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Protocol

from mismatch import MismatchError
from registers import Saw
from setups import Window
from st.library import Instance, Library
from st.runtime import Clock

SCAN_SECONDS = 0.02


class Bank(Protocol):
    @property
    def registers(self) -> list[int]: ...


@dataclass
class SawWindow:
    """What the Modbus server shows of one saw. Requests are served between scans."""

    saw: Saw
    window: Window
    plc: Bank
    hung_up: Callable[[], None] = lambda: None

    def read(self, offsets: range) -> list[int]:
        return self.plc.registers[self._addresses(offsets)]

    def write(self, offsets: range, values: list[int]) -> None:
        self.plc.registers[self._addresses(offsets)] = values

    def complain(self, complaint: str) -> None:
        """The server has answered with an exception, so the PC reports it."""

    def _addresses(self, offsets: range) -> slice:
        return slice(self.window.base + offsets.start, self.window.base + offsets.stop)


class ExamplePlc:
    """Runs RM_Example."""

    def __init__(self, library: Library, low_first: bool) -> None:
        self._library, self._low_first, self._clock = library, low_first, Clock()
        self.program = library.instance("RM_Example", self._clock)

    @property
    def registers(self) -> list[int]:
        registers: list[int] = self.program.holding_registers
        return registers

    def restart(self, keep_registers: bool) -> None:
        """Some PLCs keep their holding registers through a power cut, with the last job in them."""
        registers = self.registers
        self.program = self._library.restarted(self.program, self._clock)
        if keep_registers:
            self.program.holding_registers = registers

    def scan(self, milliseconds: int) -> None:
        self._clock.milliseconds = milliseconds
        self.program.low_first = self._low_first
        self.program()


class BlockPlc:
    """Runs one RM_Saw, with a whole array of registers. Its caller is the machine."""

    def __init__(self, library: Library, saw: Saw, **setup: object) -> None:
        self._library, self._clock = library, Clock()
        self._setup = {"saw": saw, **setup}
        self.saw = saw
        self.block: Instance = self._new_block()

    @property
    def registers(self) -> list[int]:
        registers: list[int] = self.block.registers
        return registers

    def restart(self) -> None:
        boot, self.block = self.block.boot, self._new_block()
        self.block.boot = boot
        self.block()

    def scan(self, milliseconds: int) -> None:
        self._clock.milliseconds = milliseconds
        self.block()

    def _new_block(self) -> Instance:
        block = self._library.instance("RM_Saw", self._clock)
        for name, value in self._setup.items():
            setattr(block.setup, name, value)
        return block


@asynccontextmanager
async def scanning(scan: Callable[[int], None]) -> AsyncIterator[None]:
    """Calls `scan` with the time in milliseconds, once a cycle. An error in it ends the body."""

    async def cycle() -> None:
        while True:
            await asyncio.sleep(SCAN_SECONDS)
            scan(int(time.monotonic() * 1000))

    scan(int(time.monotonic() * 1000))
    try:
        async with asyncio.TaskGroup() as group:
            task = group.create_task(cycle())
            yield
            task.cancel()
    except* MismatchError as errors:
        raise errors.exceptions[0] from None
