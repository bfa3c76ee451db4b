"""The files that tell the daemon about the mill."""

import json

import mill
from geometry import written
from modbus import Link
from registers import Saw
from setups import Setup, Window

# Long enough that a busy computer never looks like a broken line.
PATIENCE_MS = 30_000


def order_file(setup: Setup) -> str:
    rows = [
        f"{size.id},{written(size.length, setup.unit)},{written(size.width, setup.unit)},"
        f"{size.demand}\n"
        for size in mill.ORDER
    ]
    return "".join(["id,length,width,demand\n", *rows])


def config_file(setup: Setup, links: dict[Saw, Link], ultrasonic: str, laser: str) -> str:
    def bare(length: int) -> str:
        return written(length, setup.unit)

    def saw(link: Link, window: Window) -> str:
        keys = link | {
            "unit_id": window.unit_id,
            "base": window.base,
            "window": window.size,
            "word_order": setup.word_order,
            "scale": f"{bare(window.scale)} {setup.unit}",
            "timeout_ms": PATIENCE_MS,
            "heartbeat_ms": PATIENCE_MS,
        }
        return "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())

    travel = ", ".join(f"[{bare(span.low)}, {bare(span.high)}]" for span in mill.BLADE_TRAVEL)
    return f"""\
unit = "{setup.unit}"

[machine]
defect_margin = {bare(mill.DEFECT_MARGIN)}

[machine.rip]
kerf = {bare(mill.RIP_KERF)}
resolution = {bare(setup.resolution)}
blades = {len(mill.BLADE_TRAVEL)}
spacing = {bare(mill.BLADE_SPACING)}
travel = [{travel}]
fence_offset = {bare(mill.FENCE_OFFSET)}
narrowest_edging = {bare(mill.NARROWEST_EDGING)}

[machine.crosscut]
kerf = {bare(mill.CROSSCUT_KERF)}
resolution = {bare(setup.resolution)}
end_trim = {bare(mill.END_TRIM)}

[machine.rerip]
kerf = {bare(mill.RERIP_KERF)}
shortest = {bare(mill.SHORTEST_RERIP)}

[line]
deadline_ms = {PATIENCE_MS}

[scanners]
pair_timeout_ms = {PATIENCE_MS}
ultrasonic.connect = "{ultrasonic}"
laser.connect = "{laser}"

[saws.rip]
{saw(links[Saw.RIP], setup.rip)}

[saws.crosscut]
{saw(links[Saw.CROSSCUT], setup.crosscut)}

[ledger]
path = "ledger.db"

[control]
socket = "control.sock"

[web]
enabled = false
"""
