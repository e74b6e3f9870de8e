"""Imports run one way, and each layer keeps to its job."""

import ast
import re
from collections import Counter

import pytest

from helpers import ROOT

PACKAGE = ROOT / "models" / "tarazu"
BASE = {"_version", "support"}
MAY_IMPORT = dict.fromkeys(BASE, frozenset()) | {
    "tables": set(),
    "sam": {"tables"},
    "solve": set(),
    "bridge": {"solve"},
    "frame": {"tables", "sam", "solve"},
    "economies": {"tables", "sam", "solve", "frame"},
    "own_model": {"sam", "solve", "frame"},
    "scenarios": {"tables", "sam", "solve", "frame"},
    "report": {"tables", "sam", "frame"},
    "running": {"tables", "sam", "solve", "frame", "economies", "scenarios", "report"},
    "studies": {"sam", "frame", "scenarios", "running"},
    "scripting": {"sam", "solve", "frame", "own_model", "scenarios", "report", "running", "studies"},
    "commands": {
        "tables",
        "sam",
        "solve",
        "frame",
        "economies",
        "scenarios",
        "report",
        "running",
        "studies",
        "scripting",
    },
    "cli": set(),
    "__main__": {"cli"},
    "__init__": {"bridge", "own_model", "sam", "report", "scripting"},
}
MODULES = {path.relative_to(PACKAGE): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importing(layer, *prefixes):
    return [
        f"{path} imports {name}"
        for path, tree in MODULES.items()
        if path.parts[0].removesuffix(".py") == layer
        for name in imports(tree)
        if name.startswith(prefixes)
    ]


def test_every_part_has_its_layer():
    assert {path.parts[0].removesuffix(".py") for path in MODULES} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", sorted(MAY_IMPORT))
def test_imports_run_one_way(layer):
    forbidden = set(MAY_IMPORT) - BASE - MAY_IMPORT[layer] - {layer}
    assert importing(layer, *(f"tarazu.{other}." for other in forbidden)) == []


def test_an_economy_reads_no_file_prints_nothing_and_knows_no_back_end():
    back_ends = ("casadi", "tarazu.solve.ipopt.")
    for layer in ("frame", "economies"):
        assert importing(layer, *back_ends, "tarazu.support.files", "tarazu.sam.reading") == []
    called = {
        node.func.id
        for path, tree in MODULES.items()
        if path.parts[0] == "economies"
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    }
    assert not called & {"open", "print"}


def test_no_shared_part_and_no_other_economy_imports_an_economy():
    economies = [path.parent.name for path in MODULES if len(path.parts) == 3 and path.name == "economy.py"]
    assert len(economies) >= 4
    for economy in economies:
        found = [line for layer in MAY_IMPORT for line in importing(layer, f"tarazu.economies.{economy}.")]
        assert [line for line in found if economy not in line.split(" imports ")[0]] == []


def test_the_economies_room_holds_economies_alone():
    inside = {path.parts[1] for path in MODULES if path.parts[0] == "economies"} - {"__init__.py"}
    assert all((PACKAGE / "economies" / name / "economy.py").is_file() for name in inside)


def test_only_the_scenario_language_makes_settings_and_shocks_of_text():
    judges = ("tarazu.scenarios.interpreter._", "tarazu.scenarios.parsing.read_dates")
    assert [line for layer in MAY_IMPORT if layer != "scenarios" for line in importing(layer, *judges)] == []


def test_no_class_name_stands_twice():
    names = Counter(
        node.name.lstrip("_") for tree in MODULES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_private_part_of_a_dependency_is_imported():
    foreign = {name for tree in MODULES.values() for name in imports(tree) if not name.startswith("tarazu.")}
    assert [name for name in foreign if re.search(r"(^|\.)_[a-zA-Z]", name)] == []


def test_the_cges_core_equations_know_no_extension():
    core = [path for path in MODULES if path.parts[:3] == ("economies", "cge", "equations")]
    assert len(core) >= 8
    for path in core:
        assert not [name for name in imports(MODULES[path]) if ".extensions." in name], path
        assert not re.search(r"\boil|_oil", ast.unparse(MODULES[path])), path


def test_each_room_has_its_folder_of_tests():
    rooms = {path.parts[0] for path in MODULES if len(path.parts) > 1}
    assert [room for room in rooms if not any((ROOT / "tests" / room).rglob("test_*.py"))] == []
