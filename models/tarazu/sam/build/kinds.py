"""What a row or a column of an office's table can stand for."""

from enum import StrEnum

from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import fold_word, suggest


class Side(StrEnum):
    ROW = "row"
    COLUMN = "column"


class Kind(StrEnum):
    PRODUCT = "product"
    IMPORTED_PRODUCT = "imported-product"
    INDUSTRY = "industry"
    HOUSEHOLD = "household"
    NPISH = "npish"
    GOVERNMENT = "government"
    INVESTMENT = "investment"
    STOCKS = "stocks"
    EXPORTS = "exports"
    NET_EXPORTS = "net-exports"
    IMPORTS = "imports"
    IMPORTED_INPUTS = "imported-inputs"
    COMPETING_IMPORTS = "competing-imports"
    TARIFF = "tariff"
    PRODUCT_TAX = "product-tax"
    PRODUCT_SUBSIDY = "product-subsidy"
    MARGIN = "margin"
    LABOUR = "labour"
    CAPITAL = "capital"
    PRODUCTION_TAX = "production-tax"
    PRODUCTION_SUBSIDY = "production-subsidy"
    ABROAD = "purchases-abroad"
    VISITORS = "purchases-by-visitors"
    CIF = "cif-fob"
    VALUE_ADDED = "value-added"
    TOTAL = "total"
    SKIP = "skip"


CORE = frozenset({Kind.PRODUCT, Kind.IMPORTED_PRODUCT, Kind.INDUSTRY})
LEFT_OUT = frozenset({Kind.TOTAL, Kind.SKIP})
CONSUMERS = frozenset({Kind.HOUSEHOLD, Kind.NPISH, Kind.GOVERNMENT})
TOURISM = frozenset({Kind.ABROAD, Kind.VISITORS})
FINAL_USES = CONSUMERS | TOURISM | {Kind.INVESTMENT, Kind.STOCKS, Kind.EXPORTS, Kind.NET_EXPORTS}
ON_PRODUCTS = frozenset({Kind.TARIFF, Kind.PRODUCT_TAX, Kind.PRODUCT_SUBSIDY})
ON_PRODUCTION = frozenset({Kind.PRODUCTION_TAX, Kind.PRODUCTION_SUBSIDY})
SUBSIDIES = frozenset({Kind.PRODUCT_SUBSIDY, Kind.PRODUCTION_SUBSIDY})
SUPPLY_SIDE = ON_PRODUCTS | {Kind.IMPORTS, Kind.CIF, Kind.MARGIN}
EARNINGS = frozenset({Kind.LABOUR, Kind.CAPITAL, Kind.VALUE_ADDED})
ROWS_OF_IMPORTS = frozenset({Kind.IMPORTS, Kind.IMPORTED_INPUTS, Kind.COMPETING_IMPORTS})
_KINDS_OF = {
    Side.ROW: CORE | LEFT_OUT | SUPPLY_SIDE | EARNINGS | ON_PRODUCTION | TOURISM | ROWS_OF_IMPORTS,
    Side.COLUMN: (CORE - {Kind.IMPORTED_PRODUCT}) | LEFT_OUT | SUPPLY_SIDE | FINAL_USES,
}
_SPELLINGS = {fold_word(kind): kind for kind in Kind} | {"labor": Kind.LABOUR, "households": Kind.HOUSEHOLD}


def kinds_of(side: Side) -> list[Kind]:
    return [kind for kind in Kind if kind in _KINDS_OF[side]]


def kind_named(text: str, side: Side) -> Kind:
    """Returns the kind that a user has typed for a row or a column."""
    kind = _SPELLINGS.get(fold_word(text))
    if kind is not None and kind in _KINDS_OF[side]:
        return kind
    if kind is None:
        wrong = Message("there is no kind {kind}. {suggestion}")
    elif side is Side.ROW:
        wrong = Message("a row cannot be of the kind {kind}. {suggestion}")
    else:
        wrong = Message("a column cannot be of the kind {kind}. {suggestion}")
    choices = Message("Choose from: {values}.", values=", ".join(kinds_of(side)))
    raise InputError(wrong.format(kind=text, suggestion=choices if kind else suggest(text, kinds_of(side))))
