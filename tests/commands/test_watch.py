"""What a run keeps from the last one under --watch. Its results must always be those of a fresh command."""

import json
import random
import re
import shutil
from pathlib import Path

import pytest

import tarazu
from helpers import IRAN, RUNS, read_values, write_run, write_sheets
from tarazu.cli import build_parser
from tarazu.commands import watch
from tarazu.support.errors import TarazuError

RUN = """
model = "cge"
sam = "sam.csv"
accounts = "accounts.csv"
parameters = "parameters.csv"
survey = "survey.csv"
title = "{title}"
[set]
armington = {armington}
poverty_line = 100
[baseline]
productivity = "+{growth}%"
[scenarios.dear]
world_import_price = "+{import_price}%"
[scenarios.other]
{other}
[scenarios.child]
extends = "{parent}"
world_export_price = "+2%"
[scenarios.held]
compare_to = "{comparison}"
tariff_rate = "-50%"
targets = [{{ hold = "government_saving", free = "direct_tax_rate" }}]
"""
CHOICES = {
    "title": ("One", "Two"),
    "armington": (2, 3),
    "growth": (1, 2),
    "import_price": (10, 20),
    "other": (
        'world_import_price = "-5%"',
        'world_import_price = "+10%"',
        'world_import_prise = "+1%"',
        "cash_transfer = 500",
    ),
    "parent": ("dear", "other"),
    "comparison": ("dear", "other"),
    "years": (1, 2),
    "transfer": (0, 900),
    "poorest": (60, 99),
    "label": ("Families", "Homes"),
}


def write_inputs(chosen):
    sam = tarazu.read_sam(IRAN)
    values, government, households = sam.values.copy(), sam.position("government"), sam.position("households")
    values[government, households] += chosen["transfer"]
    values[households, government] += chosen["transfer"]
    matrix = [["", *sam.accounts], *([name, *row] for name, row in zip(sam.accounts, values.tolist()))]
    roles = [[name, role.value, chosen["label"] if name == "households" else ""] for name, role in sam.roles.items()]
    tables = {
        "sam.csv": matrix,
        "accounts.csv": [["account", "role", "label"], *roles],
        "parameters.csv": [["name", "value"], ["years", chosen["years"]]],
        "survey.csv": [
            ["household", "weight", "consumption"],
            *(["households", 1, amount] for amount in (chosen["poorest"], 101, 104, 300)),
        ],
    }
    for name, rows in tables.items():
        Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
    Path("run.toml").write_text(RUN.format(**chosen), "utf-8")


@pytest.fixture
def watched(cli, tmp_path, capsys):
    """Starts a watch. The function that it returns does what follows a save, and gives what was printed."""

    def start(*arguments):
        (tmp_path / "scratch").mkdir()
        job = watch.WatchedJob(build_parser().parse_args(["run", *arguments, "--out", "watched"]), tmp_path / "scratch")

        def save():
            capsys.readouterr()
            try:
                job.run()
            except TarazuError as error:
                job.show_error(error)
            return capsys.readouterr()

        save.job = job
        return save

    return start


def solved_and_kept(printed):
    found = re.search(r"solved again: (\d+)\..* run: (\d+)\.", printed.out)
    return found and (int(found[1]), int(found[2]))


def assert_as_fresh(cli, printed, *arguments):
    fresh = cli("run", *arguments, "--out", "fresh")
    # Progress is told only if a run happens to be slow.
    ours, theirs = (re.sub(r"(?m)^.*: \d+ of \d+\n", "", run.err) for run in (printed, fresh))
    assert ours == theirs
    if fresh.status:
        return
    ours, theirs = read_values("watched/results.csv"), read_values("fresh/results.csv")
    assert list(ours) == list(theirs)
    assert ours == pytest.approx(theirs, rel=1e-7, abs=1e-6)
    ours, theirs = (json.loads(Path(folder, "manifest.json").read_bytes()) for folder in ("watched", "fresh"))
    for key in ("inputs", "settings", "solver"):
        assert ours[key] == theirs[key]
    for key in ("title", "notes", "accounts", "parameters", "understood", "robustness"):
        assert ours["presentation"][key] == theirs["presentation"][key]


def test_any_sequence_of_edits_gives_a_fresh_commands_results(cli, watched):
    draws = random.Random(26)
    chosen = {name: choices[0] for name, choices in CHOICES.items()}
    write_inputs(chosen)
    save = watched("run.toml")
    assert save().err == ""
    edits = [*CHOICES, "other"]
    draws.shuffle(edits)
    for name in edits:
        before = chosen[name]
        chosen[name] = draws.choice([choice for choice in CHOICES[name] if choice != before])
        write_inputs(chosen)
        assert_as_fresh(cli, save(), "run.toml")
        if "prise" in chosen["other"]:
            chosen[name] = before


