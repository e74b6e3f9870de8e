"""What the SAM tools say in Persian, and what stays English for programs."""

import json
import re
from pathlib import Path

import pytest

import tarazu
from tarazu.sam.roles import Role, parse_role
from tarazu.support import messages

COMMANDS_AND_NAMES = re.compile(r"tarazu sam [^\n)]*|--\w+|\w+\.(csv|gms|xlsx)|utf-8|range|\b[a-z]-\w+")


def english_in(text):
    return re.findall(r"[A-Za-z]*[a-z]{3,}", COMMANDS_AND_NAMES.sub("", text))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("lone-row.csv", ",A,B,C\nA,0,1,0\nB,0,0,1\nC,1,0,0\nD,1,1,1"),
        ("lone-column.csv", ",A,B,C,D\nA,0,1,0,1\nB,0,0,1,1\nC,1,0,0,1"),
        ("unnamed.csv", ",A,B,C\nA,0,1,0\n,1,1,1\nB,0,0,1\nC,1,0,0"),
        ("twice.csv", ",A,B,C\nA,0,1,0\nA,0,1,0\nB,0,0,1\nC,1,0,0"),
        ("word.csv", ",A,B,C\nA,0,x,0\nB,0,0,1\nC,1,0,0"),
        ("mark.csv", ";A;B;C\nA;0;1,500;0\nB;0;0;1,500\nC;1,500;0;0"),
        ("list.csv", "row,column,value\nA,B,x\nB,A,1\nB,A,2\n,A,3"),
        ("sign.csv", ",A,B,C\nA,0,-5,0\nB,0,0,5\nC,5,0,0"),
        ("gaps.csv", ";A;B;C;D\nA;0;9,5;0;0\nB;0;0;5;0\nC;6;0;0;0\nD;0;0;0;0"),
        ("crooked.gms", "table sam(i,j)\n    A B\nA    1234   2\nB   123\n;"),
    ],
)
def test_a_faulty_sam_is_explained_wholly_in_persian(cli, name, text):
    Path(name).write_text(text)
    done = cli("sam", "check", name, "--language", "fa")
    assert done.status == 2
    assert english_in((done.out + done.err).replace(name, "")) == []


def test_the_check_stays_english_for_programs(cli, iran, tmp_path):
    slip = iran.with_cell("households", "labour", 10 * iran["households", "labour"])
    path = tmp_path / "slip.xlsx"
    tarazu.write_sam(slip, path)
    printed = json.loads(cli("sam", "check", path, "--json", "--language", "fa").out)
    found = tarazu.check_sam(tarazu.read_sam(path)).to_dict()
    assert printed == found
    assert (found["form"], found["roles"]["labour"]) == ("square", "labour")
    assert found["suspects"][0]["reason"] == "a misplaced decimal point"
    assert type(found["suspects"][0]["reason"]) is str


def test_a_translator_changes_a_roles_label_but_not_its_spellings(monkeypatch):
    monkeypatch.setattr(messages.Message, "translated", lambda message, language: "برچسب تازه")
    assert Role.ACTIVITY.label.fa == "برچسب تازه"
    assert parse_role("رشته فعالیت") is Role.ACTIVITY
    assert parse_role("پرداخت انتقالی") is Role.TRANSFER
