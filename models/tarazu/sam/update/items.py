"""The items of the national accounts, each as a sum of a SAM's cells, and the words by which analysts know them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, TAXES, Role, is_purchase_tax
from tarazu.support.messages import Message
from tarazu.support.text import fold

_SUPPLY = PRODUCERS | GOODS | MARGINS
_HOUSEHOLDS, _GOVERNMENT, _WORLD = {Role.HOUSEHOLD}, {Role.GOVERNMENT}, {Role.WORLD}
_INVESTMENT = {Role.INVESTMENT}
_OWNERS = PRIVATE | _GOVERNMENT | _WORLD
PRODUCT_TAXES = frozenset({Role.SALES_TAX, Role.VALUE_ADDED_TAX, Role.TARIFF, Role.EXPORT_TAX})


@dataclass(frozen=True)
class Payments:
    """All the cells in which accounts of some roles pay accounts of others."""

    receivers: Collection[Role]
    payers: Collection[Role]
    sign: float = 1.0


@dataclass(frozen=True)
class Item:
    label: Message
    payments: list[Payments]
    by_receiver: Collection[Role] = field(default_factory=set)
    by_payer: Collection[Role] = field(default_factory=set)
    """The roles that an index may have, if it names who receives or who pays."""


def _less(payments: list[Payments]) -> list[Payments]:
    return [replace(part, sign=-part.sign) for part in payments]


def items_of(sam: Sam) -> dict[str, Item]:
    """Returns the items by name. Which taxes fall on a buyer's purchases depends on the SAM."""

    def purchase_taxes(buyer: Role) -> set[Role]:
        return {tax for tax in TAXES if is_purchase_tax(tax, buyer, sam.has_direct_tax)}

    def spending(buyer: Role) -> list[Payments]:
        return [Payments(_SUPPLY | purchase_taxes(buyer), {buyer})]

    def saving(saver: Collection[Role]) -> list[Payments]:
        return [Payments(_INVESTMENT, saver), Payments(saver, _INVESTMENT, -1)]

    private = spending(Role.HOUSEHOLD) + spending(Role.FIRM)
    public = spending(Role.GOVERNMENT)
    fixed = spending(Role.INVESTMENT)
    stocks = spending(Role.STOCKS)
    exports = spending(Role.WORLD)
    imports = [Payments(_WORLD, _SUPPLY)]
    gdp = private + public + fixed + stocks + exports + _less(imports)
    incomes = FACTORS | PRIVATE | _INVESTMENT
    value_added = [Payments(incomes | _GOVERNMENT | (TAXES - PRODUCT_TAXES), PRODUCERS)]
    income_taxes = TAXES - purchase_taxes(Role.HOUSEHOLD)
    if Role.DIRECT_TAX not in sam.roles.values():
        income_taxes |= _GOVERNMENT
    # Some SAMs have the world buy from activities, and others from commodities.
    exporters = {sam.roles[account] for account in sam.partners(Role.WORLD, paying=True)} & (GOODS | PRODUCERS)
    return {
        "gdp": Item(Message("GDP at market prices"), gdp),
        "consumption": Item(Message("Household consumption"), private, by_payer=_HOUSEHOLDS),
        "government_consumption": Item(Message("Government consumption"), public),
        "final_consumption": Item(Message("Consumption of households and the government"), private + public),
        "investment": Item(Message("Investment, with changes in stocks"), fixed + stocks),
        "fixed_investment": Item(Message("Fixed investment"), fixed),
        "stock_change": Item(Message("Changes in stocks"), stocks),
        "exports": Item(Message("Exports"), exports, by_receiver=exporters),
        "imports": Item(Message("Imports"), imports, by_payer=GOODS),
        "net_exports": Item(Message("Exports less imports"), exports + _less(imports)),
        "value_added": Item(Message("Value added at basic prices"), value_added, by_payer=PRODUCERS),
        "value_added_at_factor_cost": Item(
            Message("Value added at factor cost"), [Payments(incomes, PRODUCERS)], by_payer=PRODUCERS
        ),
        "product_taxes": Item(Message("Taxes less subsidies on products"), gdp + _less(value_added)),
        "wages": Item(Message("Compensation of employees"), [Payments({Role.LABOUR}, PRODUCERS)], by_payer=PRODUCERS),
        "surplus": Item(
            Message("Operating surplus and mixed income"),
            [Payments(incomes - {Role.LABOUR}, PRODUCERS)],
            by_payer=PRODUCERS,
        ),
        "foreign_saving": Item(Message("Foreign saving"), saving(_WORLD)),
        "total": Item(Message("Account's total"), [Payments(set(Role), set(Role))], by_receiver=set(Role)),
        # These mean what they mean to `sam build`. Without an index, they are those of all households.
        "labour_income": Item(Message("Labour income"), [Payments(_HOUSEHOLDS, {Role.LABOUR})], by_receiver=_OWNERS),
        "capital_income": Item(Message("Capital income"), [Payments(_HOUSEHOLDS, {Role.CAPITAL})], by_receiver=_OWNERS),
        "direct_tax": Item(Message("Direct tax"), [Payments(income_taxes, _HOUSEHOLDS)], by_payer=PRIVATE),
        "government_transfer": Item(
            Message("Transfers from the government"), [Payments(_HOUSEHOLDS, _GOVERNMENT)], by_receiver=PRIVATE
        ),
        "from_abroad": Item(
            Message("Receipts from abroad"), [Payments(_HOUSEHOLDS, _WORLD)], by_receiver=PRIVATE | _GOVERNMENT
        ),
        "to_abroad": Item(Message("Payments abroad"), [Payments(_WORLD, _HOUSEHOLDS)], by_payer=PRIVATE | _GOVERNMENT),
        "government_saving": Item(Message("Government saving"), saving(_GOVERNMENT)),
    }


