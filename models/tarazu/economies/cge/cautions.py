"""Notes on experiments that solve, but are probably not what the user meant."""

import numpy as np

from tarazu.economies.cge.base import Base, grouped
from tarazu.economies.cge.cells import Flow
from tarazu.economies.cge.plan import ELASTICITIES
from tarazu.economies.experiment import Experiment, Shock
from tarazu.economies.parameters import covers
from tarazu.measures import RATE
from tarazu.sam.roles import TAXES, Role
from tarazu.solve.system import System
from tarazu.text import Text, amount, some

_AS_MARGINS = Text(
    "What commodities pay to {names} was read as a trade and transport margin.",
    "پرداخت کالاها به {names} حاشیه بازرگانی و حمل‌ونقل در نظر گرفته شد.",
)
_ALREADY_ZERO = Text(
    "{shock} changes nothing, as the value is zero in the base. If it should not be, check the accounts' roles and "
    "commodity_tax; or give the new value itself.",
    "{shock} اثری ندارد، زیرا این مقدار در پایه صفر است. اگر نباید صفر باشد، نقش حساب‌ها و commodity_tax را بررسی "
    "کنید، یا خودِ مقدار جدید را بدهید.",
)
_ANOTHER_RATE = Text(
    "{shocked} does not move what {account} collects from {payers}. That is part of {rate}.",
    "{shocked} دریافتی {account} از {payers} را تغییر نمی‌دهد. آن دریافتی جزو {rate} است.",
)
_FAR_FROM_BASE = Text(
    '{shock} is a level, and the base has {base}. For a change, write it like "+10%".',
    '{shock} یک سطح است و مقدار پایه {base} است. برای تغییر نسبی، مانند "+10%" بنویسید.',
)
_HUGE_RATE = Text(
    "{shock} is a rate of {percent}%. Rates are fractions: 0.05 is 5%.",
    "{shock} یعنی نرخ {percent} درصد. نرخ‌ها کسری‌اند: 0.05 یعنی 5 درصد.",
)
_TOO_LATE = Text(
    "The run ends before oil_shock_year, so oil_shock has no effect.",
    "اجرا پیش از oil_shock_year پایان می‌یابد؛ پس oil_shock اثری ندارد.",
)
_PRICE_WINS = Text(
    "In the years for which oil_price is given, oil_shock has no effect.",
    "در سال‌هایی که oil_price داده شده است، oil_shock اثری ندارد.",
)
_TAX_ON_OIL = Text(
    "{name} also falls on oil. The state already takes oil's gross export revenue, so the other owners of capital pay "
    "this tax. To spare them, name the other accounts.",
    "{name} نفت را هم در بر می‌گیرد. دولت کل درآمد صادرات نفت را می‌گیرد؛ پس این مالیات را دیگر صاحبان سرمایه "
    "می‌پردازند. برای پرهیز از آن، حساب‌های دیگر را نام ببرید.",
)
_EXPORT_ACCOUNTS = Text(
    "{names} are only exported, and are made in fixed proportions with other goods, so cet has no effect on them. If "
    "each is the export account of a commodity, merge the two with: tarazu sam aggregate",
    "{names} تنها صادر می‌شوند و با نسبت ثابت همراه کالاهای دیگر تولید می‌شوند؛ پس cet بر آن‌ها اثری ندارد. اگر هر یک "
    "حساب صادرات یک کالاست، آن دو را ادغام کنید.",
)
_OWN_PAYMENTS = Text(
    "What these accounts pay themselves counts in their income, and in the base of their taxes: {names}. To leave it "
    "out, empty those cells on the diagonal.",
    "پرداخت این حساب‌ها به خودشان در درآمد و پایه مالیاتشان شمرده می‌شود: {names}. برای حذف آن، درایه‌های قطر اصلی را "
    "خالی کنید.",
)
_CUT_SHORT = Text(
    "The run ends before {shock} is complete. To see all of it, raise years.",
    "اجرا پیش از کامل شدن {shock} پایان می‌یابد. برای دیدن همه آن، years را افزایش دهید.",
)
_NO_CAPITAL = Text(
    "No account that activities pay has the role capital, so investment adds nothing to later years. Check the roles.",
    "هیچ عامل تولیدی نقش سرمایه ندارد؛ پس سرمایه‌گذاری بر سال‌های بعد اثری ندارد. نقش‌ها را بررسی کنید.",
)
_SHRINKING = Text(
    "Capital shrinks from the start: the SAM's investment is {invested}, and {worn} wears out. The stock is capital "
    "income over rental_rate, so raise rental_rate or lower depreciation if that is not so in your country.",
    "سرمایه از آغاز کم می‌شود: سرمایه‌گذاری ماتریس {invested} و استهلاک {worn} است. موجودی سرمایه برابر درآمد سرمایه "
    "تقسیم بر rental_rate است؛ اگر در کشور شما چنین نیست، rental_rate را بیشتر یا depreciation را کمتر کنید.",
)


