#!/usr/bin/env python3
"""Runs PackingSolver beside the exact solver: packingsolver_peer.py BINARY DATA.

It needs Python 3.12 and `pip install packingsolver==0.1.1412`.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from packingsolver import rectangleguillotine as peer  # type: ignore[import-not-found]

BINARY, DATA = sys.argv[1], Path(sys.argv[2])
ORDER = DATA / "orders/order1.csv"
BOARDS, SECONDS = 20, (0.1, 1.0)
KERF = 125


def mils(inches: float | str) -> int:
    return round(float(inches) * 1000)


def peer_value(board: dict[str, Any], seconds: float) -> float:
    """Two stages with trimming. Its own kerf fails beside defects, so each part carries one.

    A part's kerf lies past its far sides and may cover a defect, which so starts a kerf later.
    """
    builder = peer.InstanceBuilder()
    builder.set_objective(peer.Objective.Knapsack)
    builder.set_number_of_stages(2)
    builder.set_cut_type(peer.CutType.NonExact)
    builder.set_first_stage_orientation(peer.CutOrientation.Horizontal)
    builder.set_cut_through_defects(True)
    stock = builder.add_bin_type(mils(board["length"]) + KERF, mils(board["width"]) + KERF)
    for defect in board["defects"]:
        x, y = mils(defect["x0"]) + KERF, mils(defect["y0"]) + KERF
        sides = (max(1, mils(defect["x1"]) - x), max(1, mils(defect["y1"]) - y))
        builder.add_defect(stock, x, y, *sides)
    for size in csv.DictReader(ORDER.read_text().splitlines()):
        length, width = mils(size["length"]) + KERF, mils(size["width"]) + KERF
        builder.add_item_type(length, width, oriented=True, profit=float(size["value"]))
    builder.set_item_types_infinite_copies()
    parameters = peer.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    return float(peer.optimize(builder.build(), parameters).solution.profit())


lines = (DATA / "boards/shop2.jsonl").read_text().splitlines()[:BOARDS]
with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as boards:
    print(*lines, sep="\n", file=boards, flush=True)
    command = [BINARY, "solve", "--boards", boards.name, "--order", str(ORDER), "--json"]
    plans = list(map(json.loads, subprocess.check_output(command).splitlines()))
optimum = sum(plan["value"] for plan in plans)
print(f"exact: {optimum} in {sum(plan['solve_micros'] for plan in plans) / BOARDS:.0f} µs a board")
for limit in SECONDS:
    start = time.process_time()
    value = sum(peer_value(json.loads(line), limit) for line in lines)
    cpu = (time.process_time() - start) / BOARDS
    print(f"PackingSolver, {limit} s: {value / optimum:.1%} in {cpu:.2f} s of CPU a board")
