"""The Iranian SAM, saved as people save it, reads as the clean one does."""

import csv
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument, table, text

import tarazu
from helpers import IRAN, cells_of, saved
from tarazu.support.text import fold
from tarazu.tables.grid import Fault
from tarazu.tables.numbers import NumberStyle

CLEAN = tarazu.read_sam(IRAN)
NAMES = list(CLEAN.accounts)
PERSIAN = [CLEAN.labels[name].fa for name in NAMES]
TO_PERSIAN, TO_ARABIC = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹"), str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


def square(spell=lambda value: value or None, rows=NAMES, columns=None):
    return [[None, *(columns or rows)], *([name, *map(spell, line.tolist())] for name, line in zip(rows, CLEAN.values))]


def to_text(path, rows, delimiter=",", encoding="utf-8", ending="\r\n"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator=ending).writerows(rows)
    path.write_bytes(buffer.getvalue().encode(encoding))
    return path


def to_xlsx(path, *sheets, merge=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet{number + 1}")
        for row in rows:
            sheet.append(row)
    for block in merge:
        sheet.merge_cells(block)
    book.save(path)
    return path


def to_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("SAM")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell == "#DIV/0!":
                sheet.row(r).set_cell_error(c, cell)
            elif cell is not None:
                sheet.write(r, c, cell)
    book.save(path)
    return path


def to_ods(path, rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="SAM")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for entry in row:
            if isinstance(entry, float):
                cell = table.TableCell(valuetype="float", value=entry)
            elif entry == "=1+1":
                cell = table.TableCell(formula="of:=1+1")
            else:
                cell = table.TableCell(**({"valuetype": "string"} if entry else {}))
                cell.addElement(text.P(text=entry or ""))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def assert_is_iran(sam, same_roles=True):
    assert sam.values == pytest.approx(CLEAN.values, rel=1e-14)
    assert not same_roles or list(sam.roles.values()) == list(CLEAN.roles.values())


SPELLINGS = {
    "thousands": lambda v: f"{v:,.1f}",
    "decimal comma": lambda v: f"{v:,.1f}".translate(str.maketrans(",.", ".,")),
    "spaces": lambda v: f"{v:,.1f}".translate(str.maketrans(",.", "\u202f,")),
    "apostrophes": lambda v: f"{v:,.1f}".replace(",", "'"),
    "accounting": lambda v: f"({-v:,.1f})" if v < 0 else f" {v:,.1f} " if v else " - ",
    "trailing minus": lambda v: f"{-v}-" if v < 0 else v or "—",
    "true minus": lambda v: str(v).replace("-", "−"),
    "scientific": lambda v: f"{v:.8E}",
    "persian": lambda v: "\u200e" + f"{v:,.1f}".translate(TO_PERSIAN).replace(",", "٬").replace(".", "٫"),
    "arabic": lambda v: str(v).translate(TO_ARABIC).replace(".", "٫"),
    "persian slash": lambda v: f"{v:,.1f}".translate(TO_PERSIAN).replace(".", "/"),
    "latin slash": lambda v: f"{v:.10g}".replace(".", "/"),
}


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_numbers_in_every_spelling(tmp_path, spelling, delimiter):
    assert_is_iran(tarazu.read_sam(to_text(tmp_path / "sam.csv", square(SPELLINGS[spelling]), delimiter)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1256"])
def test_persian_names_in_every_encoding(tmp_path, encoding):
    arabic = [name.replace("ی", "ي").replace("ک", "ك") for name in PERSIAN]
    rows = square(rows=arabic if encoding == "cp1256" else PERSIAN, columns=[f"\u200f{name} " for name in arabic])
    sam = tarazu.read_sam(to_text(tmp_path / "sam.txt", rows, "\t", encoding, "\r"))
    assert_is_iran(sam)
    assert list(map(fold, sam.accounts)) == list(map(fold, PERSIAN))


def test_western_accents(tmp_path):
    names = [name.replace("households", "ménages") for name in NAMES]
    assert "ménages" in tarazu.read_sam(to_text(tmp_path / "sam.csv", square(rows=names), ";", "cp1252")).accounts


@pytest.mark.parametrize(
    ("write", "name"),
    [(to_xlsx, "sam.xlsx"), (to_xlsx, "sam.xlsm"), (to_xls, "sam.xls"), (to_ods, "sam.ods"), (to_text, "misnamed.xls")],
)
def test_every_file_type(tmp_path, write, name):
    assert_is_iran(tarazu.read_sam(write(tmp_path / name, square())))


def dressed():
    """Titles, numbered lines, descriptions, totals, a check column and a footnote."""
    body = square()
    rows = [
        ["Iran's SAM"],
        ["billion rials", 1380],
        [],
        [None, None, None, *range(1, 15)],
        ["No.", "Description", *body[0], "Total", "Check"],
    ]
    rows += [
        [n, CLEAN.labels[line[0]].en, *line, total, 0]
        for n, (line, total) in enumerate(zip(body[1:], CLEAN.receipts), 1)
    ]
    return [*rows, [None, None, "Total", *CLEAN.payments], [], ["Source: a paper", None, "labour", 5]]


def test_the_matrix_is_found_among_sheets_titles_and_totals(tmp_path):
    sam = tarazu.read_sam(to_xlsx(tmp_path / "sam.xlsx", [["Read me"], ["labour", "capital"]], dressed()))
    assert_is_iran(sam)
    assert (sam.accounts, sam.origin.sheet, sam.labels["a-oil"].en) == (CLEAN.accounts, "Sheet2", "Oil extraction")
    assert sam.cell_name(3, 8) == "cell L9 (households -> c-tradable)"


@pytest.mark.parametrize("block", ["C5:Q19", "D5:Q19", "D6:Q19", "a1:$S$20"])
def test_a_range_may_take_in_or_leave_out_the_labels(tmp_path, block):
    assert_is_iran(tarazu.read_sam(to_xlsx(tmp_path / "sam.xlsx", dressed()), range=block))


def test_names_on_the_right_keep_their_cell_addresses(tmp_path):
    rows = [row[::-1] for row in square()]
    sam = tarazu.read_sam(to_xlsx(tmp_path / "sam.xlsx", [["notes"]], rows))
    assert cells_of(sam) == cells_of(CLEAN)
    assert sam.cell_name(sam.position("a-tradable"), sam.position("world")).startswith("cell A2 ")
    rows[2][1] = "n/a"
    with pytest.raises(tarazu.InputError, match="cell B3 holds 'n/a'"):
        tarazu.read_sam(to_text(tmp_path / "sam.csv", rows))


def test_columns_in_another_order_and_another_case(tmp_path):
    rows = [[row[0], *row[:0:-1]] for row in square(columns=[f" {name.upper()}" for name in NAMES])]
    assert_is_iran(tarazu.read_sam(to_text(tmp_path / "sam.csv", rows)))


def test_merged_groups_over_codes_that_repeat(tmp_path):
    groups = [
        "Activities",
        None,
        None,
        "Commodities",
        None,
        None,
        "Factors",
        None,
        "Institutions",
        None,
        None,
        "Other",
        None,
        None,
    ]
    body = square(rows=[name.split("-")[-1] for name in NAMES])
    rows = [[None, None, *groups], [None, *body[0]], *([group, *line] for group, line in zip(groups, body[1:]))]
    sam = tarazu.read_sam(to_xlsx(tmp_path / "sam.xlsx", rows, merge=["C1:E1", "F1:H1", "A3:A5", "A6:A8"]))
    assert_is_iran(sam)
    assert sam.accounts[2::3][:2] == ("Activities.oil", "Commodities.oil")


def test_columns_headed_by_numbers_alone(tmp_path):
    body = square(columns=list(range(1, 15)))
    rows = [[None, *body[0]], *([number, *line] for number, line in enumerate(body[1:], 1))]
    assert_is_iran(tarazu.read_sam(to_xlsx(tmp_path / "sam.xlsx", rows)))


def test_a_total_under_an_unknown_name_is_known_by_its_sums(tmp_path):
    rows = [[*row, total] for row, total in zip(square(), ["Kaikki", *CLEAN.receipts])] + [["Kaikki", *CLEAN.payments]]
    assert_is_iran(tarazu.read_sam(to_text(tmp_path / "sam.csv", rows)))


@pytest.mark.parametrize(
    "heading", [["row", "col", "value"], ["سطر", "ستون", "مقدار"], ["i", "j", "x"], None, ["from", "to", "amount"]]
)
def test_long_form(tmp_path, heading):
    rows = [
        [*(pair[::-1] if heading and heading[0] == "from" else pair), value] for pair, value in cells_of(CLEAN).items()
    ]
    assert cells_of(tarazu.read_sam(to_text(tmp_path / "sam.csv", [heading or [], *rows], ";"))) == cells_of(CLEAN)


def test_an_untidy_sam_gives_the_clean_ones_results(tmp_path):
    def output(path):
        model = tarazu.load(path)
        model.set("world_import_price", "+10%")
        return model.solve().level("activity_output").to_numpy()

    assert output(
        to_text(tmp_path / "sam.csv", square(SPELLINGS["persian slash"], PERSIAN), ";", "utf-16")
    ) == pytest.approx(output(IRAN))


def with_cells(**cells):
    rows = square()
    for place, entry in cells.items():
        rows[int(place[1:]) - 1][ord(place[0]) - 65] = entry
    return rows


@pytest.mark.parametrize(
    ("write", "name", "rows", "messages"),
    [
        (
            to_xlsx,
            "a.xlsx",
            with_cells(J5="#REF!", B5="=1+1", C6="n/a"),
            ["sheet Sheet1, cell J5 holds the error #REF!", "B5 holds a formula with no saved value", "C6 holds 'n/a'"],
        ),
        (to_xls, "a.xls", with_cells(J5="#DIV/0!"), ["sheet SAM, cell J5 holds the error #DIV/0!"]),
        (to_ods, "a.ods", with_cells(J5="=1+1"), ["cell J5 holds a formula with no saved value"]),
        (to_text, "a.csv", with_cells(A11="Households "), ["cell A11: the account Households is also in A10"]),
        (
            to_text,
            "a.csv",
            with_cells(J1="zebras"),
            ["cell A10: households has a row but no column"],
        ),
        (to_text, "a.csv", with_cells(A5=None), ["cell A5: this row has numbers but no name"]),
        (to_text, "a.csv", with_cells(J5="256828,7"), ["cell J5 holds 256828,7, but the table's decimal mark is '.'"]),
        (
            to_text,
            "a.csv",
            [["row", "col", "value"], ["a", "b", 1], ["b", "a", 1], ["A", "b", 2]],
            ["cell C4: b -> A is also in C2"],
        ),
        (to_text, "a.csv", [*square(), [], *square()], ["several matrices, at A1:O15, A17:O31", "--range"]),
        (to_text, "a.csv", [], ["no SAM was found"]),
    ],
)
def test_faults_are_named_with_their_cells_all_at_once(cli, tmp_path, write, name, rows, messages):
    done = cli("sam", "check", write(tmp_path / name, rows), "--json")
    assert done.status == 2
    assert json.loads(done.out)["errors"]
    assert [message for message in messages if message not in done.err] == []


def test_two_sheets_with_a_sam_need_a_choice(tmp_path):
    path = to_xlsx(tmp_path / "sam.xlsx", with_cells(J5=1.0), square())
    with pytest.raises(tarazu.InputError, match="--sheet"):
        tarazu.read_sam(path)
    assert_is_iran(tarazu.read_sam(path, sheet="sheet2"))


def test_a_mark_that_could_be_either_is_not_guessed(tmp_path):
    path = to_text(tmp_path / "sam.csv", [[None, "a", "b"], ["a", None, "1.234"], ["b", "1.234", None]], ";")
    with pytest.raises(tarazu.InputError, match=r"cell C2 holds 1\.234.*--decimal"):
        tarazu.read_sam(path)
    assert [tarazu.read_sam(path, decimal=mark)["a", "b"] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize("text", ["1/3", "1,23,4.5", "12 34", "nan", "inf", "1e999", "(-5)", "5%", "1.2.3", "--5"])
def test_what_is_no_clear_number_is_a_fault(text):
    assert isinstance(NumberStyle([text]).read(text), Fault)


def test_limits_are_refused(tmp_path):
    names = [f"n{number}" for number in range(5001)]
    with pytest.raises(tarazu.InputError, match="5,001 accounts, and the limit is 5,000"):
        tarazu.read_sam(
            to_text(tmp_path / "long.csv", [["row", "column", "value"], *zip(names, names[::-1], [1] * 5001)])
        )
    with pytest.raises(tarazu.InputError, match="5,001 accounts"):
        tarazu.read_sam(to_text(tmp_path / "wide.csv", [[None, *names], *([name, 1] for name in names)]))
    with zipfile.ZipFile(
        to_xlsx(tmp_path / "big.xlsx", square()), "a", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/padding.xml", b" " * 201 * 2**20)
    with pytest.raises(tarazu.InputError, match="unpacked, and the limit is 200 MB"):
        tarazu.read_sam(tmp_path / "big.xlsx")
    book = openpyxl.load_workbook(to_xlsx(tmp_path / "stray.xlsx", square()))
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(tarazu.InputError, match="XFD1048576"):
        tarazu.read_sam(tmp_path / "stray.xlsx")


@pytest.mark.parametrize(
    "data",
    [b"PK\x03\x04broken", b"\xd0\xcf\x11\xe0broken", bytes(range(256)) * 8, Path(IRAN).read_bytes()[:3000]],
    ids=range(4),
)
def test_a_damaged_file_gets_a_message(tmp_path, data):
    (tmp_path / "sam.xlsx").write_bytes(data)
    with pytest.raises(tarazu.InputError, match=r"sam\.xlsx"):
        tarazu.read_sam(tmp_path / "sam.xlsx")


ACCOUNT_NAMES = [
    "=1+1",
    "<b>x</b>",
    "a, b",
    'say "x"',
    "@home",
    "-minus",
    "خانوار",
    "'=quoted",
    "row",
    "a;b",
    "é",
    "x 1",
]
NUMBERS = st.one_of(
    st.just(0.0), st.floats(-1e12, 1e12).filter(lambda v: abs(v) > 1e-9), st.sampled_from([1.234, 1000.0])
)


@given(
    st.data(),
    st.lists(st.sampled_from(ACCOUNT_NAMES), min_size=2, max_size=6, unique=True),
    st.sampled_from(["xlsx", "csv", "tsv"]),
)
def test_what_is_written_reads_back_the_same(tmp_path_factory, data, names, ending):
    values = np.reshape(
        data.draw(st.lists(NUMBERS, min_size=len(names) ** 2, max_size=len(names) ** 2)), (len(names), -1)
    )
    values[0, 1] = 1.234
    back = tarazu.read_sam(saved(tarazu.Sam(names, values), tmp_path_factory.mktemp("sam"), f"sam.{ending}"))
    assert back.accounts == tuple(names)
    assert back.values == pytest.approx(values, rel=1e-15)
