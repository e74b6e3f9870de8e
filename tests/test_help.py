"""Every public function, class and argument has help."""

import inspect
import json
import re
from functools import reduce

import pytest

import tarazu
from helpers import ROOT

INTERFACE = json.loads((ROOT / "tests" / "fixtures" / "interface.json").read_text("utf-8"))
EXPORTED = [name for name in tarazu.__all__ if name != "__version__"]


def public(name):
    return reduce(getattr, name.split("."), tarazu)


@pytest.mark.parametrize("name", EXPORTED)
def test_an_exported_name_and_its_members_have_help(name):
    exported = public(name)
    assert exported.__doc__
    for member in INTERFACE["members"].get(name, []) if inspect.isclass(exported) else []:
        is_in_the_class_help = re.search(rf"\b{member}\b", exported.__doc__)
        assert is_in_the_class_help or getattr(exported, member).__doc__, member


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_help_explains_every_argument(name):
    help_text = inspect.getdoc(public(name))
    assert help_text
    arguments = [
        parameter.name
        for parameter in inspect.signature(public(name)).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    assert [argument for argument in arguments if not re.search(rf"^\s+\**{argument}: \w*", help_text, re.M)] == []
