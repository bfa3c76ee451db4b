#!/usr/bin/env python3
"""Prints the tables of docs/controllers.md: boards.py BINARY DATA price|unseen|thesis|tuning."""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from statistics import fmean

Case = tuple[Path, Path]

BINARY, DATA = sys.argv[1], Path(sys.argv[2])
RED_OAK, ORDERS = DATA / "boards/red-oak.jsonl", DATA / "orders"
OAK = [(RED_OAK, ORDERS / "furniture.csv"), (RED_OAK, ORDERS / "ripx.csv")]
PINE = [
    (DATA / f"boards/shop{grade}.jsonl", ORDERS / f"order{order}.csv")
    for grade in (1, 2, 3)
    for order in (1, 2, 3)
]
RIVALS = "drop,cde,fuzzy"
# Sizes, widths among them, and the most of one size.
SHAPES = {"few": (6, 3, 600), "mixed": (24, 6, 150), "many": (80, 12, 40)}


def compare(case: Case, solver: str, controllers: str, *flags: str) -> dict[str, float]:
    """The mean boards of each controller, and the floor, over shuffles 1 to 5."""
    files = ["--boards", str(case[0]), "--order", str(case[1])]
    command = [BINARY, "compare", *files, "--solver", solver, "--controller", controllers]
    rows = json.loads(subprocess.check_output([*command, *flags, "--json"]))["rows"]
    floor = {"floor": rows[0]["floor"]["mean"]} if rows[0]["floor"] else {}
    return {row["controller"]: row["boards"]["mean"] for row in rows} | floor


def line(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def table(header: str, rows: Iterable[tuple[Case, list[float], list[float]]]) -> None:
    """Each row has counts of boards, and then shares whose mean ends the table."""
    line(header.split(", "))
    line(["---"] + ["--:"] * header.count(", "))
    every = []
    for case, boards, shares in rows:
        every.append(shares)
        name = ", ".join(file.stem for file in case)
        line([name, *(f"{n:.1f}" for n in boards), *(f"{s:.1%}" for s in shares)])
    means = [f"**{fmean(column):.2%}**" for column in zip(*every, strict=True)]
    line(["**Mean**", *[""] * (header.count(", ") - len(means)), *means])


def price_row(case: Case) -> tuple[Case, list[float], list[float]]:
    exact = compare(case, "exact", f"{RIVALS},price")
    cory, price = compare(case, "cory", "fuzzy", "--no-floor")["fuzzy"], exact["price"]
    shares = [price / exact["floor"] - 1, 1 - price / exact["fuzzy"], 1 - price / cory]
    return case, [cory, *exact.values()], shares


def thesis_row(case: Case) -> tuple[Case, list[float], list[float]]:
    cory = compare(case, "cory", RIVALS, "--no-floor")
    savings = [1 - cory[it] / cory["drop"] for it in ("cde", "fuzzy")]
    return case, [cory["drop"], cory["cde"]], savings


def random_order(shape: str, seed: int) -> str:
    """Sizes from 10 x 1 to 72 x 4 1/2 in, short ones the likelier, valued by area."""
    (sizes, widths, most), draw = SHAPES[shape], random.Random(seed)
    eighths = draw.sample(range(8, 37), widths)
    rows = [
        f"{round(40 * 7.2 ** draw.random()) / 4},{eighths[size % widths] / 8},"
        f"{draw.randint(most // 10, most)}"
        for size in range(sizes)
    ]
    return "\n".join(["length,width,demand", *rows])


def unseen(folder: Path) -> Iterable[Case]:
    """Lumber from another generator than the reference pine's, and a fresh order for each case."""
    stacks = [folder / f"{grade}.jsonl" for grade in ("select", "shop", "common")]
    for stack in stacks:
        lumber = ["sim", "lumber", "--grade", stack.stem, "--seed", "77", "--count", "1000"]
        stack.write_bytes(subprocess.check_output([BINARY, *lumber]))
    for seed, (stack, shape) in enumerate(product([RED_OAK, *stacks], SHAPES)):
        order = folder / stack.stem / f"{shape}.csv"
        order.parent.mkdir(exist_ok=True)
        order.write_text(random_order(shape, seed))
        yield stack, order


def price_table(cases: Iterable[Case]) -> None:
    counts = "CORY + fuzzy, Drop, CDE, Fuzzy, Price, Floor"
    shares = "Price over floor, Saves on fuzzy, Saves on CORY + fuzzy"
    table(f"Boards and order, {counts}, {shares}", map(price_row, cases))


def tuning() -> None:
    drop = {case: compare(case, "cory", "drop", "--no-floor")["drop"] for case in PINE}
    for setting in ("", "count_filled = true", "least_cut = 1.0"):
        with tempfile.NamedTemporaryFile("w", suffix=".toml") as config:
            print(f"[controller.fuzzy]\n{setting}", file=config, flush=True)
            flags = ("--no-floor", "--config", config.name)
            savings = [1 - compare(it, "cory", "fuzzy", *flags)["fuzzy"] / drop[it] for it in PINE]
        line([setting or "the defaults", f"{fmean(savings):.2%}"])


match sys.argv[3:]:
    case ["price"]:
        price_table(OAK + PINE)
    case ["unseen"]:
        with tempfile.TemporaryDirectory() as scratch:
            price_table(unseen(Path(scratch)))
    case ["thesis"]:
        table("Boards and order, Drop, CDE, CDE saves, Fuzzy saves", map(thesis_row, PINE))
    case ["tuning"]:
        tuning()
    case _:
        sys.exit(__doc__)
