"""Building, updating and splitting a large SAM, as whole commands."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tarazu
from helpers import write_sheets
from measure import TARAZU, medians
from random_sams import random_sam
from random_tables import random_table

ACTIVITIES = 120


def update_and_split(repeats: int) -> Iterator[str]:
    """Every activity buys every good. The totals are GDP, three of its parts, and each activity's value added."""
    sam, random = random_sam(0, sectors=ACTIVITIES, households=10, inputs=ACTIVITIES), np.random.default_rng(0)
    tarazu.write_sam(sam, "sam.xlsx")

    def paid(receivers: set[str], payers: set[str]) -> np.ndarray:
        return sam.values[np.ix_(sam.having(receivers), sam.having(payers))]

    factor_costs = paid({"labour", "capital", "land"}, {"activity"}).sum(axis=0)
    totals = {f"value_added_at_factor_cost[a-{number}]": cost for number, cost in enumerate(factor_costs)}
    totals["exports"] = paid({"commodity", "activity"}, {"world"}).sum()
    totals["imports"] = paid({"world"}, {"commodity"}).sum()
    totals["consumption"] = paid({"commodity", "activity"}, {"household"}).sum()
    gdp = tarazu.check_sam(sam).gdp["spending"]
    with Path("totals.csv").open("w", newline="", encoding="utf-8") as file:
        later = [(name, 1.5 * value * random.uniform(0.9, 1.1)) for name, value in totals.items()]
        csv.writer(file).writerows([("name", "value"), ("gdp", 1.5 * gdp), *later])
    Path("cells.csv").write_text("row,column,value\nc-1,a-one,50%\n", encoding="utf-8")
    update, split = medians(
        repeats,
        [*TARAZU, "sam", "update", "sam.xlsx", "--to", "totals.csv", "--out", "updated.xlsx"],
        [
            *TARAZU,
            "sam",
            "split",
            "sam.xlsx",
            "a-0,c-0",
            "one=0.3",
            "two=0.7",
            "--cells",
            "cells.csv",
            "--out",
            "s.xlsx",
        ],
    )
    yield f"{ACTIVITIES} activities, {np.count_nonzero(sam.values):,} cells: update {update}; split {split}"


def building_120(repeats: int) -> Iterator[str]:
    tables = [random_table(seed, ACTIVITIES) for seed in range(8)]
    for sheets, form in ((1, "a symmetric table"), (2, "supply and use tables")):
        table = next(table for table in tables if len(table.sheets) == sheets and "Item Q" not in str(table.sheets))
        command = [*TARAZU, "sam", "build", write_sheets(Path("tables.xlsx"), table.sheets), "--out", "sam.xlsx"]
        yield f"{form}, {ACTIVITIES} activities: {medians(repeats, command)[0]}"


ALL = (building_120, update_and_split)
