"""A job runs without a terminal, and its report or its error is opened."""

import os
import shutil
import subprocess
import sys
import webbrowser
from pathlib import Path

import pytest

from helpers import IRAN, write_sheets
from tarazu.commands import launch
from tarazu.commands.launcher import windows_launcher


@pytest.fixture
def opened(monkeypatch):
    """The pages that the browser was asked to open."""
    pages = []
    monkeypatch.setattr(webbrowser, "open", lambda page: pages.append(page.replace("\\", "/")) or True)
    return pages


def test_open_shows_the_report_and_only_when_asked(cli, opened):
    cli("run", IRAN, "--out", "out")
    assert "--open is not used" in cli("run", IRAN, "--dry-run", "--open").out
    assert opened == []
    assert cli("run", IRAN, "--out", "out", "--open").status == 0
    assert [page.endswith("/out/report.html") for page in opened] == [True]


def test_without_a_browser_the_user_is_told_where_the_report_is(cli, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda page: False)
    done = cli("run", IRAN, "--open")
    assert (done.status, "No browser could be started" in done.out) == (0, True)


def test_a_double_click_takes_the_job_that_was_saved_last(cli, tmp_path):
    def save(path, seconds):
        os.utime(path, (2e9 + seconds, 2e9 + seconds))

    cli("init")
    cli("new", IRAN, "--out", "runs/job.xlsx")
    for file in ("sam.xlsx", "~$job.xlsx"):
        save(shutil.copyfile(IRAN, file), 9)
    assert launch._last_saved_job(tmp_path).name == "oil-fund.toml"
    save(write_sheets("runs/job.xlsx", {"Mine": [[1]]}, "runs/job.xlsx"), 1)
    assert launch._last_saved_job(tmp_path).name == "job.xlsx"
    edited = Path("runs/sanctions.toml")
    edited.write_bytes(edited.read_bytes() + b"\n")
    save(edited, 2)
    assert launch._last_saved_job(tmp_path).name == "sanctions.toml"
    cli("new", IRAN, "--out", "mine.xlsx")
    save("mine.xlsx", 3)
    assert launch._last_saved_job(tmp_path).name == "mine.xlsx"


def test_an_error_is_shown_in_the_jobs_language_until_it_is_corrected(cli, tmp_path, opened):
    right = f'model = "cge"\nlanguage = "fa"\nsam = "{IRAN.as_posix()}"\n'
    (tmp_path / "job.toml").write_text(right + '[set]\n"<b>" = 1')
    done = cli("launch", "job.toml")
    page = (tmp_path / "results/job-error.html").read_text("utf-8")
    assert (done.status, "این پنجره" in done.out) == (2, True)
    assert ('dir="rtl"' in page, "&lt;b&gt;" in page, "به پایان نرسید" in page) == (True, True, True)
    (tmp_path / "job.toml").write_text(right)
    assert cli("launch").status == 0
    assert [page.rpartition("/results/")[2] for page in opened] == ["job-error.html", "job/report.html"]
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["job"]


def test_the_launcher_that_init_writes_runs_a_dropped_job(cli, tmp_path):
    cli("init", "کار من (1)")
    [launcher] = (tmp_path / "کار من (1)").glob("[Rr]un?tarazu.*")
    job = shutil.copyfile(IRAN, tmp_path / "my sam.xlsx")
    # The shell of Windows strips the outer pair of quotation marks.
    command = f'cmd /c ""{launcher}" "{job}""' if sys.platform == "win32" else [launcher, job]
    no_browser = {"BROWSER": f'"{Path(sys.executable).as_posix()}" -c pass %s'}
    done = subprocess.run(command, env=os.environ | no_browser, stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "results" / "my sam" / "report.html").exists()


def test_a_launcher_finds_a_python_under_any_name():
    script = windows_launcher("C:\\Users\\کاربر\\100%\\python.exe")
    assert script.index("65001") < script.index('"C:\\Users\\کاربر\\100%%\\python.exe" -P -m tarazu launch')
