"""Inputs that could be read in two ways: the reading is said, and the sentence is true."""

import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, RUNS, write_run, write_sheets

HEADINGS = ["scenario", "name", "index", "value"]


def ran(tmp_path, body, **options):
    return tarazu.load(write_run(tmp_path, "[set]\nyears = 3\n" + body, parameters=IRAN_PARAMETERS), **options).run()


def from_sheet(tmp_path, *rows):
    return tarazu.load(write_sheets(tmp_path / "job.xlsx", {"Scenarios": [HEADINGS, *rows]}, IRAN)).run()


def said(results):
    return " ".join([*results.notes, *(one for sentences in results.understood.values() for one in sentences)])


def test_a_typed_point_is_a_decimal_mark(tmp_path):
    assert from_sheet(tmp_path, ["a", "productivity", "a-tradable", "1.025"]).level("productivity[a-tradable]") == 1.025


@pytest.mark.parametrize(("other", "words"), [("1,2", "read as 5,"), ("1.2", "read as 5000,")])
def test_a_number_that_other_rows_settle_is_pointed_out(tmp_path, other, words):
    rows = ["a", "government_transfer", "households", "+5,000"], ["b", "world_import_price", "", other]
    assert words in said(from_sheet(tmp_path, *rows))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("[scenarios.a]\noil_price = 1.2\nworld_export_price = 1.1", ["oil: 1 to 1.2", "replaces oil_price"]),
        ("[scenarios.a]\noil_price = 1.2\nworld_export_price = '+20%'", ["oil: 1 to 1.2", "on top of oil_price"]),
        ("[scenarios.a]\nproductivity = 1.1\nproductivity_growth = 0.05", ["productivity_growth does not move it"]),
        ("[scenarios.a]\nforeign_closure = 'flexible-rate'\nforeign_saving = '-5000'", ["{ add = -5000 }"]),
    ],
)
def test_what_overrules_what_is_said(tmp_path, body, words):
    text = said(ran(tmp_path, body))
    assert all(part in text for part in words)


def test_a_relative_override_says_what_it_starts_from(cli, tmp_path):
    run = write_run(tmp_path, "[set]\n'armington[c-tradable]' = 5\ntariff_rate = 0.2")
    out = cli("run", run, "--set", "armington=+50%", "--set", "tariff_rate=+2 points", "--dry-run").out
    assert "5 to 7.5" in out
    assert "replaces tariff_rate = 0.2" in out


def test_a_comparison_says_what_behaviour_it_took_on(tmp_path):
    results = ran(
        tmp_path, "[scenarios.c]\narmington = 4\n[scenarios.e]\nextends = 'c'\ncompare_to = 'base'\noil_price = 1.1"
    )
    assert "2 to 4" in results.understood["base (as in e)"][0]


def test_an_heir_scales_a_transfer_that_its_parent_brought_in(tmp_path):
    parent = "[scenarios.a]\n'government_transfer[households]' = 5000\n"
    results = ran(tmp_path, parent + "[scenarios.b]\nextends = 'a'\ngovernment_transfer = '+10%'")
    assert results.level("government_transfer[households]", "b") == pytest.approx(5500)


def test_a_refusal_names_the_heir_whose_closure_is_the_cause(tmp_path):
    body = "[scenarios.a]\nexchange_rate = '+10%'\n[scenarios.b]\nextends = 'a'\nforeign_closure = 'flexible-rate'"
    with pytest.raises(tarazu.InputError, match="In b, which extends a"):
        ran(tmp_path, "foreign_closure = 'fixed-rate'\n" + body)


@pytest.mark.parametrize(
    ("run", "name", "value", "words"),
    [
        ("retirement-age", "funding_target", 0.7, "while contribution_response is 0"),
        ("retirement-age", "adjustment_cost", 5, "does not move"),
        ("replacement-rate", "working_years", {"value": 5, "phase_in": 4}, "with the period: 5 (4)"),
        ("minimum-wage", "steady_interest_rate", "+2 points", "18% to 20%"),
    ],
)
def test_the_other_economies(run, name, value, words):
    model = tarazu.load(RUNS / f"{run}.toml")
    model.set(name, value)
    assert words in said(model.solve())


def test_advice_keeps_the_sign():
    with pytest.raises(tarazu.InputError, match=r"-0\.1 for -10%"):
        tarazu.load(RUNS / "minimum-wage.toml").set("innovation[oil]", "-10%")
