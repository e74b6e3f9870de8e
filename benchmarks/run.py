"""Runs the benchmarks, all or the named ones, and prints a line for each figure."""

import argparse
import contextlib
import os
import platform
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
# An installed package has its modules compiled.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

import alone
import bridge
import peers
import pensions
import planning
import release
import robustness
import sams
import scaling
import users
import watching
from measure import IMPORTS, UnavailableError, medians

BENCHMARKS = {
    function.__name__.replace("_", "-"): function
    for function in (
        *peers.ALL,
        *release.ALL,
        *scaling.ALL,
        *bridge.ALL,
        *alone.ALL,
        *pensions.ALL,
        *planning.ALL,
        *users.ALL,
        *watching.ALL,
        *sams.ALL,
        *robustness.ALL,
    )
}
GROUPS = {
    "goals": [
        "watch",
        "cohorts-beside-dynare",
        "pension-fund-beside-dynare",
        "minimum-wage-beside-dynare",
        "cge-beside-cgelab",
    ],
    "scaling": ["more-scenarios", "more-years", "more-cells"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Names: " + ", ".join([*GROUPS, *BENCHMARKS]))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    names = [name for given in arguments.names for name in GROUPS.get(given, [given])]
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"bare imports: {medians(arguments.repeats, IMPORTS)[0]}")
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            try:
                for line in BENCHMARKS[name](arguments.repeats):
                    print(f"{name}: {line}", flush=True)
            except UnavailableError as reason:
                print(f"{name}: skipped, as {reason}")


if __name__ == "__main__":
    main()
