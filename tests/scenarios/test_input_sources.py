"""A change means the same wherever it is written, and a script's calls mean what a run file's lines do."""

import csv
import json
import tempfile
from argparse import Namespace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tarazu
from helpers import saved, write_sheets
from random_sams import random_sam
from tarazu.cli import build_parser
from tarazu.commands.run import load
from tarazu.scenarios.scenario import UNSHOCKED

YEARS = 4
HEAD = f"model = 'cge'\nsam = 'sam.csv'\n[groups]\npoor = ['hhd-0', 'hhd-1']\n[set]\nyears = {YEARS}\n"
INDICES = {
    "tariff_rate": ["", "c-2", "c-*", "commodity"],
    "sales_tax_rate": ["", "c-0", "c-0,c-1"],
    "direct_tax_rate": ["", "hhd-2", "poor", "household"],
    "productivity": ["", "a-0", "a-?"],
    "government_transfer": ["hhd-0", "poor"],
    "world_import_price": ["", "c-2"],
    "armington": ["", "c-1"],
    "depreciation": ["", "a-1"],
    "foreign_saving": [""],
}
LEVELS = {"productivity": 1, "world_import_price": 1, "armington": 2, "government_transfer": 1, "foreign_saving": 1}


@pytest.fixture(scope="module")
def folder():
    with tempfile.TemporaryDirectory() as name:
        saved(random_sam(3, households=3), Path(name))
        yield Path(name)


@st.composite
def changes(draw, forms=("level", "percent", "points", "plus", "add", "list", "bare")):
    """A name, an index, a value as a script would give it, and dates."""
    name = draw(st.sampled_from(sorted(INDICES)))
    size, sign = draw(st.integers(1, 4)), draw(st.sampled_from("+-"))
    level = LEVELS.get(name, 0) + size / 100
    value = {
        "level": level,
        "percent": f"{sign}{size}%",
        "points": f"{sign}{size / 2}" + draw(st.sampled_from([" points", "pp"])),
        "plus": f"+{size / 100}",
        "add": {"add": float(f"{sign}{size / 200}")},
        "list": [level, level + 0.01],
        "bare": f"{100 + size}%",
    }[draw(st.sampled_from(forms))]
    start = draw(st.sampled_from([None, None, 2, 3]))
    dates = {"from": start, "to": draw(st.sampled_from([None, None, 4])), "phase_in": draw(st.sampled_from([None, 2]))}
    return name, draw(st.sampled_from(INDICES[name])), value, {key: one for key, one in dates.items() if one}


def spelt(name, index):
    return f"{name}[{index}]" if index else name


def toml(value, dates=None):
    if dates:
        value = dates | (value if isinstance(value, dict) else {"value": value})
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(part)}" for key, part in value.items()) + " }"
    return json.dumps(value)


def cell(value):
    return toml(value) if isinstance(value, dict | list) else value


def by_run_file(folder, name, index, value, dates):
    (folder / "run.toml").write_text(f"{HEAD}[scenarios.a]\n'{spelt(name, index)}' = {toml(value, dates)}")
    run = tarazu.load(folder / "run.toml")._run
    return run, run.scenario("a")


def by_sheet(folder, name, index, value, dates):
    rows = [("scenario", "name", "index", "value", *dates), ("a", name, index, cell(value), *dates.values())]
    write_sheets(folder / "s.xlsx", {"Scenarios": rows})
    (folder / "run.toml").write_text(f"scenario_table = 's.xlsx'\n{HEAD}")
    run = tarazu.load(folder / "run.toml")._run
    return run, run.scenario("a")


