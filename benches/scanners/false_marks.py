"""What false marks cost, with and without a filter: false_marks.py BINARY BOARDS ORDER.

The boards are in inches, with their defects on a grid of 1/4 in. Each becomes a CELLS frame in
which clear cells are marked at random. The frames are assembled and solved, and each part is laid
on the board as it really is.
"""

import itertools
import json
import math
import random
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any

Json = dict[str, Any]

CELL = 0.25
CELLS_IN_A_SQUARE_FOOT = 144 / CELL**2
# False marks in a square foot, and least_defect.
TRIALS = [(0, 0), (0.2, 0), (0.5, 0), (1, 0), (2, 0), (0, 0.26), (2, 0.26)]


def frame(board: Json, rate: float, chance: random.Random) -> str:
    columns, rows = (math.ceil(board[side] / CELL) for side in ["length", "width"])
    share = rate / CELLS_IN_A_SQUARE_FOOT
    grid = [[chance.random() < share for _ in range(columns)] for _ in range(rows)]
    for defect in board["defects"]:
        x0, y0, x1, y1 = (round(defect[key] / CELL) for key in ["x0", "y0", "x1", "y1"])
        for row in grid[y0:y1]:
            row[x0:x1] = [True] * (x1 - x0)
    counts = ([0] * row[0] + [len(list(run)) for _, run in itertools.groupby(row)] for row in grid)
    data = ",".join(" ".join(map(str, row)) for row in counts)
    body = f"RM1,CELLS,{board['id']},in,{board['length']},{board['width']},,,,,{CELL},{CELL},{data}"
    return f"${body}*{zlib.crc32(body.encode()):08X}\n"


def is_clear(part: Json, board: Json) -> bool:
    return not any(
        all(part[f"{xy}0"] < it[f"{xy}1"] and it[f"{xy}0"] < part[f"{xy}1"] for xy in "xy")
        for it in board["defects"]
    )


def main(folder: Path, binary: str, lumber: str, order: str) -> None:
    def run(*arguments: object) -> str:
        return subprocess.check_output([binary, *map(str, arguments), "--json"], text=True)

    boards = [json.loads(line) for line in Path(lumber).read_text().splitlines()]
    wood = sum(board["length"] * board["width"] for board in boards)
    config, frames, scans = (folder / name for name in ["line.toml", "cells.rm1", "scans.jsonl"])
    for rate, least in TRIALS:
        chance = random.Random(1)
        frames.write_text("".join(frame(board, rate, chance) for board in boards))
        config.write_text(f"[scanners.ultrasonic]\nlisten = 7001\nleast_defect = {least}\n")
        scans.write_text(run("assemble", "--config", config, "--ultrasonic", frames))
        plans = run("solve", "--solver", "cory", "--boards", scans, "--order", order).splitlines()
        parts = [
            (part, board)
            for plan, board in zip(plans, boards, strict=True)
            for part in json.loads(plan)["parts"]
        ]
        good = [part for part, board in parts if is_clear(part, board)]
        area = sum((it["x1"] - it["x0"]) * (it["y1"] - it["y0"]) for it in good)
        print(
            f"{rate} false marks a square foot, least_defect {least}: {area / wood:.1%} good yield,"
            f" {len(parts) - len(good)} of {len(parts)} parts spoiled"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), *sys.argv[1:])
