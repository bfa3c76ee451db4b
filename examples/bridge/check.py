"""Passes one board from a pretend SDK through the bridge to roughmill: check.py BINARY."""

import json
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bridge import Bridge

CONFIG = """unit = "mm"
scanners.encoder = 0.1
scanners.laser = {{ listen = {} }}
scanners.ultrasonic = {{ listen = {}, position = 500, threshold = "auto", defect_when = "above" }}
"""


def free_ports() -> list[int]:
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return [a.getsockname()[1], b.getsockname()[1]]


def scan(laser: Bridge, array: Bridge) -> None:
    """A board of 1000 x 100 x 25 mm with one knot, as a signed count passes through zero."""
    for travel in range(-102, 1_700, 4):
        heights = [25.0 if 0 < travel < 1_000 and y < 100 else 0.0 for y in range(200)]
        laser.send(travel * 10, 0.5, 1, heights)
        x = travel - 500
        readings = [160 if 300 < x < 340 and 40 <= y < 60 else 100 for y in range(0, 100, 5)]
        array.send(travel * 10, 2.5, 5, readings if 0 < x < 1_000 else [None] * 20)


def main(binary: str, folder: Path) -> None:
    ports, config = free_ports(), folder / "line.toml"
    config.write_text(CONFIG.format(*ports))
    command = [binary, "watch", "ultrasonic", "--count", "1", "--json", "--config", str(config)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watch:
        try:
            assert watch.stderr
            assert b"Watching" in watch.stderr.readline()
            time.sleep(0.5)  # For its second port.
            laser, array = (("127.0.0.1", port) for port in ports)
            scan(Bridge(laser, "PROFILE"), Bridge(array, "SWEEP"))
            board = json.loads(watch.communicate(timeout=30)[0])
        finally:
            watch.kill()
    assert [board[key] for key in ("id", "length", "width", "thickness")] == ["0", 1_000, 100, 25]
    assert board["defects"] == [{"x0": 300, "y0": 40, "x1": 340, "y1": 60}], board["defects"]
    print("bridge: ok")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
