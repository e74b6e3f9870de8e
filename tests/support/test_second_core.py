"""Work on a second core gives what this process would have given, and leaves no process behind."""

import hashlib
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from helpers import IRAN_1395, write_run
from tarazu.running import shared_solving
from tarazu.support import second_core

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux copies a process")


@pytest.fixture
def copying(monkeypatch):
    for module in (second_core, shared_solving):
        monkeypatch.setattr(module, "has_second_core", lambda: True)


def test_a_script_is_never_copied():
    with second_core.on_second_core(os.getpid) as result:
        assert result() == os.getpid()


def test_the_step_is_done_in_a_copy_that_is_gone_afterwards(copying):
    with second_core.on_second_core(os.getpid) as result:
        copy = result()
    assert copy != os.getpid() and not psutil.pid_exists(copy)


def test_the_step_is_done_here_if_the_copy_dies(copying):
    original = os.getpid()
    with second_core.on_second_core(lambda: os.getpid() == original or os.kill(os.getpid(), signal.SIGKILL)) as result:
        assert result() is True


def test_the_steps_own_error_is_raised_here(copying):
    with pytest.raises(ZeroDivisionError), second_core.on_second_core(lambda: 1 / 0) as result:
        result()


def test_the_copy_ends_when_the_original_is_killed():
    script = (
        "import os, time; from tarazu.support import second_core; second_core.has_second_core = lambda: True\n"
        "with second_core.on_second_core(lambda: print('working', flush=True) or time.sleep(60)) as result: result()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as original:
        assert original.stdout.readline() == "working\n"
        original.kill()
        # The output ends only once the copy has closed its end too.
        assert original.communicate(timeout=30)[0] == ""


def test_two_cores_give_the_same_numbers_and_the_same_errors(cli, tmp_path, monkeypatch, request):
    body = "[set]\nyears = 2\n[scenarios.tax]\nsales_tax_rate = 0.02\n[scenarios.more]\nextends = 'tax'\n"
    body += "world_import_price = '+5%'\ntargets = [{ hold = 'real_gdp', at = 'base', free = 'productivity' }]\n"
    run = write_run(tmp_path, body, IRAN_1395)
    assert cli("run", run, "--out", "alone").status == 0
    request.getfixturevalue("copying")
    monkeypatch.setattr(shared_solving, "_FEWEST_EQUATIONS", 0)
    assert cli("run", run, "--out", "shared").status == 0
    assert (tmp_path / "alone/results.csv").read_bytes() == (tmp_path / "shared/results.csv").read_bytes()
    manifest = json.loads((tmp_path / "shared/manifest.json").read_text("utf-8"))
    assert hashlib.sha256((tmp_path / "shared/results.xlsx").read_bytes()).hexdigest() in json.dumps(manifest)
    impossible = write_run(tmp_path, "[scenarios.ruin]\ngovernment_consumption = '+5000%'")
    done = cli("run", impossible, "--out", "none")
    assert done.status == 3 and "Scenario ruin" in done.err
