"""Guessing roles, and the table in which a user corrects them."""

from pathlib import Path

import pytest

import tarazu
from helpers import IRAN, read_rows, saved
from random_sams import random_sam
from small_sam import renamed


def test_roles_are_found_from_flows_where_names_say_nothing_or_mislead():
    sam = random_sam(4, sectors=8, households=3)
    nameless = tarazu.Sam([f"n{number}" for number in range(len(sam.accounts))], sam.values)
    for role in ("activity", "commodity", "household", "government", "world"):
        assert list(nameless.having({role})) == list(sam.having({role}))
    assert nameless.guess.from_flows_alone
    misleading = {"a-0": "Government services", "c-0": "Capital goods", "a-1": "Land transport"}
    renamed = tarazu.Sam([misleading.get(name, name) for name in sam.accounts], sam.values)
    assert list(renamed.roles.values()) == list(sam.roles.values())


def test_roles_are_written_edited_and_read_back(cli, iran, tmp_path):
    path, table = saved(iran, tmp_path), tmp_path / "sam-roles.csv"
    assert cli("sam", "roles", path).status == 0
    table.write_text(table.read_text(encoding="utf-8").replace("capital,capital", "capital,Land"), encoding="utf-8")
    assert cli("sam", "roles", path).status == 2
    assert tarazu.read_sam(path, accounts=table).roles["capital"] == "land"
    table.write_text("account,role\ncapitol,land\nlabour,labur\n")
    with pytest.raises(tarazu.InputError, match=r"(?s)A2.*Did you mean capital.*B3.*Did you mean labour"):
        tarazu.read_sam(path, accounts=table)


@pytest.mark.parametrize(
    ("old", "name", "role", "is_doubtful"),
    [
        ("stax", "Taxes on products except VAT and import taxes", "sales tax", False),
        ("stax", "Domestic taxes on products excl. import duties", "sales tax", False),
        ("stax", "Non-tariff indirect taxes", "sales tax", False),
        ("stax", "Sales taxes and import duties", "sales tax", True),
        ("stax", "ICMS", "sales tax", True),
        ("mtax", "Taxes on international trade", "tariff", False),
        ("mtax", "مالیات بر تجارت خارجی", "tariff", False),
        ("capital", "Non-labour income", "capital", False),
        ("capital", "درآمد غیر از کار", "capital", False),
        ("capital", "Capital (excl. land)", "capital", False),
        ("capital", "Capital and land", "capital", True),
        ("labour", "Human capital", "labour", False),
    ],
)
def test_a_name_is_read_as_a_whole(old, name, role, is_doubtful):
    found = tarazu.check_sam(renamed(old, name))
    assert (found.roles[name], name in found.roles_from_flows_alone) == (role, is_doubtful)


def test_a_doubtful_role_stays_so_in_written_files_until_it_is_corrected(cli):
    path = saved(renamed("stax", "ICMS"), Path())
    Path("mapping.csv").write_text("account,group\nICMS,levy\n")
    cli("sam", "roles", path, "--out", "roles.csv")
    cli("sam", "balance", path, "--out", "balanced.xlsx")
    cli("sam", "aggregate", path, "mapping.csv", "--out", "merged.xlsx")
    read = [tarazu.read_sam(path, accounts="roles.csv"), *map(tarazu.read_sam, ("balanced.xlsx", "merged.xlsx"))]
    assert [sam.doubtful for sam in read] == [["ICMS"], ["ICMS"], ["levy"]]
    Path("roles.csv").write_bytes(Path("roles.csv").read_bytes().replace(b"ICMS,sales tax", b"ICMS,tariff"))
    assert tarazu.read_sam(path, accounts="roles.csv").doubtful == []


def test_an_edited_table_of_roles_is_kept_when_it_is_written_again(cli):
    Path("roles.csv").write_text("account,role\nfirms,household\n")
    assert "roles-earlier-1.csv" in cli("sam", "roles", IRAN, "--out", "roles.csv").out
    assert read_rows("roles-earlier-1.csv") == [{"account": "firms", "role": "household"}]
