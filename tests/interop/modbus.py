"""Serves the PLCs' windows with pymodbus."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Protocol

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import registers
from bus import serial_bus
from geometry import written
from registers import Saw
from setups import Setup, Window

READ = 3
WRITE = 16
LONGEST_WRITE = 123
BAUD = 115200

Link = dict[str, str | int]
"""The keys of a saw's config that say how to reach it, and where its registers are."""


class Served(Protocol):
    """One saw's window of registers, with whatever program is behind it."""

    saw: Saw
    window: Window

    def read(self, offsets: range) -> list[int]: ...

    def write(self, offsets: range, values: list[int]) -> None: ...

    def hung_up(self) -> None:
        """A client has closed its TCP connection."""

    def complain(self, complaint: str) -> None: ...


@asynccontextmanager
async def serve_plcs(setup: Setup, plcs: Sequence[Served]) -> AsyncIterator[dict[Saw, Link]]:
    units: dict[int, list[Served]] = {}
    for plc in plcs:
        units.setdefault(plc.window.unit_id, []).append(plc)
    devices = [_device(unit_id, sharing) for unit_id, sharing in units.items()]

    async with AsyncExitStack() as stack:
        if setup.link == "rtu":
            links = dict.fromkeys(units, await _serve_rtu(devices, stack))
        else:
            links = {
                device.id: await _serve_tcp(device, units[device.id], stack) for device in devices
            }
        yield {plc.saw: links[plc.window.unit_id] | _window_keys(setup, plc.window) for plc in plcs}


def _window_keys(setup: Setup, window: Window) -> Link:
    return {
        "unit_id": window.unit_id,
        "base": window.base,
        "window": window.size,
        "word_order": setup.word_order,
        "scale": f"{written(window.scale, setup.unit)} {setup.unit}",
    }


async def _serve_tcp(device: SimDevice, plcs: list[Served], stack: AsyncExitStack) -> Link:
    def on_connection(connected: bool) -> None:
        for plc in [] if connected else plcs:
            plc.hung_up()

    server = ModbusTcpServer(device, address=("127.0.0.1", 0), trace_connect=on_connection)
    await server.serve_forever(background=True)
    stack.push_async_callback(server.shutdown)
    assert isinstance(server.transport, asyncio.Server)
    return {"tcp": f"127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"}


async def _serve_rtu(devices: list[SimDevice], stack: AsyncExitStack) -> Link:
    pc_end, plc_end = stack.enter_context(serial_bus())
    # A pseudo-terminal has no parity, and pymodbus fails if it is asked for one.
    server = ModbusSerialServer(devices, port=plc_end, baudrate=BAUD, parity="N")
    await server.serve_forever(background=True)
    stack.push_async_callback(server.shutdown)
    return {"serial": pc_end, "baud": BAUD, "parity": "none"}


def _device(unit_id: int, plcs: list[Served]) -> SimDevice:
    async def on_request(
        function: int,
        first_address: int,
        address: int,
        count: int,
        served: list[int],
        values: list[int] | list[bool] | None,
    ) -> ExcCodes | None:
        # pymodbus has already refused any address that is in no window.
        plc = next(plc for plc in plcs if 0 <= address - plc.window.base < plc.window.size)
        start = address - plc.window.base
        offsets = range(start, start + count)
        if function == READ and _pc_reads(plc, offsets):
            at = address - first_address
            served[at : at + count] = plc.read(offsets)
        elif function == WRITE and values and all(_pc_writes(plc, at) for at in offsets):
            plc.write(offsets, list(values))
        else:
            plc.complain(f"was sent function {function} for offsets {start} to {offsets[-1]}")
            return ExcCodes.ILLEGAL_ADDRESS
        return None

    windows = [
        SimData(plc.window.base, count=plc.window.size, datatype=DataType.REGISTERS) for plc in plcs
    ]
    return SimDevice(unit_id, windows, action=on_request)


def _pc_reads(plc: Served, offsets: range) -> bool:
    """`test-saw` also reads the PC's heartbeat, and the window's last register."""
    alone = (registers.PC_HEARTBEAT, plc.window.size - 1)
    return offsets == registers.STATUS or (len(offsets) == 1 and offsets[0] in alone)


def _pc_writes(plc: Served, offset: int) -> bool:
    return (
        registers.PC_HEARTBEAT <= offset < registers.ACK + 4
        or registers.TRIGGER <= offset < registers.TRIGGER + 4
        or registers.PAYLOAD <= offset < plc.window.size
    )
