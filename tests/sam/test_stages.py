"""SAMs that give each stage of production an account of its own."""

import numpy as np
import pytest

import tarazu
from helpers import CASES, assert_runs_smoothly, outside, sam_of, saved
from tarazu.sam.standard import standardise

STAGED = CASES / "sams" / "staged-accounts.csv"
ENGLISH = {"TRABAJO": "labour", "HOGARES": "households", "GOBIERNO": "government", "IMPUESTOS": "taxes"}
ENGLISH |= {"INVERSION": "investment", "RESTO-MUNDO": "world", "GRANO": "water", "SERVI": "government services"}


def in_english(name):
    for spanish, english in ENGLISH.items():
        name = name.replace(spanish, english)
    return name


@pytest.mark.parametrize(
    "rename", [str, in_english, lambda name: "_".join(reversed(in_english(name).split("-")))], ids=["es", "en", "last"]
)
def test_stages_are_found_whatever_the_names_and_their_order(rename):
    sam = tarazu.read_sam(STAGED)
    order = np.random.default_rng(0).permutation(len(sam.accounts))
    shuffled = tarazu.Sam([rename(sam.accounts[index]) for index in order], sam.values[np.ix_(order, order)])
    assert tarazu.check_sam(shuffled).gdp == pytest.approx({"production": 153, "income": 153, "spending": 153})
    roles = [shuffled.roles[rename(name)] for name in ("VA-GRANO", "AC-GRANO", "COM-SERVI", "DOM-SERVI", "IMP-ACERO")]
    assert roles == ["stage", "activity", "commodity", "stage", "stage"]


def test_stated_stages_run_and_keep_tariffs_apart(tmp_path):
    sam = tarazu.read_sam(STAGED)
    for row, column, value in (
        ("IMPUESTOS", "COM-GRANO", 1),
        ("IMPUESTOS", "IMP-GRANO", 1),
        ("IMP-GRANO", "COM-GRANO", 12),
    ):
        sam = sam.with_cell(row, column, value)
    path = saved(sam, tmp_path, "staged.xlsx")
    standard, _ = standardise(tarazu.read_sam(path))
    assert [standard["tariff", "COM-GRANO"], standard["COM-GRANO", "RESTO-MUNDO"]] == [1, 8]
    assert_runs_smoothly(path)


def test_activities_without_inputs_are_no_stages():
    cells = {"labour<a1": 5, "labour<a2": 5, "a1<c1": 5, "a2<c2": 5, "c1<household": 5, "c2<household": 5}
    assert "stage" not in sam_of(cells | {"household<labour": 10}).roles.values()


def test_mexico_has_its_gdp_and_runs_ten_years():
    path = outside("mexico_sam.xlsx")
    # Factor incomes of 14,661,010 and indirect taxes of 1,616,178.
    assert list(tarazu.check_sam(tarazu.read_sam(path)).gdp.values()) == pytest.approx([16_277_188] * 3)
    assert_runs_smoothly(path)
