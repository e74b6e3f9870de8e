"""What was released keeps working. The fixtures are a record of it: add to them, and never change them."""

import argparse
import inspect
import json
import shutil
from dataclasses import fields

import openpyxl
import pytest

import tarazu
from helpers import IRAN, ROOT, read_values
from tarazu.cli import build_parser
from tarazu.economies import economy_named

FIXTURES = ROOT / "tests" / "fixtures"
FORMAT_1 = FIXTURES / "format-1"
SECOND_RELEASE = FIXTURES / "second-release"
RELEASED = json.loads((FIXTURES / "interface.json").read_text("utf-8"))


def arguments(function):
    """As they are written, without their types."""
    parameters = inspect.signature(function).parameters.values()
    return [f"{p.kind.name.lower()} {p.replace(annotation=p.empty)}" for p in parameters if p.name != "self"]


def options(parser, command="tarazu"):
    found = {command: [name for action in parser._actions for name in action.option_strings]}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, child in action.choices.items():
                found |= options(child, f"{command} {name}")
    return found


def assert_keeps_numbers(stored_csv, folder):
    stored, now = read_values(stored_csv), read_values(folder / "results.csv")
    assert stored
    assert {key: now[key] for key in stored} == pytest.approx(stored, rel=1e-6, abs=1e-8)


def test_the_exported_names_are_those_on_record():
    assert sorted(tarazu.__all__) == RELEASED["names"]
    assert all(hasattr(tarazu, name) for name in RELEASED["names"])


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_signature_only_gains_optional_arguments(name):
    function, released = tarazu, RELEASED["signatures"][name]
    for part in name.split("."):
        function = getattr(function, part)
    now = arguments(function)
    assert now[: len(released)] == released
    assert all("=" in added for added in now[len(released) :])


def test_returned_objects_keep_their_members():
    sam, model = tarazu.read_sam(IRAN), tarazu.load(IRAN)
    objects = {
        "Sam": sam,
        "Model": model,
        "Results": model.solve(),
        "InputError": tarazu.InputError("a problem"),
        "check_sam": tarazu.check_sam(sam),
        "balance_sam": tarazu.balance_sam(sam),
        "update_sam": tarazu.update_sam(sam, gdp=1e6),
        "diff_sams": tarazu.diff_sams(sam, sam.with_cell("labour", "labour", 1))[0],
        "sam_multipliers": tarazu.sam_multipliers(sam),
    }
    for name, members in RELEASED["members"].items():
        assert set(members) <= set(dir(objects[name])), name
    assert {field.name for field in fields(objects["check_sam"])} <= set(RELEASED["members"]["check_sam"])


def test_commands_keep_their_options():
    now = options(build_parser())
    for command, released in RELEASED["commands"].items():
        assert set(released) <= set(now[command]), command


@pytest.mark.parametrize("model", RELEASED["models"])
def test_economies_keep_their_parameters_and_results(model):
    economy, released = economy_named(model), RELEASED["models"][model]
    assert set(released["parameters"].split()) <= set(economy.parameters)
    assert set(released["results"].split()) <= set(economy.quantities)


def test_a_stored_run_with_its_sam_and_tables_gives_its_stored_results(cli, tmp_path):
    assert cli("run", FORMAT_1 / "run.toml", "--out", "out").status == 0
    assert_keeps_numbers(FORMAT_1 / "stored" / "results.csv", tmp_path / "out")


def test_a_stored_study_still_runs():
    results = tarazu.load(FORMAT_1 / "study.toml").run(jobs=1)
    assert results.scenarios == ["cut | armington=1", "cut | armington=3", "from-a-sheet | armington=1",
                                 "from-a-sheet | armington=3"]  # fmt: skip


def test_stored_results_open_whole_and_are_written_again(tmp_path):
    results = tarazu.load_results(FORMAT_1 / "stored")
    folder = results.write(tmp_path / "again")
    assert read_values(folder / "results.csv") == read_values(FORMAT_1 / "stored" / "results.csv")
    stored, again = (openpyxl.load_workbook(one / "results.xlsx") for one in (FORMAT_1 / "stored", folder))
    assert set(stored.sheetnames) <= set(again.sheetnames)
    assert results.sam("cut").is_balanced
    assert results.change("tariffs", "cut") < 0


def test_files_from_a_later_version_ask_for_an_upgrade(cli, tmp_path):
    (tmp_path / "run.toml").write_text('format = 2\nmodel = "cge"')
    assert "Upgrade tarazu" in cli("run", "run.toml").err
    manifest = shutil.copytree(FORMAT_1 / "stored", tmp_path / "later") / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text("utf-8")) | {"format_version": 2}))
    with pytest.raises(tarazu.InputError, match="Upgrade tarazu"):
        tarazu.load_results(manifest.parent)


def test_a_job_workbook_of_the_second_release_gives_its_stored_results(cli, tmp_path):
    assert cli("run", SECOND_RELEASE / "job.xlsx", "--set", "years=3", "--out", "out").status == 0
    assert_keeps_numbers(SECOND_RELEASE / "stored" / "results.csv", tmp_path / "out")


@pytest.mark.parametrize("run", ["poverty", "pensions"])
def test_a_built_sam_a_survey_and_a_population_table_keep_their_numbers(cli, tmp_path, run):
    assert cli("run", SECOND_RELEASE / f"{run}.toml", "--out", "out").status == 0
    assert_keeps_numbers(SECOND_RELEASE / f"{run}.csv", tmp_path / "out")


def test_results_of_the_second_release_are_written_again_in_either_language(tmp_path):
    stored = SECOND_RELEASE / "stored"
    results = tarazu.load_results(stored)
    persian = results.write(tmp_path / "persian")
    assert read_values(persian / "results.csv") == read_values(stored / "results.csv")
    sheets_before, sheets_now = (
        openpyxl.load_workbook(folder / "results.xlsx").sheetnames for folder in (stored, persian)
    )
    assert set(sheets_before) <= set(sheets_now)
    assert "این ماتریس با فرض‌هایی ساخته شده" in (persian / "report.html").read_text("utf-8")
    english = results.write(tmp_path / "english", language="en")
    assert "This SAM was built with assumptions" in (english / "report.html").read_text("utf-8")