def cautions(system: System, b: Base, experiment: Experiment) -> list[Text]:
    settings, years = experiment.settings, experiment.settings.number("years")
    notes = [_ALREADY_ZERO.format(shock=shock) for shock in experiment.shocks if _is_idle(system, experiment, shock)]
    notes += _other_rates(b, experiment)
    notes += doubtful_levels(system, experiment)
    for shock in (*experiment.shocks, *experiment.holds):
        waits = 0 if shock.start is None else shock.start - settings.number("base_year")
        if waits + max(shock.phase_in, len(shock.values)) > years:
            notes.append(_CUT_SHORT.format(shock=shock))
    return notes + _about_oil(b, experiment) + (_about_capital(b, experiment) if years > 1 else [])


def sam_cautions(b: Base) -> list[Text]:
    """Those that hold for every experiment."""
    direct = [t for t in b.margin_use if t not in b.margin_accounts]
    notes = [_AS_MARGINS.format(names=some(direct))] if direct else []
    makes = grouped(b.made, 0)
    alone = {c for goods in makes.values() if len(goods) == 1 for c in goods}
    joint = [c for c in b.exports if c not in b.home_sales and c not in alone]
    if 2 * sum(b.exports[c] for c in joint) > sum(b.exports.values()):
        notes.append(_EXPORT_ACCOUNTS.format(names=some(joint)))
    own = {i: value for (i, j), value in (b.transfers | b.cells[Flow.GOVERNMENT_TRANSFER]).items() if i == j}
    if large := [f"{i} ({amount(value)})" for i, value in own.items() if value > 0.01 * b.income.get(i, b.revenue)]:
        notes.append(_OWN_PAYMENTS.format(names=some(large)))
    return notes


def _about_oil(b: Base, experiment: Experiment) -> list[Text]:
    settings, notes = experiment.settings, []
    if settings.number("oil_shock") and settings.number("oil_shock_year") > settings.number("years"):
        notes.append(_TOO_LATE)
    if settings.number("oil_shock") and any(not shock.relative for shock in experiment.shocks_to("oil_price")):
        notes.append(_PRICE_WINS)
    taxed = {"export_tax_rate": b.oil_good, "activity_tax_rate": b.oil_activity}
    for change in (*experiment.shocks, *experiment.releases):
        if taxed.get(change.name) and covers(change.index, (taxed[change.name],)):
            notes.append(_TAX_ON_OIL.format(name=change.name))
    return notes


def doubtful_levels(system: System, experiment: Experiment) -> list[Text]:
    """Levels that look like a multiplier or a percentage."""
    notes = []
    for shock in experiment.shocks:
        parameter, span = experiment.settings.parameters.get(shock.name), system.spans.get(shock.name)
        if shock.relative or parameter is None or parameter.default is not None or span is None:
            continue
        base, value = float(np.abs(system.start[span.at][shock.members(span.keys)]).max()), abs(shock.values[0])
        if parameter.unit is RATE and value > max(1, 2 * base):
            notes.append(_HUGE_RATE.format(shock=shock, percent=f"{100 * shock.values[0]:g}"))
        elif parameter.unit is not RATE and 0 < value <= 0.2 * base:
            notes.append(_FAR_FROM_BASE.format(shock=shock, base=amount(base)))
    return notes


def _rate_of(tax: Role) -> str:
    return tax.value.replace(" ", "_").replace("-", "_") + "_rate"


def _other_rates(b: Base, experiment: Experiment) -> list[Text]:
    """Who pays decides which rate a tax is: a VAT that commodities pay is a sales tax."""
    moved = {change.name for change in (*experiment.shocks, *experiment.releases)}
    notes = []
    for account in b.having(TAXES):
        if (shocked := _rate_of(b.sam.roles[account])) in moved:
            for tax in sorted(tax for tax in TAXES if _rate_of(tax) not in moved):
                if payers := some(payer for receiver, payer in b.cells[tax] if receiver == account):
                    notes.append(
                        _ANOTHER_RATE.format(shocked=shocked, account=account, payers=payers, rate=_rate_of(tax))
                    )
    return notes


def _is_idle(system: System, experiment: Experiment, shock: Shock) -> bool:
    """Whether a shock scales or abolishes what is zero, such as the tariffs of a SAM whose roles show none."""
    if shock.relative != any(shock.values) or len(experiment.shocks_to(shock.name)) > 1:
        return False
    span = system.spans.get(shock.name)
    if span is None or shock.name in ELASTICITIES:
        stated = [setting.value for setting in experiment.settings.stated(shock.name)]
        return shock.relative and experiment.settings.value(shock.name) == 0 and not any(stated)
    return not system.start[span.at][shock.members(span.keys)].any()


def _about_capital(b: Base, experiment: Experiment) -> list[Text]:
    incomes = [(a, value) for (f, a), value in b.factor_use.items() if b.sam.roles[f] is Role.CAPITAL]
    if not incomes:
        return [_NO_CAPITAL]
    depreciation, rental = (
        experiment.settings.numbers(name, [(a,) for a, _ in incomes]) for name in ("depreciation", "rental_rate")
    )
    worn, invested = float(depreciation / rental @ [value for _, value in incomes]), sum(b.investment_demand.values())
    return [_SHRINKING.format(invested=amount(invested), worn=amount(worn))] if worn > invested else []
