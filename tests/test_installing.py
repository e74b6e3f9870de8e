"""The built wheel carries the workspace, and works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from helpers import ROOT, assert_agrees_with_expected


def test_the_wheel_makes_a_workspace_and_runs_it(tmp_path):
    def python(*arguments, folder=tmp_path, **environment):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, folder=ROOT)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert str(site) in python("-c", "import tarazu; print(tarazu.__file__)", PYTHONPATH=str(site))
    python("-m", "tarazu", "init", "work", PYTHONPATH=str(site))
    python("-m", "tarazu", "run", "runs/oil-fund.toml", folder=tmp_path / "work", PYTHONPATH=str(site))
    assert_agrees_with_expected(tmp_path / "work" / "results" / "oil-fund", "oil-fund-dpi")
