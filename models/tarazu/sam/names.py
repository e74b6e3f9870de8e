"""What names suggest: an account's role, a total, or that a row and a column are one account spelt in two ways.

The words are English, Persian, French and Spanish.
"""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import lru_cache

from tarazu.sam.roles import FACTORS, TAXES, Role
from tarazu.support.messages import Message
from tarazu.support.text import fold

# These patterns are matched against lower-case words with a space on either side.
_ROLE_WORDS = {
    Role.REGIONAL_HOUSEHOLD: r" reg(ional)? ?(house?(hold)?|hhs?|hhld|hhsld|h) |خانوار منطقه",
    Role.DEPRECIATION: r"depreciat|consumption of fixed|capital consumption|amortis"
    r"| (depr?y?|deprec|kdep|vdep|cfc) |استهلاک",
    Role.SUBSIDY: r"subsid|subvention| (subs?|sbs) |یارانه",
    Role.TRANSFER: r"transfer|property income|social (contribution|benefit)|dividend|remittance| (trf|trnsf|soc [bc]) "
    r"|^ (d x?|interest) $|انتقال",
    Role.TARIFF: r"tariff|import (tax|dut)|tax\w* (on )?imports?|customs|arancel|douane|تعرفه|گمرک|مالیات.*واردات"
    r"|trade tax|tax\w* on (international|foreign|external) trade|مالیات.*(تجارت|بازرگانی) خارجی| z[oö]lle? "
    r"| (tar|trf|mtax|tm|imp ?ta?x|mtx|tmm\w*|ttax|mtar|tariffs?) ",
    Role.EXPORT_TAX: r"export (tax|dut|subs)|tax\w* (on )?exports?| (etax|exp ?ta?x|xtax|etx|tee\w*|te|tx) "
    r"|مالیات.*صادرات",
    Role.VALUE_ADDED_TAX: r" (vat|vattax|vatax|vtax|tva|iva) |value added tax|مالیات.*ارزش ?افزوده",
    Role.DIRECT_TAX: r"(?<!in)direct tax|income tax|tax\w* direct| (dta?x|yta?x|dir ?ta?x|inc ?ta?x|td) "
    r"| imp(uestos?)? direc|مالیات\S* (مستقیم|بر درآمد)",
    Role.FACTOR_TAX: r"factor tax|tax\w* factor| (ftax|facttax|factax) |مالیات.*عوامل",
    Role.SALES_TAX: r"sales|excise|(commodity|product) tax| (sta?x|saltax|comtax|ctax|ptx|ti|gst) "
    r"|مالیات.*(فروش|کالا|محصول)",
    Role.ACTIVITY_TAX: r"tax(?!i)|subsid|impuesto|impôt|steuer| (idt|ind ?tx|prd ?tx|atx|itx) |مالیات|یارانه"
    r"| imp ?indirec",
    Role.DOMESTIC_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(d|dom|domestic) "
    r"|domestic.*(margin|transaction)|حاشیه.*داخل",
    Role.IMPORT_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(m|imp|imports?) "
    r"|import.*(margin|transaction)|حاشیه.*واردات",
    Role.EXPORT_MARGIN: r" (trnsc|trcs?|trc|margins?|mrg) ?(e|x|exp|exports?) "
    r"|export.*(margin|transaction)|حاشیه.*صادرات",
    Role.MARGIN: r"margin|transaction cost| (trc|trnsc|mrg|marg|ttm|trdmg|trdmrg|otp marg) |حاشیه",
    Role.LABOUR: r"labou?r|wage|skill|employees|worker|travail|trabajo| (f?lab\w{0,4}|l|sk|usk|un ?skil) "
    r"|human capital| کار |سرمایه انسانی|دستمزد|جبران خدمات",
    Role.LAND: r" (f?land|f?lnd|water|terre|tierra|land ?r|f?nat ?(l ?)?re?s) |natural resource|resource rent|زمین",
    Role.CAPITAL: r"(?<!human )capital|surplus|mixed income| (f?cap\w{0,3}|k|fac|factors?|gos|fliv\w*) "
    r"|سرمایه(?! انسانی)|مازاد|درآمد مختلط|عوامل",
    Role.HOUSEHOLD: r"household|hogar|m[eé]nage|quintile|decile| (hh\w*|hoh|hou|h ?(rur|urb)\w*|npish) |خانوار|دهک",
    Role.FIRM: r"ent[e]?r?e?prise|empresa|corporat|compan| (firms?|ent|entr|corp) |بنگاه|شرکت",
    Role.GOVERNMENT: r"government|gouvernement|gobierno| (gov|govt|gvt|gob|state|[eé]tat) |دولت",
    Role.STOCKS: r"inventor| (stocks?|dstk|vstk|dstock|stk) |موجودی",
    Role.INVESTMENT: r"invest|saving|accumul|capital (account|formation)|ahorro|inversi[oó]n|[eé]pargne"
    r"| (s i|i s|si|inv|sav|gin|kap|capacct|cap acct|gfcf) |انباشت|پس ?انداز|سرمایه ?گذاری|(تشکیل|حساب) سرمایه",
    Role.WORLD: r"world|foreign|abroad|monde|mundo| (row|ext|rdm|external) |خارج|جهان",
    Role.ACTIVITY: r"activit|actividad|production|industries|^ (a|act|j) |فعالیت",
    Role.COMMODITY: r"commodit| products? |producto|produit|^ (c|com|i|m|x) |کالا|محصول",
}
_ROLE_PATTERNS = {role: re.compile(words) for role, words in _ROLE_WORDS.items()}

