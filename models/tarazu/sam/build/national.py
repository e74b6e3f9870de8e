"""The sheet of national-accounts totals and shares, for what a table of production cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass

from tarazu.errors import InputError, Problems
from tarazu.sam.build.draft import GOVERNMENT, WORLD, Draft
from tarazu.sam.roles import Role
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault
from tarazu.tables.records import Record, read_records
from tarazu.text import Phrase, Text, fold, fold_word, say, suggest

SHEETS = ("National accounts", "National", "حساب‌های ملی")
_COLUMNS = {"name": ("item", "نام"), "value": ("مقدار",)}
_OPTIONAL = {"index": ("account", "حساب"), "source": ("منبع",)}
_ABROAD_AND_STATE = (GOVERNMENT, WORLD)
# Each item's label, and who but households may stand in its index.
ITEMS: Mapping[str, tuple[Text, tuple[str, ...]]] = {
    "labour_share": (Text("Share of labour income", "سهم از درآمد نیروی کار"), _ABROAD_AND_STATE),
    "capital_share": (Text("Share of capital income", "سهم از درآمد سرمایه"), _ABROAD_AND_STATE),
    "labour_income": (Text("Labour income", "درآمد نیروی کار"), _ABROAD_AND_STATE),
    "capital_income": (Text("Capital income", "درآمد سرمایه"), _ABROAD_AND_STATE),
    "state_share": (Text("Government's share of the surplus", "سهم دولت از مازاد"), ()),
    "direct_tax": (Text("Direct tax", "مالیات مستقیم"), ()),
    "government_transfer": (Text("Transfers from the government", "پرداخت انتقالی دولت"), ()),
    "from_abroad": (Text("Receipts from abroad", "دریافتی از خارج"), (GOVERNMENT,)),
    "to_abroad": (Text("Payments abroad", "پرداختی به خارج"), (GOVERNMENT,)),
    "government_saving": (Text("Government saving", "پس‌انداز دولت"), ()),
}


@dataclass(frozen=True)
class Figure:
    name: str
    account: str
    """Empty for all households together."""
    value: float
    source: str
    place: str


def read_figures(book: Book, draft: Draft) -> list[Figure]:
    records, problems, notes = read_records(book, SHEETS, _COLUMNS, _OPTIONAL), Problems(), list[Phrase]()
    style, figures = records.number_style("value", is_typed=True), dict[tuple[str, str], Figure]()
    for record in records.body(notes):
        with problems.gather():
            name, account = _subject(record, draft)
            value = style.read(record.cell("value"), percent=name.endswith("_share"))
            if isinstance(value, Fault) or not record.text("value"):
                raise InputError(f"{record.at('value')} {value or 'is empty. Type a number, or delete the row.'}")
            if name.endswith("_share") and not 0 <= value <= 1:
                raise InputError(f"{record.at('value')}: a share is from 0 to 1, not {value:g}. For 30%, write 0.3.")
            subject = name if name == "state_share" else name.replace("_share", "_income"), account
            if subject in figures:
                raise InputError(f"{record.at('name')}: this is also given in {figures[subject].place}. Keep one.")
            figures[subject] = Figure(name, account, value, record.text("source"), record.at("value"))
    problems.raise_if_any()
    for note in notes:
        draft.assume(Text(say(note), say(note, "fa")))
    return list(figures.values())


def _subject(record: Record, draft: Draft) -> tuple[str, str]:
    name = next(
        (item for item in ITEMS if fold_word(item) == fold_word(record.text("name").replace("bor", "bour"))), ""
    )
    if not name:
        raise InputError(
            f"{record.at('name')}: there is no item {record.text('name')}. {suggest(record.text('name'), ITEMS)}"
        )
    of_activity, index = name == "state_share", record.text("index")
    accounts = [*draft.having(Role.ACTIVITY if of_activity else Role.HOUSEHOLD), *ITEMS[name][1]]
    accounts = [] if name == "government_saving" else accounts
    if not index and not of_activity:
        return name, ""
    for account in accounts:
        if fold(index) in map(fold, (account, account.removeprefix("a-"), draft.accounts[account][1].en)):
            return name, account
    raise InputError(f"{record.at('name')}: {name} has no account '{index}'. {suggest(index, accounts)}")