def by_table(folder, name, index, value, dates):
    with (folder / "p.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("name", "index", "value", *dates), (name, index, cell(value), *dates.values())])
    return by_command(folder, "--parameters", str(folder / "p.csv"))


def by_option(folder, name, index, value, dates):
    # A shell takes the quotation marks.
    return by_command(folder, "--set", f"{spelt(name, index)}={toml(value, dates)}".replace('"', ""))


def by_command(folder, *arguments):
    (folder / "run.toml").write_text(HEAD)
    run = load(Namespace(**vars(build_parser().parse_args(["run", str(folder / "run.toml"), *arguments]))))
    return run, run.scenarios.get("shock", UNSHOCKED)


def by_script(folder, name, index, value, dates):
    (folder / "run.toml").write_text(HEAD)
    model = tarazu.load(folder / "run.toml")
    model.set(spelt(name, index), value, start=dates.get("from"), end=dates.get("to"), phase_in=dates.get("phase_in"))
    return model._run, model._steps.scenario


@cache
def economy(folder):
    run = by_command(folder)[0]
    return run.model(run.settings)


@settings(max_examples=80)
@given(changes())
def test_five_entrances_give_one_experiment_or_a_refusal_that_names_the_cause(folder, change):
    name, _, value, _ = change
    found, refusals = {}, {}
    for entrance in (by_run_file, by_sheet, by_table, by_option, by_script):
        try:
            run, scenario = entrance(folder, *change)
            experiment = run.experiment(scenario)
            found[entrance] = economy(folder).paths(experiment, [name])[name].values
        except tarazu.InputError as error:
            refusals[entrance] = str(error)
    is_bare = isinstance(value, str) and value.endswith("%") and value[0] not in "+-"
    has_no_points = isinstance(value, str) and "p" in value and name in LEVELS
    if is_bare:
        # Only a table of parameters takes an unsigned percentage, as a level.
        assert set(found) <= {by_table}
        assert all("could be" in why or "must be" in why for why in refusals.values())
    elif has_no_points:
        assert not found and all("is no rate" in why for why in refusals.values())
    else:
        assert not refusals
        for values in found.values():
            assert values == pytest.approx(found[by_run_file], rel=1e-12)


TARGETS = [
    {"hold": "real_gdp", "at": "+1%", "free": "productivity"},
    {"hold": "government_saving", "at": "base", "free": "direct_tax_rate[poor]"},
    {"hold": "exchange_rate", "at": 1.01, "free": "foreign_saving"},
]
STAGES = st.tuples(
    st.lists(changes(("level", "percent", "plus", "add", "list")), max_size=3, unique_by=lambda change: change[0]),
    st.sampled_from([None, *TARGETS]),
    st.sampled_from(["", "reset", "calibrate", "overwrite", "solve"]),
)


@settings(max_examples=25)
@given(st.lists(STAGES, min_size=1, max_size=3))
def test_a_sequence_of_calls_gives_the_results_of_the_run_file_that_says_the_same(folder, stages):
    (folder / "run.toml").write_text(HEAD)
    model, text = tarazu.load(folder / "run.toml"), ""
    for number, (lines, target, detour) in enumerate(stages):
        lines = [line for line in lines if not target or not target["free"].startswith(line[0])]
        if number:
            model.rebase()
        if detour == "reset":
            model.set("export_tax_rate", 0.05)
            model.solve("detour")
            model.reset()
        text += f"[scenarios.s{number}]\n" + f"extends = 's{number - 1}'\n" * bool(number)
        for name, index, value, dates in lines:
            when = {"start": dates.get("from"), "end": dates.get("to"), "phase_in": dates.get("phase_in")}
            if detour == "overwrite":
                model.set(spelt(name, index), "+7%", **when)
            model.set(spelt(name, index), value, **when)
            text += f"'{spelt(name, index)}' = {toml(value, dates)}\n"
        if detour == "solve":
            model.solve(f"s{number}")
        if target:
            model.target(**target)
            text += f"targets = [{toml(target)}]\n"
        if detour == "calibrate":
            model.calibrate(cet=2)
        scripted = model.solve(f"s{number}")
    (folder / "run.toml").write_text(HEAD + text)
    written, last = tarazu.load(folder / "run.toml").run(), f"s{len(stages) - 1}"
    for name in ("real_gdp", "imports", "price", "consumption", "equivalent_variation"):
        for read in ("path", "change"):
            one, other = (np.asarray(getattr(found, read)(name, last)) for found in (scripted, written))
            assert one == pytest.approx(other, rel=1e-6, abs=1e-6)