def test_only_what_an_edit_touches_is_solved_again(watched):
    chosen = {name: choices[0] for name, choices in CHOICES.items()}
    save = watched("run.toml")

    def after(**edits):
        chosen.update(edits)
        write_inputs(chosen)
        return solved_and_kept(save())

    assert after() is None
    assert after(title="Two") == (0, 5)
    assert after(other='world_import_price = "-7%"') == (1, 4)
    assert after(other='government_consumption = "+1%"') == (1, 4)
    # The scenario, the one that extends it, and the one whose target is measured from it.
    assert after(import_price=20) == (3, 2)
    assert after(armington='"high"') is None
    assert after(armington=2) == (0, 5)


def test_scenarios_that_differ_only_in_their_comparison_are_solved_apart(cli):
    """A good that is not exported takes its border price from the comparison."""
    text = '[set]\nyears = 1\n[scenarios.dear]\nworld_import_price = "+30%"\n'
    for name, comparison in (("first", "base"), ("second", "dear")):
        text += f'[scenarios.{name}]\ncompare_to = "{comparison}"\n"border_price_ratio[c-nontradable]" = 1.1\n'
    run = write_run(Path(), text)
    assert cli("run", run, "--out", "together").err == ""
    assert cli("run", run, "--out", "alone", "--scenario", "second").err == ""
    together, alone = tarazu.load_results("together"), tarazu.load_results("alone")
    assert together.level("gdp", "second") == pytest.approx(alone.level("gdp", "second"), rel=1e-8)


def test_a_row_that_moves_in_a_job_workbook_is_not_solved_again(cli, watched):
    def write(*rows):
        sheets = {"Scenarios": [("scenario", "name", "value"), *rows], "Parameters": [("name", "value"), ("years", 1)]}
        write_sheets("job.xlsx", sheets, start=IRAN)

    save = watched("job.xlsx")
    write(("dear", "world_import_price", "+10%"))
    assert save().err == ""
    write(("cheap", "world_import_price", "-10%"), ("dear", "world_import_price", "+10%"))
    printed = save()
    assert solved_and_kept(printed) == (1, 2)
    assert_as_fresh(cli, printed, "job.xlsx")


def test_an_economy_with_foresight_keeps_its_other_scenarios(cli, watched):
    shutil.copy(RUNS.parent / "data" / "six-cohorts.csv", "parameters.csv")
    text = 'model = "life-cycle"\nparameters = "parameters.csv"\n[scenarios.low]\nreplacement_rate = "-10%"\n'
    save = watched("run.toml")
    for rise in (10, 20):
        Path("run.toml").write_text(f'{text}[scenarios.high]\nreplacement_rate = "+{rise}%"\n')
        printed = save()
    assert solved_and_kept(printed)[0] == 1
    assert_as_fresh(cli, printed, "run.toml")


def test_the_repeats_of_an_unchanged_scenario_are_kept(cli, watched):
    shutil.copy(IRAN, "sam.xlsx")
    text = 'model = "cge"\nsam = "sam.xlsx"\nrobustness = true\n[set]\nyears = 1\n'
    text += '[scenarios.dear]\nworld_import_price = "+10%"\n[scenarios.cheap]\nworld_import_price = '
    save, calls = watched("run.toml", "--jobs", "1"), []
    for fall in (5, 8):
        Path("run.toml").write_text(f'{text}"-{fall}%"\n')
        printed = save()
        calls.append(json.loads(Path("watched/manifest.json").read_bytes())["work"]["ipopt_calls"])
    assert calls[1] < calls[0]
    assert_as_fresh(cli, printed, "run.toml", "--jobs", "1")


def test_one_spare_folder_serves_while_the_workbook_is_open_and_edits_are_kept(watched, monkeypatch):
    save = watched(str(IRAN), "--set", "years=1")
    save()
    with monkeypatch.context() as in_excel, save.job.report.kept_alive():
        replace = Path.replace

        def refusing(path, target):
            if path.parts[-2:] == ("watched", "results.xlsx"):
                raise OSError("in use")
            return replace(path, target)

        in_excel.setattr(Path, "replace", refusing)
        in_excel.setattr(watch, "_is_locked", lambda folder: folder.name == "watched")
        for _ in range(3):
            assert "watched-2" in save().out
        assert sorted(path.name for path in Path().glob("watched*")) == ["watched", "watched-2"]
        assert "watched-2/report.html" in Path(".watched-watch.js").read_text()

        in_excel.undo()
        Path("watched/results.xlsx").write_text("mine")
        assert "watched-2" not in save().out
        assert Path("watched/results-earlier-1.xlsx").read_text() == "mine"
        edited = Path("watched/report.html").read_text("utf-8") + "mine"
        Path("watched/report.html").write_text(edited, "utf-8")
    assert Path("watched/report.html").read_text("utf-8") == edited
    assert "tarazuNews" not in Path("watched-2/report.html").read_text("utf-8")
    assert '"ended"' in Path(".watched-watch.js").read_text()
