"""The commands: their help, their Persian, and those that no other test runs."""

import argparse
import os
import re
import signal
import subprocess
import sys

import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, read_rows, write_run
from tarazu.cli import build_parser
from tarazu.commands import console
from tarazu.economies import model_names
from tarazu.support.messages import Message

PERSIAN = re.compile("[\u0621-\u06d3]")


def parsers(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from parsers(child)


def test_every_command_and_argument_has_help():
    for parser in parsers(build_parser()):
        assert parser.description, parser.prog
        arguments = [action for action in parser._actions if not isinstance(action, argparse._SubParsersAction)]
        assert [argument.dest for argument in arguments if not argument.help] == [], parser.prog
        assert parser.format_help()


def test_the_help_of_new_names_every_model():
    new = next(parser for parser in parsers(build_parser()) if parser.prog == "tarazu new")
    model = next(action for action in new._actions if action.dest == "model")
    assert [name for name in model_names() if name not in model.help] == []


def test_a_failure_to_solve_is_told_in_persian_under_the_users_name(cli, tmp_path):
    run = write_run(tmp_path, '[scenarios."No change."]\ngovernment_consumption = "+900%"')
    done = cli("run", run, "--language", "fa")
    assert done.status == 3
    name, _, reason = done.err.partition(": ")
    assert name == "سناریوی No change."
    assert PERSIAN.search(reason.splitlines()[0])


def test_compare_speaks_persian_and_keeps_the_headings_of_its_csv(cli):
    for folder, rate in (("a", 0.01), ("b", 0.02)):
        assert cli("run", IRAN, "--set", f"tariff_rate={rate}", "--out", folder).status == 0
    lines = cli("compare", "a", "b", "--language", "fa", "--out", "differences.csv").out.splitlines()
    assert lines[0] == "اثرهای اصلی"
    assert "سناریو" in "".join(lines[lines.index("تفاوت‌ها") :][1:4])
    assert "مقدار مشترک" in lines[-1]
    assert list(read_rows("differences.csv")[0])[:6] == ["scenario", "variable", "index", "period", "before", "after"]


def test_progress_is_logged_in_the_consoles_language(monkeypatch, capsys):
    monkeypatch.setattr(console.CONSOLE, "language", "fa")
    monkeypatch.setattr(console, "_SECONDS_BETWEEN_LOG_LINES", -1)
    with console.progress_bar(Message("Scenarios")) as progress:
        progress(2.5, 6)
    assert capsys.readouterr().err == "سناریوها: 2 از 6\n"


def test_init_keeps_edited_files(cli, tmp_path):
    assert cli("init", "work").status == 0
    (tmp_path / "work/runs/oil-fund.toml").write_text("mine")
    assert cli("init", "work").status == 0
    assert (tmp_path / "work/runs/oil-fund.toml").read_text() == "mine"
    assert (tmp_path / "work/data/iran-1380.csv").read_bytes() == IRAN_PARAMETERS.read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_watch_reruns_on_each_save_and_outlives_a_mistake(tmp_path):
    table = tmp_path / "p.csv"
    table.write_text("name,value\nyears,1\n")
    command = [sys.executable, "-m", "tarazu", "run", write_run(tmp_path, "", parameters="p.csv"), "--watch"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:

        def next_round():
            return "".join(iter(lambda: "" if (line := process.stdout.readline()).startswith("Watching") else line, ""))

        try:
            assert "Solved" in next_round()
            table.write_text("name,value\nyeers,3\n")
            assert "Did you mean years?" in next_round()
            table.write_text("name,value\nyears,3\n")
            assert "Solved" in next_round()
        finally:
            process.send_signal(signal.SIGTERM)
    assert len(tarazu.load_results(tmp_path / "results/run").path("real_gdp")) == 3


def test_the_solved_sam_of_any_year_can_be_written(cli):
    assert cli("run", IRAN, "--set", "years=3", "--out", "out").status == 0
    assert cli("sam", "solved", "out", "--year", "2", "--out", "second.xlsx").status == 0
    assert tarazu.check_sam(tarazu.read_sam("second.xlsx")).gdp["spending"] == pytest.approx(
        tarazu.load_results("out").level("gdp", period=2)
    )
