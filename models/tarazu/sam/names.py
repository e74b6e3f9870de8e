"""What the name of an account, or of a total, suggests. English, Persian, French and Spanish words."""

import re
from functools import lru_cache

from tarazu.sam.roles import Role
from tarazu.text import fold

# Patterns meet lower-case words with a space on either side.
_ROLE_WORDS = {
    Role.TARIFF: r"tariff|import (tax|dut)|tax\w* (on )?imports?|customs|arancel|douane|تعرفه|گمرک|مالیات.*واردات"
    r"| (tar|trf|mtax|tm|imptax|ttax|mtar|tariffs?) ",
    Role.EXPORT_TAX: r"export (tax|dut|subs)|tax\w* (on )?exports?| (etax|exptax|xtax|te|tx) |مالیات.*صادرات",
    Role.VALUE_ADDED_TAX: r" (vat|vattax|vatax|vtax|tva|iva) |value added tax|مالیات.*ارزش ?افزوده",
    Role.DIRECT_TAX: r"(?<!in)direct tax|income tax|tax\w* direct| (dtax|ytax|dirtax|td) |مالیات\S* (مستقیم|بر درآمد)",
    Role.FACTOR_TAX: r"factor tax|tax\w* factor| (ftax|facttax|factax) |مالیات.*عوامل",
    Role.SALES_TAX: r"sales|excise|(commodity|product) tax| (stax|saltax|comtax|ctax|ti) |مالیات.*(فروش|کالا|محصول)",
    Role.ACTIVITY_TAX: r"tax(?!i)|subsid|impuesto|impôt| idt |مالیات|یارانه",
    Role.DOMESTIC_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(d|dom|domestic) "
    r"|domestic.*(margin|transaction)|حاشیه.*داخل",
    Role.IMPORT_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(m|imp|imports?) "
    r"|import.*(margin|transaction)|حاشیه.*واردات",
    Role.EXPORT_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(e|x|exp|exports?) "
    r"|export.*(margin|transaction)|حاشیه.*صادرات",
    Role.MARGIN: r"margin|transaction cost| (trc|trnsc|mrg|marg|ttm) |حاشیه",
    Role.LABOUR: r"labou?r|wage|skill|employees|worker|travail|trabajo| (f?lab\w{0,4}|l|sk|usk) "
    r"| کار |دستمزد|جبران خدمات",
    Role.LAND: r" (f?land|f?lnd|water|terre|tierra|f?natres) |natural resource|زمین",
    Role.CAPITAL: r"capital|surplus|mixed income| (f?cap\w{0,3}|k|fac|factors?|gos|fliv\w*) "
    r"|سرمایه|مازاد|درآمد مختلط|عوامل",
    Role.HOUSEHOLD: r"household|hogar|m[eé]nage|quintile|decile| (hh\w*|hoh|hou|h ?(rur|urb)\w*|npish) |خانوار|دهک",
    Role.FIRM: r"ent[e]?r?e?prise|empresa|corporat|compan| (firms?|ent|entr|corp) |بنگاه|شرکت",
    Role.GOVERNMENT: r"government|gouvernement|gobierno| (gov|govt|gvt|gob|state|[eé]tat) |دولت",
    Role.STOCKS: r"inventor| (stocks?|dstk|vstk|dstock|stk) |موجودی",
    Role.INVESTMENT: r"invest|saving|accumul|capital (account|formation)|ahorro|[eé]pargne"
    r"| (s i|i s|si|inv|sav|gin|kap|capacct|cap acct|gfcf) |انباشت|پس ?انداز|سرمایه ?گذاری|(تشکیل|حساب) سرمایه",
    Role.WORLD: r"world|foreign|abroad|monde|mundo| (row|ext|rdm|external) |خارج|جهان",
    Role.ACTIVITY: r"activit|actividad|production|industries|^ (a|act|j) |فعالیت",
    Role.COMMODITY: r"commodit| products? |producto|produit|^ (c|com|i|m|x) |کالا|محصول",
}
_ROLE_PATTERNS = {role: re.compile(words) for role, words in _ROLE_WORDS.items()}

_TOTAL = re.compile(
    r" (sub ?)?(total(s|e|es)?|totaux|tot|sums?|summe|gesamt|جمع|مجموع|σ|∑) |^ (کل|receipts|payments) $"
)
_CHECK = re.compile(r" (diff\w*|check\w*|gaps?|errors?|(im)?balanced?|residual|control|اختلاف|تفاوت|شکاف|کنترل|تراز) ")


@lru_cache(maxsize=16384)
def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " " + " ".join(fold(word) for word in re.findall(r"[^\W\d_]+|∑", spaced)) + " "


def suggested_roles(name: str) -> list[Role]:
    """The roles that a name points to, the more specific first."""
    spellings = {_words(name), _words(name.lower())}
    return [role for role, pattern in _ROLE_PATTERNS.items() if any(map(pattern.search, spellings))]


def is_total(name: str) -> bool:
    return bool(_TOTAL.search(_words(name)))


def is_check(name: str) -> bool:
    return bool(_CHECK.search(_words(name)))
