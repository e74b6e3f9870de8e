"""Helpers that several test files share."""

import csv
import os
import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import tarazu

ROOT = Path(__file__).parent.parent
RUNS = ROOT / "runs"
CASES = ROOT / "tests" / "cases"
IRAN = ROOT / "sam" / "iran-1380.xlsx"
IRAN_1395 = ROOT / "sam" / "iran-1395.xlsx"
RELEASED_IRAN = ROOT / "tests" / "fixtures" / "iran-1395"
IRAN_PARAMETERS = ROOT / "data" / "iran-1380.csv"


def outside(name):
    folder = os.environ.get("TARAZU_OUTSIDE_DATA")
    if not folder:
        pytest.skip("TARAZU_OUTSIDE_DATA is unset: other publishers' SAMs are not part of this repository")
    return Path(folder) / name


def read_rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_values(path):
    return {(r["scenario"], r["variable"], r["index"], int(r["period"])): float(r["value"]) for r in read_rows(path)}


def assert_agrees_with_expected(folder, run):
    expected, found = (read_values(ROOT / "tests" / "expected" / f"{run}.csv"), read_values(folder / "results.csv"))
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6, abs=1e-8)


def sam_of(cells, **roles):
    """A SAM from {"row<column": value}."""
    pairs = {tuple(key.split("<")): value for key, value in cells.items()}
    accounts = list(dict.fromkeys(account for pair in pairs for account in pair))
    values = np.zeros((len(accounts), len(accounts)))
    for (row, column), value in pairs.items():
        values[accounts.index(row), accounts.index(column)] = value
    return tarazu.Sam(accounts, values, stated_roles=roles)


def saved(sam, folder, name="sam.csv"):
    tarazu.write_sam(sam, folder / name)
    return folder / name


def write_run(folder, body, sam=IRAN, parameters=None):
    head = f"model = 'cge'\nsam = '{Path(sam).as_posix()}'\n"
    head += f"parameters = '{Path(parameters).as_posix()}'\n" if parameters else ""
    (folder / "run.toml").write_text(head + body, encoding="utf-8")
    return folder / "run.toml"


def cells_of(sam):
    return {(sam.accounts[i], sam.accounts[j]): sam.values[i, j] for i, j in np.argwhere(np.abs(sam.values) > 1e-9)}


def write_sheets(path, sheets, start=None):
    """A workbook of {title: rows}, or the workbook `start` with these sheets added."""
    book = openpyxl.load_workbook(start) if start else openpyxl.Workbook()
    for title in book.sheetnames:
        if title in sheets or not start:
            del book[title]
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def printed_command(text, name):
    """The arguments of the `tarazu sam NAME` command that a message advises."""
    return shlex.split(re.search(rf"tarazu (sam {name} .*)", text)[1])


def assert_runs_smoothly(path, **options):
    """Ten years with dearer imports, in which no rent turns round more than once by as much as 0.1%."""
    model = tarazu.load(path, set={"years": 10}, **options)
    model.set("world_import_price" if model.level("imports") else "productivity", "+10%")
    results = model.solve()
    for scenario in results.scenarios:
        steps = np.diff(np.log(results.path("factor_rent", scenario).to_numpy()), axis=0)
        turns = (steps[1:] * steps[:-1] < 0) & (np.minimum(abs(steps[1:]), abs(steps[:-1])) > 1e-3)
        assert turns.sum(axis=0).max() <= 1
    return results