_NOT_LABOUR = re.compile(r" (non ?(labou?r|wage)|غیر ?(از )?(کار|دستمزد)ی?) (income |درآمد )?")
_DENIED = re.compile(r" (except\w*|excl|excluding|other than|without|net of|sauf|hors|بجز|به جز|غیر از) .*| non \w+")
_CONJUNCTION = re.compile(r" (?:and|et|و)(?= )")

_TOTAL = re.compile(
    r" (sub ?)?(total(s|e|es)?|totaux|tot|sums?|summe|gesamt|جمع|مجموع|σ|∑) |^ (کل|receipts|payments) $"
)
_ABOUT_TOTALS = set("grand sub row rows col column columns of all the general کل سطر ستون".split())
_CHECK = re.compile(
    r" (targets?|diff\w*|check\w*|gaps?|errors?|(im)?balanced?|residual|control|اختلاف|تفاوت|شکاف|کنترل|تراز) "
)


@lru_cache(maxsize=16384)
def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " " + " ".join(fold(word) for word in re.findall(r"[^\W\d_]+|∑", spaced)) + " "


def _without_negations(words: str) -> str:
    """Drops what a name denies: "taxes except tariffs" are no tariffs, and "non-labour income" is no labour."""
    return _DENIED.sub("", _NOT_LABOUR.sub(" capital ", words)) + " "


def _matching(*spellings: str) -> list[Role]:
    return [role for role, pattern in _ROLE_PATTERNS.items() if any(map(pattern.search, spellings))]


def suggested_roles(name: str) -> list[Role]:
    """Returns the roles that a name suggests: the more specific first, or the first named if it joins several."""
    joined = joined_roles(name)
    roles = _matching(*{_without_negations(_words(name)), _without_negations(_words(name.lower()))})
    return joined + [role for role in roles if role not in joined]


def joined_roles(name: str) -> list[Role]:
    """Returns the factors or the taxes in a name such as "Capital and land", or none if it has only one."""
    parts = _CONJUNCTION.split(_without_negations(_words(name.replace("&", " and "))))
    firsts = [role for part in parts if len(parts) > 1 for role in _matching(part + " ")[:1]]
    for family in (FACTORS, TAXES - {Role.ACTIVITY_TAX}):
        if len(named := [role for role in dict.fromkeys(firsts) if role in family]) > 1:
            return named
    return []


def without_role_prefix(name: str) -> str:
    """Returns the stem that an activity's name shares with its commodity's, such as farm for a-farm."""
    return re.sub(r"^(?:act(?:ivity)?[-_. ]|com(?:modity)?[-_. ]|[ac][-_. ]?)", "", name, flags=re.IGNORECASE)


def is_total(name: str) -> bool:
    return bool(_TOTAL.search(_words(name)))


def is_check(name: str) -> bool:
    return bool(_CHECK.search(_words(name)))


def is_plain_total(name: str) -> bool:
    """Whether a name can only be a total's, like "Total" or "OTH.TOT". "Total Petroleum" may be an account."""
    words = _words(name.rpartition(".")[2] or name).split()
    return is_total(name) and all(word in _ABOUT_TOTALS or is_total(word) for word in words)


PAIRED = Message(
    "The row {row} and the column {column} were taken for one account. If they are not, spell each alike on both sides."
)
_MOST_TRIED = 400
_ONE_OF_ITS_ROLE = {Role.INVESTMENT, Role.STOCKS, Role.WORLD, Role.GOVERNMENT, Role.HOUSEHOLD, Role.FIRM, Role.LABOUR}


def _similarity(row: str, column: str) -> float:
    """Scores, from 0 to 1, how likely two names are to be spellings of one account's."""
    row_name, column_name = (re.sub(r"[\W_]", "", fold(name)) for name in (row, column))
    if [int(number) for number in re.findall(r"[0-9]+", row_name)] != [
        int(number) for number in re.findall(r"[0-9]+", column_name)
    ]:
        return 0.0
    # An activity is not its commodity.
    if row_name[1:] == column_name[1:] and row_name[:1] != column_name[:1]:
        return 0.0
    roles = suggested_roles(row)[:1]
    is_same_role = roles == suggested_roles(column)[:1] and bool(_ONE_OF_ITS_ROLE.intersection(roles))
    is_short_form = min(len(row_name), len(column_name)) >= 3 and (
        row_name.startswith(column_name) or column_name.startswith(row_name)
    )
    return max(SequenceMatcher(None, row_name, column_name).ratio(), 0.8 * (is_same_role or is_short_form))


def find_partners(rows: Mapping[int, str], columns: Mapping[int, str]) -> dict[int, int]:
    """Pairs rows with columns that are spelt a little differently, where each is the other's single best match."""
    if len(rows) > _MOST_TRIED or len(columns) > _MOST_TRIED:
        return {}
    scores = {
        (row, column): score
        for row, row_name in rows.items()
        for column, column_name in columns.items()
        if (score := _similarity(row_name, column_name)) >= 0.8
    }

    def is_best(row: int, column: int) -> bool:
        rivals = (
            score
            for (other_row, other_column), score in scores.items()
            if (other_row == row) != (other_column == column)
        )
        return all(rival < scores[row, column] for rival in rivals)

    return {row: column for row, column in scores if is_best(row, column)}