SPENDING_PARTS = frozenset(
    "consumption government_consumption final_consumption investment fixed_investment stock_change exports imports "
    "net_exports".split()
)
NET_ITEMS = frozenset({"stock_change", "net_exports", "foreign_saving", "government_saving"})
"""These are differences, which may change sign and say nothing of the economy's size."""
SHARES = {"labour_share": "labour_income", "capital_share": "capital_income", "state_share": "capital_income"}
"""Each share, with the income that it sets."""

_SPENDING = r"(final)?(consumption|spending|purchases|expenditures?)+"
_PERSIAN_SPENDING = r"(هزینه(های)?|مخارج)?(مصرفی?)?(نهایی)?(بخش)?"
_OF_GOODS = r"(ofgoods(and)?(nonfactor)?services|کالاها?وخدمات|کالاوخدمات|fob|cif)?"
_VALUE_ADDED = r"((gross)?valueadded|g?va|ارزشافزوده(ناخالص)?)"
_BY_SECTOR = r"(by(sector|activity|industry|economicactivity)|بخشها|بهتفکیک\w+)?"
# A name is matched without its case, spaces and punctuation.
_WORDS = {
    "gdp": r"(nominal)?(gdp|grossdomesticproduct|(تولید|محصول)ناخالصداخلی)"
    r"((at)?(market|purchasers)prices?|mp|بهقیمتبازار)?",
    "consumption": rf"c|consumption|(households?|private|personal)(andnpishs?)?({_SPENDING})?"
    rf"|{_SPENDING}(of|by)households|مصرف|{_PERSIAN_SPENDING}(خصوصی|خانوار(ها)?)",
    "government_consumption": rf"g|(general)?(government|govt?|public)({_SPENDING})?"
    rf"|{_SPENDING}(of|by)(general)?government|{_PERSIAN_SPENDING}(دولتی?|عمومی)",
    "final_consumption": r"finalconsumption(expenditures?)?|مصرفنهایی",
    "investment": r"i|(gross)?(domestic)?(investment|capitalformation)|gcf|سرمایهگذاری|تشکیلسرمایه(ناخالص)?",
    "fixed_investment": r"(gross)?fixed(investment|capitalformation)|gfcf|(تشکیلسرمایه|سرمایهگذاری)ثابت(ناخالص)?",
    "stock_change": r"(changes?in)?(stocks?|inventor(y|ies))(changes?)?|stockvalue|(تغییر(ات)?(در)?)?موجودی(انبار)?",
    "exports": rf"x|(exports?|exportvalue|صادرات){_OF_GOODS}",
    "imports": rf"m|(less|minus|منهای|کسرمیشود)?(imports?|importvalue|واردات){_OF_GOODS}",
    "net_exports": rf"(netexports|tradebalance|خالصصادرات){_OF_GOODS}",
    "value_added": rf"({_VALUE_ADDED}((at)?basicprices?|بهقیمتپایه)?|gdp(at)?basicprices?){_BY_SECTOR}",
    "value_added_at_factor_cost": rf"(({_VALUE_ADDED}|gdp)((at)?factorcost|بهقیمتعوامل)|gdpbyactivity){_BY_SECTOR}",
    "product_taxes": r"(net)?(producttaxes|taxes(lesssubsidies)?onproducts)|(خالص)?مالیاتبرمحصول(ات)?",
    "wages": r"wages|compensationofemployees|جبرانخدمات(کارکنان)?",
    "surplus": r"(gross)?(operating)?surplus(andmixedincome)?|مازادعملیاتی(ناخالص)?",
    "foreign_saving": r"foreignsavings?|پساندازخارجی",
    "total": r"(accounts?)?totals?|جمع(حساب)?",
    "labour_income": r"labou?rincome",
    "capital_income": r"capitalincome",
    "direct_tax": r"directtax(es)?|مالیاتمستقیم",
    "government_transfer": r"governmenttransfers?",
    "from_abroad": r"fromabroad",
    "to_abroad": r"toabroad",
    "government_saving": r"governmentsavings?|پساندازدولت",
    "labour_share": r"labou?rshare",
    "capital_share": r"capitalshare",
    "state_share": r"stateshare",
}
NAMES = tuple(_WORDS)
_SAYS_NOTHING = re.compile(r"^total(?=.{3})|(at|in)?currentprices|بهقیمت(های)?جاری")


def item_named(text: str) -> str | None:
    """Returns the item that a user's words name, or None."""
    letters = _SAYS_NOTHING.sub("", re.sub(r"[\W_]", "", fold(text)))
    return next((name for name, words in _WORDS.items() if re.fullmatch(words, letters)), None)
