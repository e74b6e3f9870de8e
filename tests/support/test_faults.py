"""No fault of the disk, the pipe or the memory ends in a traceback, or loses finished work."""

import errno
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

import tarazu
from helpers import IRAN, ROOT, RUNS, read_values
from tarazu.commands import doctor
from tarazu.report import page
from tarazu.running import manifest, results_folder
from tarazu.running.runner import Runner
from tarazu.support import paths
from tarazu.support.drafts import SET_ASIDE
from tarazu.support.files import NewFolder, new_file
from tarazu.support.streams import ForgivingStream

FILES = set(results_folder.FILES)
COMMAND = [sys.executable, "-m", "tarazu"]
only_on_unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs the signals or devices of Unix")


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(paths, "_PAUSES_IN_SECONDS", (0, 0, 0))


def names(folder):
    return {path.name for path in Path(folder).iterdir()}


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def write_two_files(folder, text, meanwhile=lambda: None):
    target = NewFolder(folder, lambda _: [])
    with target.writing() as drafts:
        for name in "ab":
            (drafts / name).write_text(text)
        meanwhile()
    return target.folder


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def test_of_two_runs_into_one_new_folder_neither_loses_its_results(tmp_path):
    out = tmp_path / "out"
    second = write_two_files(out, "second", meanwhile=lambda: write_two_files(out, "first"))
    assert (texts(out), texts(second)) == (dict.fromkeys("ab", "first"), dict.fromkeys("ab", "second"))
    assert names(tmp_path) == {"out", "out-2"}


def test_a_run_does_not_mix_its_files_with_those_that_another_is_moving_in(tmp_path):
    out = write_two_files(tmp_path / "out", "first")
    on_another_computer = "00000000-1"
    (out / f".tarazu-00000000-{on_another_computer}{SET_ASIDE}").mkdir()
    assert texts(write_two_files(out, "second")) == dict.fromkeys("ab", "second")
    assert texts(out) == dict.fromkeys("ab", "first")


def test_a_virus_scanner_that_holds_each_file_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    refused = []

    def after_two_refusals(move):
        def scanned(source, target):
            if refused.count(source) < 2:
                refused.append(source)
                raise PermissionError(errno.EACCES, "used by another process")
            return move(source, target)

        return scanned

    for name in ("replace", "rename"):
        monkeypatch.setattr(Path, name, after_two_refusals(getattr(Path, name)))
    for text in ("first", "second"):
        write_two_files(tmp_path / "out", text)
    with new_file(tmp_path / "out" / "c") as draft:
        draft.write_text("second")
    assert (names(tmp_path), texts(tmp_path / "out")) == ({"out"}, dict.fromkeys("abc", "second"))


def test_drafts_that_stay_open_are_copied_since_their_folder_cannot_be_renamed(tmp_path, monkeypatch):
    for name in ("replace", "rename"):
        monkeypatch.setattr(Path, name, raising(PermissionError(errno.EACCES, "access is denied")))
    for text, folder in (("first", "out"), ("second", "out-2")):
        assert write_two_files(tmp_path / "out", text).name == folder
        assert texts(tmp_path / folder) == dict.fromkeys("ab", text)


@pytest.mark.parametrize(
    ("plain", "extended"),
    [
        ("C:\\work/runs\\..\\LONG\\a.csv", "\\\\?\\C:\\work\\LONG\\a.csv"),
        ("\\\\server\\share\\LONG", "\\\\?\\UNC\\server\\share\\LONG"),
        ("\\\\?\\C:\\LONG", "\\\\?\\C:\\LONG"),
        ("C:\\short", "C:\\short"),
    ],
)
def test_a_long_windows_path_gets_the_extended_form(plain, extended):
    assert paths.extended_if_long(plain.replace("LONG", "x" * 200)) == extended.replace("LONG", "x" * 200)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows limits a path to 260 characters")
def test_a_study_and_a_run_work_beyond_260_characters(cli, tmp_path, monkeypatch):
    deep = tmp_path.joinpath(*["a long name for a folder"] * 11)
    paths.reachable(deep).mkdir(parents=True)
    shutil.copyfile(IRAN, paths.reachable(deep / "sam.xlsx"))
    run_file = 'model = "cge"\nsam = "sam.xlsx"\n[scenarios.a]\ngovernment_consumption = "+1%"\n'
    study = '[study]\nkind = "grid"\nvary.armington = [1, 2]\n'
    paths.reachable(deep / "run.toml").write_text(run_file)
    paths.reachable(deep / "study.toml").write_text(run_file + study)

    def limited(function):
        def call(*arguments, **options):
            for path in (str(argument) for argument in arguments[:2] if isinstance(argument, str | Path)):
                if len(os.path.abspath(path)) > 259 and not path.startswith("\\\\?\\"):  # noqa: PTH100
                    raise FileNotFoundError(errno.ENOENT, "the path is too long", path)
            return function(*arguments, **options)

        return call

    # Wine has no limit, and an administrator may have lifted it.
    for name in ("stat", "mkdir", "rename", "replace", "unlink", "listdir", "scandir"):
        monkeypatch.setattr(os, name, limited(getattr(os, name)))
    monkeypatch.setattr(io, "open", limited(io.open))
    for name in ("run.toml", "study.toml"):
        done = cli("run", deep / name, "--out", deep / "out")
        assert done.status == 0, done.err
    assert cli("export", deep / "out", "--charts", "svg", "--out", deep / "charts").status == 0
    assert names(paths.reachable(deep)) == {"sam.xlsx", "run.toml", "study.toml", "out", "charts"}


