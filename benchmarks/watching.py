"""From saving a changed scenario to new results under --watch, against a fresh command."""

import math
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from measure import ROOT, TARAZU, read_results

EDITS = {
    "oil-fund": ('oil_fund = "saving"\noil_shock = 0.5', 'oil_fund = "saving"\noil_shock = 0.4{turn}'),
    "energy-subsidies": ("urban-3 = 3.723", "urban-3 = 3.6{turn}"),
}
"""For each run, some text of one scenario, and what it becomes. Only the last such text in the file is changed."""


def watch(repeats: int) -> Iterator[str]:
    """Each save has a value that is new to the watch. The time runs until all is written and printed."""
    for folder in ("runs", "data", "sam"):
        shutil.copytree(ROOT / folder, folder)
    for name, (line, changed) in EDITS.items():
        run = Path("runs", f"{name}.toml")
        before, found, after = run.read_text("utf-8").rpartition(line)
        assert found, f"{run} no longer has: {line}"
        saves, fresh = [], []
        command = [*TARAZU, "run", run, "--out"]
        with subprocess.Popen([*command, "watched", "--watch"], stdout=subprocess.PIPE, encoding="utf-8") as watching:
            try:
                _await_results(watching)
                for turn in range(1, repeats + 1):
                    started = _clocks(psutil.Process(watching.pid).cpu_times()[:2])
                    run.write_text(before + changed.format(turn=turn) + after, "utf-8")
                    _await_results(watching)
                    saves.append(_since(started, psutil.Process(watching.pid).cpu_times()[:2]))

                    started = _clocks(psutil.Process().cpu_times()[2:4])
                    subprocess.run([*command, "fresh"], stdout=subprocess.DEVNULL, check=True)
                    fresh.append(_since(started, psutil.Process().cpu_times()[2:4]))
            finally:
                watching.terminate()
        ours, theirs = read_results("watched/results.csv"), read_results("fresh/results.csv")
        assert ours.keys() == theirs.keys()
        assert all(math.isclose(ours[key], theirs[key], rel_tol=1e-7, abs_tol=1e-5) for key in ours)
        for clock in ("waiting", "processor time"):
            quick, slow = (statistics.median(times[clock] for times in turns) for turns in (saves, fresh))
            ratio = slow / quick
            yield f"{name}, {clock}: {quick:.2f} s after a save, {slow:.2f} s afresh, {ratio:.1f} times as fast"


def _await_results(watching: subprocess.Popen) -> None:
    printed = ""
    while not (line := watching.stdout.readline()).startswith("Watching"):
        assert line, "the watch has ended"
        printed += line
    assert "Solved and verified" in printed, printed


def _clocks(processor_seconds: tuple[float, ...]) -> dict[str, float]:
    return {"waiting": time.perf_counter(), "processor time": sum(processor_seconds)}


def _since(started: dict[str, float], processor_seconds: tuple[float, ...]) -> dict[str, float]:
    return {clock: now - started[clock] for clock, now in _clocks(processor_seconds).items()}


ALL = (watch,)
