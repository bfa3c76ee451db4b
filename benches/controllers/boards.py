#!/usr/bin/env python3
"""Prints the tables of docs/controllers.md: boards.py BINARY DATA price|thesis|tuning."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

Case = tuple[str, str]

BINARY, DATA = sys.argv[1], Path(sys.argv[2])
PINE = [(f"shop{grade}", f"order{order}") for grade in (1, 2, 3) for order in (1, 2, 3)]
OAK = [("red-oak", "furniture"), ("red-oak", "ripx")]
RIVALS = "drop,cde,fuzzy"


def compare(case: Case, solver: str, controllers: str, *flags: str) -> dict[str, float]:
    """The mean boards of each controller, and the floor, over shuffles 1 to 5."""
    files = [
        "--boards",
        f"{DATA}/boards/{case[0]}.jsonl",
        "--order",
        f"{DATA}/orders/{case[1]}.csv",
    ]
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
        line([", ".join(case), *(f"{n:.1f}" for n in boards), *(f"{s:.1%}" for s in shares)])
    means = [f"**{fmean(column):.2%}**" for column in zip(*every, strict=True)]
    line(["**Mean**", *[""] * (header.count(", ") - len(means)), *means])


def price_row(case: Case) -> tuple[Case, list[float], list[float]]:
    exact = compare(case, "exact", f"{RIVALS},price")
    cory, price = compare(case, "cory", "fuzzy", "--no-floor")["fuzzy"], exact["price"]
    shares = [price / exact["floor"] - 1, 1 - price / exact["fuzzy"], 1 - price / cory]
    return case, [cory, *exact.values()], shares


def thesis_row(case: Case) -> tuple[Case, list[float], list[float]]:
    cory = compare(case, "cory", RIVALS, "--no-floor")
    return case, list(cory.values()), [1 - cory[it] / cory["drop"] for it in ("cde", "fuzzy")]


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
        counts = "CORY + fuzzy, Drop, CDE, Fuzzy, Price, Floor"
        shares = "Price over floor, Saves on fuzzy, Saves on CORY + fuzzy"
        table(f"Boards and order, {counts}, {shares}", map(price_row, OAK + PINE))
    case ["thesis"]:
        table("Boards and order, Drop, CDE, Fuzzy, CDE saves, Fuzzy saves", map(thesis_row, PINE))
    case ["tuning"]:
        tuning()
    case _:
        sys.exit(__doc__)
