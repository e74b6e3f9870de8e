"""What a heading outside the block of products and industries stands for."""

import re
from collections.abc import Mapping
from enum import StrEnum

from tarazu.sam.build.block import Heading
from tarazu.support.errors import InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import fold, fold_word, suggest


class Kind(StrEnum):
    HOUSEHOLD = "household"
    NPISH = "npish"
    GOVERNMENT = "government"
    INVESTMENT = "investment"
    STOCKS = "stocks"
    EXPORTS = "exports"
    IMPORTS = "imports"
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


FINAL_USES = (Kind.HOUSEHOLD, Kind.NPISH, Kind.GOVERNMENT, Kind.INVESTMENT, Kind.STOCKS, Kind.EXPORTS)
INCOMES = (Kind.LABOUR, Kind.CAPITAL, Kind.PRODUCTION_TAX, Kind.PRODUCTION_SUBSIDY)
_TAX, _SUBSIDY = r"tax|imp[oô]t|impuesto|مالیات", r"subsid|subven|یارانه"
_ON_PRODUCTS = r"products? |produits|productos|commodit| vat |محصول|کالا"
# Patterns meet lower-case words with a space on either side. The first that fits counts.
_EITHER = {
    Kind.CIF: r"c ?i ?f f ?o ?b|سیف ?فوب",
    Kind.VISITORS: r"non ?residents| cons nonres | op nres ",
    Kind.ABROAD: r"abroad by residents|residents.*abroad|purchases by residents|purchases abroad| cons abr | op res ",
    Kind.TARIFF: r"tariff|(import|customs) (dut|tax)|(tax\w*|duties) on imports? $|تعرفه|حقوق ورودی|مالیات بر واردات",
    Kind.PRODUCT_TAX: rf"({_TAX}).*({_ON_PRODUCTS})|({_ON_PRODUCTS}).*({_TAX})| d ?21(x31)? | txs | vat ",
    Kind.PRODUCT_SUBSIDY: rf"({_SUBSIDY}).*({_ON_PRODUCTS})| d ?31 ",
    Kind.MARGIN: r"margins? |marges|m[aá]rgenes|حاشیه| ottm ",
    Kind.IMPORTS: r" import|واردات| (p ?7|imp|impo) ",
}
_COLUMNS = _EITHER | {
    Kind.PRODUCT_TAX: rf"{_TAX}| d ?21(x31)? | vat ",
    Kind.PRODUCT_SUBSIDY: rf"{_SUBSIDY}| d ?31 ",
    Kind.NPISH: r"npish|isbl|isfl|non ?profit|غیر ?انتفاعی| s ?15 ",
    Kind.HOUSEHOLD: r"household|private cons|personal cons|urban|rural|decile|quintile|m[eé]nages|hogares"
    r"|خانوار|شهری|روستایی|دهک|مصرف خصوصی| (hfce|pfce|hh\w*|s ?14) ",
    Kind.GOVERNMENT: r"government|public cons|collective|administrations|gobierno|دولت| (ggfc|gfce|govt?|s ?13) ",
    Kind.STOCKS: r"inventor|stock|existencias|valuables|residual|discrepan|موجودی|انبار|اشتباه| (invnt|cis|p ?5[23m]) ",
    Kind.INVESTMENT: r"capital|investment|سرمایه| (gfcf|fbcf|fbkf|gcf|p ?51?g?) ",
    Kind.EXPORTS: r"export|صادرات| (expo?|p ?6) ",
}
_ROWS = _EITHER | {
    Kind.PRODUCTION_TAX: rf"{_TAX}| d ?29(x39)? ",
    Kind.PRODUCTION_SUBSIDY: rf"{_SUBSIDY}| d ?39 ",
    Kind.LABOUR: r"compensation|wages|salar|labou?r|r[eé]mun[eé]ra|social contrib|جبران خدمات|مزد| (d ?1[12]?|labr) ",
    Kind.CAPITAL: r"surplus|mixed income|capital|depreciat|profit|exc[eé]dent|mixte|mixto|مازاد|درآمد مختلط|استهلاک"
    r"|مصرف سرمایه| (gos|gops|cfc|b ?2\w*|b ?3\w*|k ?1|p ?51c) ",
    Kind.VALUE_ADDED: r"value added|valeur ajout|valor (agregado|a[nñ]adido)|ارزش ?افزوده| (gva|valu|b ?1g?) ",
}
_TOTAL = re.compile(r" (sub ?)?totals? | sum |^ (gross )?output |جمع|مجموع|^ ستانده| کل ")
_HEADCOUNT = re.compile(r"employment|persons|hours|jobs|number of|شاغل|تعداد|stock of|capital stock")


def _words(heading: Heading) -> str:
    plain = heading.text.lower().replace("ي", "ی").replace("ك", "ک")
    return " " + " ".join(re.findall(r"[^\W_]+", plain)) + " "


def is_total(heading: Heading) -> bool:
    return bool(_TOTAL.search(_words(heading)))


class Kinds:
    """The kinds of one side of a table: as stated, or else as their headings say."""

    def __init__(self, side: str, stated: Mapping[str, str], problems: InputErrors) -> None:
        self.side, self._patterns = side, _ROWS if side == "row" else _COLUMNS
        known = {fold_word(kind): kind for kind in Kind} | {"labor": Kind.LABOUR, "households": Kind.HOUSEHOLD}
        self._stated = {name: known[fold_word(kind)] for name, kind in stated.items() if fold_word(kind) in known}
        for name in stated.keys() - self._stated.keys():
            problems.add(
                Message(
                    "--{option} {name}: there is no kind {kind}. {suggestion}",
                    option=side,
                    name=name,
                    kind=stated[name],
                    suggestion=suggest(stated[name], Kind),
                )
            )

    def stated(self, heading: Heading) -> Kind | None:
        return next((kind for name, kind in self._stated.items() if fold(name) in heading.spellings), None)

    def of(self, heading: Heading) -> Kind | None:
        words = _words(heading)
        if (stated := self.stated(heading)) or (self.side == "row" and _HEADCOUNT.search(words)):
            return stated or Kind.SKIP
        # A merged heading above several columns says less than the one beneath it.
        for text in (_words(Heading(heading.parts[-1:], "")) if self.side == "column" else words, words):
            if kind := next((kind for kind, pattern in self._patterns.items() if re.search(pattern, text)), None):
                return kind
        return Kind.TOTAL if is_total(heading) else None

    def require_found(self, headings: list[Heading], problems: InputErrors) -> None:
        for name in self._stated:
            if not any(fold(name) in heading.spellings for heading in headings):
                advice = suggest(name, (heading.name for heading in headings))
                if self.side == "row":
                    missing = Message("--row {name}: the table has no such row. {advice}")
                else:
                    missing = Message("--column {name}: the table has no such column. {advice}")
                problems.add(missing.format(name=name, advice=advice))
