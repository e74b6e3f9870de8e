"""A run that is too large is refused before it fills the memory."""

import subprocess
import sys

import numpy as np
import pytest

from helpers import RUNS, write_run


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_three_billion_draws_are_refused_under_a_cap_on_memory(tmp_path):
    import resource

    done = subprocess.run(
        [sys.executable, "-m", "tarazu", "run", RUNS / "tariff-sensitivity.toml", "--set", "study.draws=3000000000"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30)),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "the limit is 1,000,000" in done.stderr


@pytest.mark.parametrize(
    ("file", "key"),
    [("oil-fund-frontier", "candidates"), ("oil-fund-frontier", "test_paths"), ("oil-price-risk", "paths")],
)
def test_other_sizes_of_a_study_have_limits(cli, file, key):
    assert "the limit is" in cli("run", RUNS / f"{file}.toml", "--set", f"study.{key}=3000000000").err


def test_grids_and_groups_have_limits(cli, tmp_path):
    values = list(np.linspace(1, 2, 2000).tolist())
    grid = f"[study]\nkind = 'grid'\n[study.vary]\narmington = {values}\ncet = {values}\n"
    groups = "[groups]\n" + "".join(f"g{n} = ['households']\n" for n in range(1001))
    for body in (grid, groups):
        assert "the limit is" in cli("run", write_run(tmp_path, body)).err


def test_a_sam_too_large_to_solve_is_told_so(cli, tmp_path):
    lines = [f"a{n},a{(n + 1) % 2600},1" for n in range(2600)]
    (tmp_path / "large.csv").write_text("\n".join(["row,column,value", *lines]))
    assert "too large to solve" in cli("run", "large.csv").err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_too_little_memory_to_load_ipopt_is_an_error_and_no_hang(tmp_path):
    script = (
        "import resource, psutil, sys, tarazu.commands.run, tarazu.cli\n"
        "cap = psutil.Process().memory_info().vms + 110 * 2**20\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap))\n"
        "sys.exit(tarazu.cli.main())"
    )
    command = [sys.executable, "-c", script, "run", RUNS / "tariff-cut.toml", "--no-robustness"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "too little free memory" in done.stderr) == (1, True)
