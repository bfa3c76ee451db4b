"""The files that tell the daemon about the mill."""

import json

import mill
from geometry import written
from modbus import Link
from registers import Saw
from scanner import Scanner
from setups import Setup

# Long enough that a busy computer never looks like a broken line.
PATIENCE_MS = 30_000


def order_file(setup: Setup, order: list[mill.Size]) -> str:
    rows = [
        f"{size.id},{written(size.length, setup.unit)},{written(size.width, setup.unit)},"
        f"{size.demand}\n"
        for size in order
    ]
    return "".join(["id,length,width,demand\n", *rows])


def feeds(**scanners: Scanner) -> str:
    """The keys of [scanners] that lead to each."""
    return "".join(f'{feed}.connect = "{scanner.address}"\n' for feed, scanner in scanners.items())


def config_file(setup: Setup, links: dict[Saw, Link], scanners: str) -> str:
    def bare(length: int) -> str:
        return written(length, setup.unit)

    def table(saw: Saw) -> str:
        keys = {"timeout_ms": PATIENCE_MS, "heartbeat_ms": PATIENCE_MS} | links[saw]
        rows = [f"{key} = {json.dumps(value)}\n" for key, value in keys.items()]
        return "".join([f"[saws.{saw.name.lower()}]\n", *rows])

    saws = "\n".join(map(table, links))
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
{scanners}
{saws}
[ledger]
path = "ledger.db"

[control]
socket = "control.sock"

[web]
enabled = false
"""
