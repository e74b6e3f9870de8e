"""The wheel, built from what git tracks, carries the workspace and the Persian, and works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from helpers import ROOT, assert_agrees_with_expected


def tracked_copy(folder):
    """What an install from a git URL builds from. Outside a git checkout, the source as it stands serves."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ROOT
    listing = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    for name in listing.stdout.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    return folder


def test_the_wheel_makes_a_workspace_runs_it_and_speaks_persian(tmp_path):
    site = tmp_path / "site"

    def python(*arguments, folder=tmp_path):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(site)},
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    source = tracked_copy(tmp_path / "source")
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, folder=source)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert str(site) in python("-c", "import tarazu; print(tarazu.__file__)")
    assert "فایل به work کپی شد" in python("-m", "tarazu", "init", "work", "--language", "fa")
    python("-m", "tarazu", "run", "runs/oil-fund.toml", folder=tmp_path / "work")
    assert_agrees_with_expected(tmp_path / "work" / "results" / "oil-fund", "oil-fund-dpi")