@pytest.fixture
def other_disk(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_results_that_a_full_disk_cannot_take_are_saved_elsewhere(cli, tmp_path, other_disk, monkeypatch):
    write_bytes = Path.write_bytes

    def fills_up(path, data):
        if other_disk not in path.parents:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fills_up)
    done = cli("run", IRAN, "--out", "out")
    [saved] = other_disk.glob("*/results")
    assert (done.status, names(saved), names(tmp_path)) == (2, FILES, {"temporary"})
    assert "No space left" in done.err
    assert str(saved) in done.err


def test_without_memory_for_a_later_scenario_the_finished_ones_are_saved(cli, other_disk, monkeypatch):
    explained = Runner.explained

    def all_but_the_last(runner, scenario):
        if scenario.name == "neutral":
            raise MemoryError
        return explained(runner, scenario)

    monkeypatch.setattr(Runner, "explained", all_but_the_last)
    done = cli("run", RUNS / "tariff-cut.toml", "--out", "out")
    [saved] = other_disk.glob("*/results")
    assert (done.status, "too little free memory" in done.err, f"{saved}: base, cut" in done.err) == (1, True, True)
    assert tarazu.load_results(saved).change("real_gdp", "cut") == pytest.approx(-0.39, abs=0.005)


def test_a_gams_library_that_does_not_load_is_not_blamed_on_the_file(cli, monkeypatch):
    transfer = pytest.importorskip("gams.transfer")
    monkeypatch.setattr(transfer, "Container", raising(Exception("Could not load shared library")))
    with pytest.raises(tarazu.TarazuError, match="in the installation, and not in your files"):
        tarazu.write_sam(tarazu.read_sam(IRAN), "sam.gdx")


def test_without_memory_for_the_report_the_numbers_are_saved(cli, other_disk, monkeypatch):
    monkeypatch.setattr(page, "render_report", raising(MemoryError()))
    done = cli("run", IRAN, "--out", "out")
    [saved] = other_disk.glob("*/results.csv")
    assert (done.status, "too little free memory" in done.err, str(saved) in done.err) == (1, True, True)
    assert read_values(saved)["base", "real_gdp", "", 1] > 0


def test_a_folder_that_cannot_be_written_is_refused_before_solving(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(Runner, "solve", raising(AssertionError("solved in vain")))
    (tmp_path / "file").touch()
    done = cli("run", IRAN, "--out", "file/out")
    assert (done.status, "Cannot write in" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "too little free memory"),
        (RuntimeError("Error in Function::call: std::bad_alloc"), "too little free memory"),
        (RuntimeError("plugin_interface.hpp:321: Plugin 'ipopt' is not found."), "casadi does not load"),
        (OSError(errno.EIO, "Input/output error"), "Input/output error"),
    ],
)
def test_a_fault_while_solving_is_explained(cli, monkeypatch, error, words):
    monkeypatch.setattr(Runner, "solve", raising(error))
    done = cli("run", IRAN)
    assert (done.status, words in done.err) == (1, True)


def test_a_mistake_in_tarazu_is_not_blamed_on_the_computer(cli, monkeypatch):
    monkeypatch.setattr(Runner, "solve", raising(KeyError("ours")))
    with pytest.raises(KeyError):
        cli("run", IRAN)


@pytest.mark.parametrize("kind", ["ImportError", "OSError", "ValueError"])
def test_a_broken_library_is_named_and_the_workbook_is_not_blamed(cli, tmp_path, monkeypatch, kind):
    (tmp_path / "python_calamine.py").write_text(f"raise {kind}('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "python_calamine", raising=False)
    done = cli("run", IRAN)
    assert (done.status, "python_calamine does not load (DLL load failed)" in done.err) == (1, True)
    assert IRAN.name not in done.err
    examined = cli("doctor")
    assert (examined.status, "python-calamine does not load" in examined.out) == (3, True)


def test_doctor_tries_every_dependency():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert {re.match(r"[\w-]+", line)[0] for line in dependencies} == set(doctor.LIBRARIES)


def test_a_closed_pipe_stops_no_work_and_prints_nothing(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "init"], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")
    assert (tmp_path / "runs" / "oil-fund.toml").exists()


def test_windows_reports_a_closed_pipe_as_an_invalid_argument(tmp_path):
    class ClosedPipe(io.FileIO):
        write = raising(OSError(errno.EINVAL, "Invalid argument"))

    with io.TextIOWrapper(ClosedPipe(tmp_path / "pipe", "w")) as pipe:
        stream = ForgivingStream(pipe)
        print("results", file=stream)
        assert stream.has_lost_its_reader


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.parametrize("argument", ["--help", "init"])
def test_output_to_a_full_disk_is_explained(tmp_path, argument):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, argument], cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines()), "No space left" in done.stderr) == (1, 1, True)


@only_on_unix
@pytest.mark.parametrize(("module", "status"), [("argparse", -signal.SIGINT), ("pyomo", 130)])
def test_ctrl_c_at_the_start_gives_no_traceback(tmp_path, module, status):
    (tmp_path / f"{module}.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    done = subprocess.run(
        [*COMMAND, "run", IRAN],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, b"Traceback" in done.stderr) == (status, False)


def test_ctrl_c_while_the_manifest_is_written_is_ctrl_c(tmp_path, monkeypatch):
    encode = manifest._encode
    monkeypatch.setattr(manifest, "_encode", lambda value: (signal.raise_signal(signal.SIGINT), encode(value))[1])
    results = tarazu.load(IRAN).solve()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            results.write(tmp_path / "out")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert names(tmp_path) == set()


@only_on_unix
def test_ctrl_c_does_not_reach_a_worker_that_is_starting():
    from tarazu.support.signals import starting_workers

    with starting_workers():
        worker = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    worker.send_signal(signal.SIGINT)
    worker.communicate(b"\n")
    assert worker.returncode == 0
