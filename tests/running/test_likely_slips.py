"""SAMs and run files that solve, but would give a plausible wrong number."""

import pytest

import tarazu
from helpers import IRAN, IRAN_PARAMETERS, saved, write_run
from small_sam import CELLS, renamed


def notes_of(folder, body, sam=IRAN):
    return " ".join(tarazu.load(write_run(folder, body, sam)).run().notes)


def test_points_that_separate_thousands_are_not_taken_for_decimals(tmp_path):
    rows = [f"{key.replace('<', ',')},{f'{value:,}'.replace(',', '.')}" for key, value in CELLS.items()]
    (tmp_path / "sam.csv").write_text("\n".join(["row,column,value", *rows, "labour,world,EPS"]))
    with pytest.raises(tarazu.InputError, match='--decimal ","'):
        tarazu.read_sam(tmp_path / "sam.csv")
    assert tarazu.read_sam(tmp_path / "sam.csv", decimal=",").values.sum() == sum(CELLS.values())


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("[scenarios.base]\nproductivity=1.1\n[scenarios.a]\ncet=3", "does not inherit from it: productivity = 1.1"),
        ("[scenarios.a]\n[scenarios.b]\ncompare_to='a'\n[scenarios.c]\ncet=3", "c is compared with nothing"),
        ("[set]\nyears=2\n[scenarios.a]\ngovernment_closure='direct-tax'", "differ in government_closure"),
        ("[scenarios.a]\nproductivity=[1, 1.1]", "The run ends before productivity"),
        ("[scenarios.a]\ngovernment_consumption=1.1", "government_consumption = 1.1 is a level"),
        ("[scenarios.a]\n'tariff_rate[c-oil]'=5", "a rate of 500%"),
        ("[set]\nyears=2", "Capital shrinks from the start"),
    ],
)
def test_a_likely_slip_in_a_run_file_gets_a_note(tmp_path, body, note):
    assert note in notes_of(tmp_path, body)


def test_a_sound_run_gets_none_of_those_notes(tmp_path):
    body = "[set]\nyears=3\n[scenarios.a]\ntariff_rate='-50%'\nproductivity=[1, 1.1]"
    assert tarazu.load(write_run(tmp_path, body, parameters=IRAN_PARAMETERS)).run().notes == []


def test_a_vat_that_commodities_pay_is_pointed_out_as_a_sales_tax(tmp_path):
    sam = saved(renamed("stax", "VAT"), tmp_path)
    assert "part of sales_tax_rate" in notes_of(tmp_path, "[scenarios.a]\nvalue_added_tax_rate=0.1", sam)


def test_a_path_without_capital_is_pointed_out(tmp_path):
    assert "role capital" in notes_of(tmp_path, "[set]\nyears=2", saved(renamed("capital", "land"), tmp_path))


def test_a_shock_to_what_a_target_holds_is_refused(tmp_path):
    body = "[scenarios.a]\nexchange_rate=1.1\ntargets=[{hold='exchange_rate', free='foreign_saving'}]"
    with pytest.raises(tarazu.InputError, match="shocked, and also held"):
        notes_of(tmp_path, body)


def test_a_tax_on_the_states_own_oil_is_pointed_out(tmp_path):
    run = write_run(tmp_path, "[scenarios.a]\n'export_tax_rate[c-oil]'=0.2", parameters=IRAN_PARAMETERS)
    assert "also falls on oil" in tarazu.load(run).run().notes[0]
