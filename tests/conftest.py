import gc
import os
import shutil
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from types import SimpleNamespace

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("helpers")

import tarazu  # noqa: E402
from helpers import CASES, IRAN, RUNS  # noqa: E402
from tarazu.cli import run_command  # noqa: E402
from tarazu.running import runfile  # noqa: E402
from tarazu.tables.toml_text import read_toml  # noqa: E402

# As in the command, building a model makes many objects and little garbage, so frequent collections only cost time.
gc.set_threshold(200_000)

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder. A run prints everything, unless it is `brief`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, brief=False):
        capsys.readouterr()
        if arguments[:1] == ("run",) and not brief:
            arguments = ("run", "--verbose", *arguments[1:])
        status = run_command([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def iran():
    return tarazu.read_sam(IRAN)


@pytest.fixture
def workspace(cli, tmp_path):
    """The shipped workspace as the working folder, with the awkward inputs of `cases` in it."""
    cli("init", ".")
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def program(monkeypatch):
    """A real ipopt program, first on PATH."""
    path = os.environ.get("TARAZU_TEST_IPOPT") or shutil.which("ipopt")
    if not path:
        pytest.skip("no ipopt program: put one on PATH, or name it in TARAZU_TEST_IPOPT")
    monkeypatch.setenv("IDAES_DATA", str(Path(path).parent.parent))
    monkeypatch.setenv("PATH", str(Path(path).parent), prepend=os.pathsep)
    return path


@pytest.fixture(scope="session", autouse=True)
def _shipped_runs_without_robustness():
    """Robustness makes a run several times as long, and few tests of a shipped run are about it."""

    def without_robustness(name, text):
        keys = read_toml(name, text)
        if (RUNS / name).is_file():
            keys.pop("robustness", None)
        return keys

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runfile, "read_toml", without_robustness)
        yield


@pytest.fixture
def as_shipped(monkeypatch):
    """With this fixture, the shipped run files keep their robustness."""
    monkeypatch.setattr(runfile, "read_toml", read_toml)
