"""The scenario language speaks whole Persian, and never touches the user's own names."""

import re

import pytest

from helpers import write_run

NAMES = ["U.S. Tariffs", "{name} {0} }{", "Base", "in the long run"]


def english_in(text, *names):
    for name in names:
        text = text.replace(name, "")
    return re.findall(r"(?<![\w-])[a-z]+ [a-z]+(?![\w\[])", re.sub(r"\d points", "", text))


@pytest.mark.parametrize("name", NAMES)
def test_names_and_labels_stand_untouched_in_sentences_and_notes(cli, tmp_path, name):
    body = f"""
        [groups]
        '{name}' = ['c-tradable']
        [scenarios.'{name}']
        label = '{name}!'
        'tariff_rate[{name}]' = 0.2
        [scenarios.child]
        extends = '{name}'
        targets = [{{ hold = 'real_gdp', free = 'productivity' }}]
        [scenarios.beside]
        compare_to = '{name}'
        world_import_price = 1.1
    """
    done = cli("run", write_run(tmp_path, body), "--dry-run", "--language", "fa")
    said = " ".join(done.out.split())
    for phrase in (f"آغاز از «{name}!»", f"برابر با «{name}!»", f'extends = "{name}"', f"tariff_rate[{name}]"):
        assert phrase in said
    assert english_in(said, name) == []


@pytest.mark.parametrize(
    "line",
    [
        "tariff_rate = '5%'",
        "tariff_rate = '2 points'",
        "productivity = '+2 points'",
        "government_consumption = -500",
        "tariff_rate = { from = 1 }",
        "tariff_rate = [0.1, '+5%']",
        "'tariff_rate[c-oil]' = { c-oil = 1 }",
        "'tariff_rate[household]' = 0.1",
        "'tariff_rate[1]' = 0.1",
        "'foreign_saving[c-oil]' = 1",
        "extends = 'nobody'",
        "targets = [{ hold = 'real_gdp' }]",
        "targets = [{ hold = 'imports[nothing]', free = 'productivity' }]",
    ],
)
def test_a_refusal_is_in_persian_and_names_its_scenario(cli, tmp_path, line):
    name = "U.S. {x}"
    done = cli("run", write_run(tmp_path, f"[scenarios.'{name}']\n{line}"), "--dry-run", "--language", "fa")
    assert done.status == 2
    assert name in done.err
    assert english_in(done.err) == []
