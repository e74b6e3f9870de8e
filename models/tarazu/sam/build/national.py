"""The sheet of national-accounts totals and shares, for what a table of production cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass

from tarazu.sam.build.draft import FIRMS, GOVERNMENT, WORLD, SamDraft
from tarazu.sam.roles import Role
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Label, Message
from tarazu.support.text import fold, fold_word, suggest
from tarazu.tables.book import Book
from tarazu.tables.grid import Fault
from tarazu.tables.records import Record, read_records

SHEETS = ("National accounts", "National", "حساب‌های ملی")
_COLUMNS = {"name": ("item", "نام"), "value": ("مقدار",)}
_OPTIONAL = {"index": ("account", "حساب"), "source": ("منبع",)}
_ABROAD_AND_STATE = (GOVERNMENT, WORLD)
# Each item's label, and who but households may stand in its index.
ITEMS: Mapping[str, tuple[Message, tuple[str, ...]]] = {
    "labour_share": (Message("Share of labour income"), _ABROAD_AND_STATE),
    "capital_share": (Message("Share of capital income"), (*_ABROAD_AND_STATE, FIRMS)),
    "labour_income": (Message("Labour income"), _ABROAD_AND_STATE),
    "capital_income": (Message("Capital income"), (*_ABROAD_AND_STATE, FIRMS)),
    "state_share": (Message("Government's share of the surplus"), ()),
    "direct_tax": (Message("Direct tax"), (FIRMS,)),
    "saving_rate": (Message("Saving rate"), ()),
    "government_transfer": (Message("Transfers from the government"), ()),
    "from_abroad": (Message("Receipts from abroad"), (GOVERNMENT,)),
    "to_abroad": (Message("Payments abroad"), (GOVERNMENT,)),
    "government_saving": (Message("Government saving"), ()),
}


@dataclass(frozen=True)
class NationalFigure:
    name: str
    account: str
    """Empty for all households together."""
    value: float
    source: str
    place: str


def read_figures(book: Book, draft: SamDraft) -> list[NationalFigure]:
    records, problems, notes = read_records(book, SHEETS, _COLUMNS, _OPTIONAL), InputErrors(), list[str]()
    style, figures = records.number_style("value", is_typed=True), dict[tuple[str, str], NationalFigure]()
    for record in records.body(notes):
        with problems.gather():
            name, account = _subject(record, draft)
            value = style.read(record.cell("value"), percent=name.endswith(("_share", "_rate")))
            if isinstance(value, Fault):
                raise InputError(value.at(record.at("value")))
            if not record.text("value"):
                raise InputError(
                    Message("{place} is empty. Type a number, or delete the row.", place=record.at("value"))
                )
            if name.endswith("_share") and not 0 <= value <= 1:
                raise InputError(
                    Message(
                        "{place}: a share is from 0 to 1, not {value:g}. For 30%, write 0.3.",
                        place=record.at("value"),
                        value=value,
                    )
                )
            if name == "saving_rate" and not -1 < value < 1:
                problem = Message("{place}: a saving rate is between -1 and 1, not {value:g}. For 30%, write 0.3.")
                raise InputError(problem.format(place=record.at("value"), value=value))
            subject = name if name == "state_share" else name.replace("_share", "_income"), account
            if subject in figures:
                raise InputError(
                    Message(
                        "{place}: this is also given in {earlier}. Keep one.",
                        place=record.at("name"),
                        earlier=figures[subject].place,
                    )
                )
            figures[subject] = NationalFigure(name, account, value, record.text("source"), record.at("value"))
    problems.raise_if_any()
    for note in notes:
        draft.assume(note if isinstance(note, Message) else Label(note))
    return list(figures.values())


def _subject(record: Record, draft: SamDraft) -> tuple[str, str]:
    name = next(
        (item for item in ITEMS if fold_word(item) == fold_word(record.text("name").replace("bor", "bour"))), ""
    )
    if not name:
        raise InputError(
            Message(
                "{place}: there is no item {text}. {suggestion}",
                place=record.at("name"),
                text=record.text("name"),
                suggestion=suggest(record.text("name"), ITEMS),
            )
        )
    of_activity, index = name == "state_share", record.text("index")
    accounts = [*draft.having(Role.ACTIVITY if of_activity else Role.HOUSEHOLD), *ITEMS[name][1]]
    accounts = [] if name == "government_saving" else accounts
    if not index and not of_activity:
        return name, ""
    for account in accounts:
        if fold(index) in map(fold, (account, account.removeprefix("a-"), draft.accounts[account][1].en)):
            return name, account
    raise InputError(
        Message(
            "{place}: {name} has no account '{index}'. {suggestion}",
            place=record.at("name"),
            name=name,
            index=index,
            suggestion=suggest(index, accounts),
        )
    )
