"""Serves the PLCs' windows with pymodbus."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import registers
from bus import serial_bus
from plc import Plc
from registers import Saw
from setups import Setup

READ = 3
WRITE = 16
LONGEST_WRITE = 123
BAUD = 115200

Link = dict[str, str | int]
"""The keys of a saw's config that say how to reach it."""


@asynccontextmanager
async def serve_plcs(setup: Setup, plcs: list[Plc]) -> AsyncIterator[dict[Saw, Link]]:
    units: dict[int, list[Plc]] = {}
    for plc in plcs:
        units.setdefault(plc.window.unit_id, []).append(plc)
    devices = [_device(unit_id, sharing) for unit_id, sharing in units.items()]

    async with AsyncExitStack() as stack:
        if setup.link == "rtu":
            links = dict.fromkeys(units, await _serve_rtu(devices, stack))
        else:
            links = {device.id: await _serve_tcp(device, stack) for device in devices}
        yield {plc.saw: links[plc.window.unit_id] for plc in plcs}


async def _serve_tcp(device: SimDevice, stack: AsyncExitStack) -> Link:
    server = ModbusTcpServer(device, address=("127.0.0.1", 0))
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


def _device(unit_id: int, plcs: list[Plc]) -> SimDevice:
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
        if function == READ and offsets == registers.STATUS:
            at = address - first_address
            served[at : at + count] = plc.registers[:count]
        elif function == WRITE and values and all(_pc_writes(plc, at) for at in offsets):
            plc.registers[offsets.start : offsets.stop] = values
        else:
            plc.complain(f"was sent function {function} for offsets {start} to {offsets[-1]}")
            return ExcCodes.ILLEGAL_ADDRESS
        return None

    windows = [
        SimData(plc.window.base, count=plc.window.size, datatype=DataType.REGISTERS) for plc in plcs
    ]
    return SimDevice(unit_id, windows, action=on_request)


def _pc_writes(plc: Plc, offset: int) -> bool:
    return (
        registers.PC_HEARTBEAT <= offset < registers.ACK + 4
        or registers.TRIGGER <= offset < registers.TRIGGER + 4
        or registers.PAYLOAD <= offset < plc.window.size
    )
