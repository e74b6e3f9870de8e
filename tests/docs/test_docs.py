"""The manual's examples run, its links lead somewhere, and its parameters have sources."""

import csv
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from helpers import IRAN, ROOT
from tarazu.economies import economy_named, model_names
from tarazu.frame.parameters import Range

DOCS = ROOT / "docs"
PAGES = [*ROOT.glob("*.md"), ROOT / "benchmarks" / "README.md", *sorted(DOCS.rglob("*.md"))]


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


@pytest.mark.parametrize(
    "page",
    [
        "results",
        "sams",
        "run-files",
        "scenarios",
        "scripting",
        "own-models",
        "studies",
        "figures",
        "quick-start-fa",
    ],
)
def test_the_examples_run_in_a_fresh_workspace(cli, page):
    cli("init", ".")
    shutil.copy(IRAN, "my-sam.xlsx")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / f"{page}.md").read_text("utf-8"), re.MULTILINE | re.DOTALL)
    statuses = []
    for language, code in blocks:
        if language == "python":
            Path("example.py").write_text(code, "utf-8")
            statuses.append(int("tarazu" not in runpy.run_path("example.py")))
        elif language == "toml":
            Path("runs/example.toml").write_text(code, "utf-8")
            statuses.append(cli("run", "runs/example.toml").status)
        elif language in ("sh", "bat"):
            commands = [shlex.split(line, comments=True) for line in code.splitlines() if line.startswith("tarazu ")]
            statuses += [cli(*command[1:]).status for command in commands]
    assert statuses and not any(statuses)


@pytest.mark.parametrize("model", model_names())
def test_every_parameter_has_a_source_and_a_default_in_its_range(model):
    for parameter in economy_named(model).parameters.values():
        assert parameter.source and parameter.label.en and parameter.label.fa
        if isinstance(parameter.valid, Range) and parameter.default not in (None, "none"):
            assert parameter.valid.holds(parameter.default), parameter.name


def test_every_shipped_value_says_where_it_comes_from():
    for table in (ROOT / "data").glob("*.csv"):
        with table.open(encoding="utf-8") as file:
            sources = {row["source"].partition(",")[0] for row in csv.DictReader(file) if "value" in row}
        publishers = {"UN", "ILO", "World Bank", "CDIAC", "Raghfar and Akbarbeygi"}
        assert sources <= {"paper", "assumed", "fitted", "statute", *publishers}, table.name
