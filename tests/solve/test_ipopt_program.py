"""--solver executable, on a real Ipopt."""

import sys
import tempfile

import pytest

import tarazu
from helpers import IRAN, RUNS


@pytest.fixture
def no_program(tmp_path, monkeypatch):
    for name in ("PATH", "HOME", "USERPROFILE", "LOCALAPPDATA", "IDAES_DATA"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.mark.parametrize(
    ("run", "scenario", "settings"),
    [
        ("oil-fund", "saving-boom", {"years": 2, "oil_shock_year": 2}),
        ("replacement-rate", "cut", {"periods": 15}),
        ("retirement-age", "later", {"periods": 12}),
    ],
)
def test_a_program_gives_the_embedded_solvers_numbers(program, run, scenario, settings):
    ours, theirs = (
        tarazu.load(RUNS / f"{run}.toml", set=settings, solver=solver).run([scenario]).to_frame()["value"]
        for solver in ("embedded", "executable")
    )
    assert list(theirs) == pytest.approx(list(ours), rel=1e-6, abs=1e-6)


def test_a_program_gives_the_linear_economys_responses(program, cli):
    assert cli("verify", RUNS / "minimum-wage.toml", "--scenario", "oil", "--solver", "executable").status == 0


def test_spaces_in_the_path_and_a_stray_options_file_do_no_harm(program, cli, tmp_path, monkeypatch):
    (tmp_path / "my temp").mkdir()
    (tmp_path / "ipopt.opt").write_text("max_iter 0\nnonsense 1\n")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "my temp"))
    assert cli("run", IRAN, "--set", "tariff_rate=0", "--solver", "executable").status == 0


def test_no_solution_is_not_taken_for_a_broken_program(program, cli):
    done = cli("run", IRAN, "--set", "government_consumption=+900%", "--solver", "executable")
    assert done.status == 3
    assert "no solution was found" in done.err


def test_doctor_finds_and_tries_both(cli, program):
    done = cli("doctor")
    assert done.status == 0
    assert done.out.count("it solved a test problem") == 2


def test_a_missing_program_comes_with_the_way_to_get_one(cli, no_program):
    assert "idaes get-extensions" in cli("doctor").out
    done = cli("run", RUNS / "oil-fund.toml", "--solver", "executable")
    assert done.status == 2
    assert "idaes get-extensions" in done.err


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "words"),
    [
        (
            "echo 'error while loading shared libraries: libgfortran.so.5' >&2; exit 127",
            ["libgfortran.so.5", "liblapack3"],
        ),
        (
            "case $1 in -v|--version) echo Ipopt 3.13.2;; *) echo the licence has run out; exit 1;; esac",
            ["licence has run"],
        ),
    ],
)
def test_a_programs_own_error_is_shown(cli, no_program, tmp_path, script, words):
    (tmp_path / "ipopt").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "ipopt").chmod(0o755)
    done = cli("run", IRAN, "--solver", "executable")
    assert done.status == 2
    assert all(word in said for word in words for said in (done.err, cli("doctor").out))
