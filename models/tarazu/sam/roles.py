"""What an account is in the economy."""

from enum import StrEnum

from tarazu.support.errors import InputError
from tarazu.support.messages import Message, join
from tarazu.support.text import fold_word, suggest


class Role(StrEnum):
    """What an account is in the economy. A role equals its English name: `sam.roles["gov"] == "government"`."""

    ACTIVITY = "activity"
    COMMODITY = "commodity"
    SECTOR = "sector"
    MARGIN = "margin"
    DOMESTIC_MARGIN = "domestic margin"
    IMPORT_MARGIN = "import margin"
    EXPORT_MARGIN = "export margin"
    LABOUR = "labour"
    CAPITAL = "capital"
    LAND = "land"
    HOUSEHOLD = "household"
    FIRM = "firm"
    GOVERNMENT = "government"
    ACTIVITY_TAX = "activity tax"
    VALUE_ADDED_TAX = "value-added tax"
    SALES_TAX = "sales tax"
    TARIFF = "tariff"
    EXPORT_TAX = "export tax"
    FACTOR_TAX = "factor tax"
    DIRECT_TAX = "direct tax"
    INVESTMENT = "investment"
    STOCKS = "stocks"
    WORLD = "world"
    # These accounts only pass payments on. A run makes those payments directly, and solves without them.
    SUBSIDY = "subsidy"
    REGIONAL_HOUSEHOLD = "regional household"
    DEPRECIATION = "depreciation"
    TRANSFER = "transfer"
    STAGE = "stage"

    @property
    def label(self) -> Message:
        """The role's name for a reader, which can be translated."""
        return _LABELS[self]


_LABELS = {
    Role(label): label
    for label in (
        Message("activity"),
        Message("commodity"),
        Message("sector"),
        Message("margin"),
        Message("domestic margin"),
        Message("import margin"),
        Message("export margin"),
        Message("labour"),
        Message("capital"),
        Message("land"),
        Message("household"),
        Message("firm"),
        Message("government"),
        Message("activity tax"),
        Message("value-added tax"),
        Message("sales tax"),
        Message("tariff"),
        Message("export tax"),
        Message("factor tax"),
        Message("direct tax"),
        Message("investment"),
        Message("stocks"),
        Message("world"),
        Message("subsidy"),
        Message("regional household"),
        Message("depreciation"),
        Message("transfer"),
        Message("stage"),
    )
}

# Users' files hold these spellings, so they are recognised whatever the catalogue calls the roles.
_PERSIAN_NAMES = (
    "رشته فعالیت|کالا|بخش|حاشیه|حاشیه داخلی|حاشیه واردات|حاشیه صادرات|نیروی کار|سرمایه|زمین|خانوار|بنگاه|دولت|"
    "مالیات بر تولید|مالیات بر ارزش افزوده|مالیات بر فروش|تعرفه|مالیات بر صادرات|مالیات بر عوامل|"
    "مالیات مستقیم|سرمایه‌گذاری|تغییر موجودی|دنیای خارج|یارانه|خانوار منطقه‌ای|استهلاک|پرداخت انتقالی|مرحله"
)
_PERSIAN_SPELLING = dict(zip(Role, _PERSIAN_NAMES.split("|"), strict=True))

PRODUCERS = frozenset({Role.ACTIVITY, Role.SECTOR})
GOODS = frozenset({Role.COMMODITY, Role.SECTOR})
MARGINS = frozenset({Role.MARGIN, Role.DOMESTIC_MARGIN, Role.IMPORT_MARGIN, Role.EXPORT_MARGIN})
FACTORS = frozenset({Role.LABOUR, Role.CAPITAL, Role.LAND})
PRIVATE = frozenset({Role.HOUSEHOLD, Role.FIRM})
CONDUITS = frozenset({Role.SUBSIDY, Role.REGIONAL_HOUSEHOLD, Role.DEPRECIATION, Role.TRANSFER, Role.STAGE})
TAXES = frozenset(role for role in Role if role.endswith("tax") or role is Role.TARIFF)

_SPELLINGS = (
    {fold_word(name): role for role in Role for name in (role.value, role.value + "s", _PERSIAN_SPELLING[role])}
    | {"labor": Role.LABOUR, "enterprise": Role.FIRM, "vat": Role.VALUE_ADDED_TAX, "فعالیت": Role.ACTIVITY}
    | {f"margin{kind}": Role(f"{kind} margin") for kind in ("domestic", "import", "export")}
    | {"activities": Role.ACTIVITY, "commodities": Role.COMMODITY, "restofworld": Role.WORLD}
    | {"subsidies": Role.SUBSIDY}
    | dict.fromkeys(("inventory", "inventories", "stock"), Role.STOCKS)
    | dict.fromkeys(("saving", "savings", "savingsinvestment"), Role.INVESTMENT)
)
_FAMILIES = {"factor": FACTORS, "factors": FACTORS, "tax": TAXES, "taxes": TAXES, "institution": PRIVATE}


def parse_role(word: str) -> Role:
    """Returns the role that a user's word names, in English or Persian."""
    if family := _FAMILIES.get(fold_word(word)):
        raise InputError(
            Message(
                "'{word}' is a group of roles. Choose from: {roles}.",
                word=word,
                roles=join((role for role in Role if role in family), ", "),
            )
        )
    if (role := _SPELLINGS.get(fold_word(word))) is None:
        raise InputError(Message("'{word}' is not a role. {suggestion}", word=word, suggestion=suggest(word, Role)))
    return role


def roles_named(word: str) -> frozenset[Role]:
    """Returns the role that a word names, or a family of roles such as the factors, or else an empty set."""
    role = _SPELLINGS.get(fold_word(word))
    return _FAMILIES.get(fold_word(word), frozenset() if role is None else frozenset({role}))


def is_purchase_tax(tax: Role, payer: Role, has_direct_tax: bool) -> bool:
    """Whether a final buyer's payment to a tax account falls on what it buys, and not on its income."""
    if payer is Role.HOUSEHOLD:
        on_goods = tax in (Role.SALES_TAX, Role.TARIFF, Role.ACTIVITY_TAX)
        return tax is Role.VALUE_ADDED_TAX or (on_goods and has_direct_tax)
    return tax in TAXES and payer in (Role.GOVERNMENT, Role.INVESTMENT)
