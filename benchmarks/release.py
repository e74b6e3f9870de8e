"""tarazu beside its last release, on that release's own run files and tables."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import ROOT, TARAZU, UnavailableError, medians

RELEASE = "2c6576f"
PENSIONS = Path("runs/iran-pensions.toml")


def _unpack_the_release() -> list:
    """Unpacks it from the clone's history into the working folder, and returns its command."""
    folders = ("models", "runs", "data", "sam")
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, *folders], capture_output=True)
    if archive.returncode:
        raise UnavailableError(f"this clone's history does not have {RELEASE}")
    subprocess.run(["tar", "x"], input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", "models"], check=True)
    return ["env", f"PYTHONPATH={Path('models').resolve()}", *TARAZU]


def _commands(run: Path, released: list) -> tuple[list, list]:
    return [*TARAZU, "run", run, "--out", f"now/{run.stem}"], [*released, "run", run, "--out", f"then/{run.stem}"]


def runs_beside_the_release(repeats: int) -> Iterator[str]:
    released, ratios = _unpack_the_release(), {}
    for run in sorted(Path("runs").glob("*.toml")):
        now, then = medians(repeats, *_commands(run, released))
        ratios[run.stem] = now.seconds / then.seconds
        yield f"{run.stem}: now {now}; the release {then}; {ratios[run.stem]:.2f} of its time"
    slowest = max(ratios, key=ratios.get)
    yield f"the largest of {len(ratios)} ratios is {ratios[slowest]:.2f}, for {slowest}"


def pensions_beside_the_release(repeats: int) -> Iterator[str]:
    now, then = medians(repeats, *_commands(PENSIONS, _unpack_the_release()))
    time, memory = now.seconds / then.seconds, now.megabytes / then.megabytes
    yield f"now {now}; the release {then}; {time:.2f} of its time, and {memory:.2f} of its memory"


ALL = (pensions_beside_the_release, runs_beside_the_release)
