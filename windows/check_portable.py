"""Uses the extracted portable folder under Wine, as an analyst would, and compares its numbers with this system's.

pytest runs this file for .ci/windows, which sets TARAZU_PORTABLE to the folder.
"""

import os
import subprocess
import time
from pathlib import Path

import openpyxl
import pytest

from helpers import read_values
from tarazu.cli import run_command

FOLDER = Path(os.environ["TARAZU_PORTABLE"])
DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"
OPENED = DRIVE_C / "opened.txt"


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def wine(*arguments, **variables):
    # Python under Wine can write to a pipe, but not to a file that Unix has opened.
    return subprocess.run(
        ["wine", *arguments], cwd=DRIVE_C, env=os.environ | variables, input=b"\n", capture_output=True, timeout=600
    )


@pytest.fixture(scope="module", autouse=True)
def browser():
    """Windows opens a page with the program that is registered for it. Ours only notes the page's name."""
    (DRIVE_C / "browser.py").write_text("import sys\nopen('C:/opened.txt', 'wb').write(sys.argv[1].encode())")
    command = f'"{on_windows(FOLDER)}\\python\\pythonw.exe" -I C:\\browser.py "%1"'
    wine("reg", "add", r"HKCR\.html", "/ve", "/d", "NotedPage", "/f").check_returncode()
    wine("reg", "add", r"HKCR\NotedPage\shell\open\command", "/ve", "/d", command, "/f").check_returncode()


def launch(*dropped):
    """Starts the launcher with an empty PATH and another Python's settings. Returns its end, and the page it opened."""
    OPENED.unlink(missing_ok=True)
    # The names go through variables, so that neither Wine nor the code page changes their quotation marks or letters.
    (DRIVE_C / "explorer.cmd").write_bytes(b'@set PATH=\r\n@set PYTHONHOME=C:\\other\r\n@"%LAUNCHER%" %DROPPED%\r\n')
    names = " ".join(f'"{on_windows(path)}"' for path in dropped)
    done = wine("cmd", "/c", r"C:\explorer.cmd", LAUNCHER=on_windows(FOLDER / "Run tarazu.cmd"), DROPPED=names)
    for _ in range(100):
        if OPENED.exists() and (page := OPENED.read_text("utf-8")):
            return done, page
        time.sleep(0.1)
    pytest.fail(f"No page was opened: {(done.stdout + done.stderr).decode(errors='replace')}")


def assert_numbers_are_this_systems(job, results, scratch):
    assert run_command(["run", str(job), "--out", str(scratch / "here")]) == 0
    here = read_values(scratch / "here" / "results.csv")
    assert read_values(results / "results.csv") == pytest.approx(here, rel=1e-9, abs=1e-8)


def persian_job(path, shock):
    """The Persian job that comes with the folder, with a scenario typed into it."""
    workbook = openpyxl.load_workbook(FOLDER / "runs" / "job-fa.xlsx")
    sheet = workbook["Scenarios"]
    headings = next(row for row in sheet.iter_rows() if row[0].value == "scenario")
    typed = {"scenario": "کاهش تعرفه", "name": shock, "value": "-۵۰%"}
    for heading in headings:
        sheet.cell(heading.row + 1, heading.column).value = typed.get(heading.value)
    path.parent.mkdir(exist_ok=True)
    workbook.save(path)
    return path


def test_a_double_click_runs_the_oil_economy(tmp_path):
    done, page = launch()
    results = FOLDER / "results" / "oil-fund"
    assert (done.returncode, page) == (0, on_windows(results / "report.html"))
    assert_numbers_are_this_systems(FOLDER / "runs" / "oil-fund.toml", results, tmp_path)


def test_a_persian_job_that_is_dropped_on_the_launcher_runs(tmp_path):
    job = persian_job(tmp_path / "کارهای من" / "تعرفه و یارانه.xlsx", "tariff_rate")
    done, page = launch(job)
    results = job.parent / "results" / job.stem
    assert (done.returncode, page) == (0, on_windows(results / "report.html"))
    assert 'dir="rtl"' in (results / "report.html").read_text("utf-8")
    assert "کاهش تعرفه" in {scenario for scenario, *_ in read_values(results / "results.csv")}
    assert_numbers_are_this_systems(job, results, tmp_path)


def test_the_pension_fund_finds_its_solver_too(tmp_path):
    job = FOLDER / "runs" / "retirement-age.toml"
    assert launch(job)[0].returncode == 0
    assert_numbers_are_this_systems(job, FOLDER / "results" / job.stem, tmp_path)


def test_a_mistake_is_shown_in_persian(tmp_path):
    job = persian_job(tmp_path / "کار نادرست.xlsx", "tarif_rate")
    done, page = launch(job)
    assert (done.returncode, page) == (2, on_windows(tmp_path / "results" / "کار نادرست-error.html"))
    assert "منظور شما tariff_rate" in done.stderr.decode()
    assert "این پنجره" in done.stdout.decode()


def test_every_library_loads_and_every_package_has_its_licence():
    done = wine(on_windows(FOLDER / "python" / "python.exe"), "-I", "-m", "tarazu", "doctor")
    assert done.returncode == 0, done.stdout
    places = [line.partition("  ")[2] for line in (FOLDER / "licences" / "index.txt").read_text("utf-8").splitlines()]
    assert "licences/python" in places
    assert [place for place in places if not (FOLDER / place).is_dir()] == []
