"""Timing whole commands: wall time and the peak memory of the whole process tree."""

import contextlib
import csv
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
TARAZU = [sys.executable, "-m", "tarazu"]
IMPORTS = [sys.executable, "-c", "import pyomo.environ, pandas, casadi, openpyxl"]


class UnavailableError(Exception):
    """Something that a benchmark needs is not installed."""


@dataclass
class Timing:
    seconds: float
    megabytes: float
    solve_seconds: float | None = None

    def __str__(self) -> str:
        solving = "" if self.solve_seconds is None else f" (solving {self.solve_seconds:.2f} s)"
        return f"{self.seconds:.2f} s{solving}, {self.megabytes:.0f} MB"


def _memory_of(process: psutil.Process) -> int:
    """A page that several processes share counts once among them, where the system can tell."""
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


def _run(command: list, status: int, watched: bool) -> Timing:
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        started = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=log, stderr=subprocess.STDOUT)
        tree, peak = psutil.Process(process.pid), 0
        while watched and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(map(_memory_of, (tree, *tree.children(True)))))
            time.sleep(0.01)
        code = process.wait()
        seconds = time.perf_counter() - started
        log.seek(0)
        output = log.read()
    if code != status:
        raise RuntimeError(f"{command} exited with {code}:\n{output[-3000:]}")
    solving = [float(found) for found in re.findall(r"solve seconds: *([\d.e-]+)", output)]
    return Timing(seconds, peak / 2**20, sum(solving) if solving else None)


def medians(repeats: int, *commands: list, status: int = 0) -> list[Timing]:
    """The commands take turns, so that a slow spell of the machine falls on all of them.

    Watching memory takes processor time, so it has a first round of its own. A command that prints `solve seconds: X`
    has that recorded too.
    """
    watched, *rounds = ([_run(command, status, not turn) for command in commands] for turn in range(1 + repeats))
    return [
        Timing(
            statistics.median(one.seconds for one in timed),
            first.megabytes,
            None if first.solve_seconds is None else statistics.median(one.solve_seconds for one in timed),
        )
        for first, *timed in zip(watched, *rounds)
    ]


def solving_alone(path: Path, *scenarios: str) -> list:
    """A command that times building, translating and solving, without imports, reading or writing."""
    script = (
        "import gc, sys, time, tarazu; gc.disable(); model = tarazu.load(sys.argv[1]); started = time.perf_counter(); "
        "model.run(sys.argv[2:], robustness=False); print('solve seconds:', time.perf_counter() - started)"
    )
    return [sys.executable, "-c", script, path, *scenarios]


def outside(name: str) -> Path:
    if not os.environ.get("TARAZU_OUTSIDE_DATA"):
        raise UnavailableError("TARAZU_OUTSIDE_DATA is unset")
    return Path(os.environ["TARAZU_OUTSIDE_DATA"]) / name


def read_results(path: str) -> dict[tuple[str, ...], float]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return {tuple(row[:4]): float(row[4]) for row in csv.reader(file) if row[0] != "scenario"}
