"""What the standard model says of a scenario: why it is refused or has failed, and what a reader should know."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import ConcreteModel

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.capital import BALANCED, balanced_start
from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.households import household_purchases
from tarazu.economies.cge.calibration.matrices import by_row
from tarazu.economies.cge.given import GivenValues
from tarazu.frame.experiment import RUN_WIDE, Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import ChangeKind, Settings
from tarazu.frame.units import Series
from tarazu.sam.roles import TAXES, Role
from tarazu.support.arrays import Key, spell
from tarazu.support.messages import Message, Note, Severity, join
from tarazu.support.text import amount, some

_GROWTH_OF = {"productivity_growth": "productivity", "labour_growth": "factor_supply", "oil_growth": "oil_exports"}
_LEVEL_WINS = Message(
    "Where {level} is given as a level, or is inherited from a target, {growth} does not move it. To add to such "
    'a path, change {level} itself, like ["+0%", "+2%", "+4%"].'
)
_NO_CAPITAL = Message(
    "No account that activities pay has the role capital, so investment adds nothing to later years. Check the roles."
)
_SHRINKING = Message(
    "Capital shrinks from the start: private investment is {invested}, and {worn} wears out. The stock is "
    "capital income over rental_rate, so raise rental_rate or lower depreciation if that is not so in your "
    "country."
)
_ENDS_SMALLER = Message("The capital stock ends the run {fall:.1%} smaller than it began.")
_OFF_TREND = Message("By this year, capital per worker is {ratio:.2g} times the base year's.")
_START_BALANCED = Message('With rental_rate = "balanced", capital starts on the trend of the economy.')
_BALANCED = Note(
    "The balanced rental_rate is {rate:.4g}. At that rate, the SAM's private investment makes capital grow by "
    "{growth:.2%} a year.",
    Severity.SETTING,
)
_INVESTMENT_VANISHES = Message(
    "Saving leaves nothing to invest. With saving_closure = investment-driven, investment is held and saving rates "
    "adjust. If a deficit takes the saving, government_closure = direct-tax raises taxes instead."
)
_TAX_ON_THE_OWNER = Message(
    "factor_tax_rate is paid by the owner out of the wage, so it does not change what labour costs an employer. For "
    "a tax on hiring, such as employers' contributions, use payroll_tax_rate."
)
_ROUNDING = 1e-6
_FAR_FROM_TREND = 1.3
_AS_MARGINS = Note("What commodities pay to {names} was read as a trade and transport margin.", Severity.DETAIL)
_NEGATIVE_IMPORTS = Message(
    "Imports below zero are taken for re-exports of a fixed quantity, which tariffs and import prices do not "
    "move: {names}. If that is a slip, correct the cell."
)
_EXPORT_ACCOUNTS = Message(
    "{names} are only exported, and are made in fixed proportions with other goods, so cet has no effect on "
    "them. If each is the export account of a commodity, name it so (x-food beside food), or merge the two."
)
_ANOTHER_RATE = Message("{shocked} does not move what {account} collects from {payers}. That is part of {rate}.")
_ON_TOP_OF_USER_TAXES = Note(
    "{shocked} comes on top of what {account} collects from buyers. That is part of user_tax_rate.",
    Severity.DETAIL,
)
_NO_RENT = Message("quota_owner has no effect without import_quota or official_leakage.")
_OWN_PAYMENTS = Note(
    "What these accounts pay themselves counts in their income, and in the base of their taxes: {names}. To "
    "leave it out, empty those cells on the diagonal.",
    Severity.DETAIL,
)
_RESCALED = Note(
    "A household's income elasticities must average 1, weighted by its spending, so those given were rescaled. "
    "The values used: {used}.",
    Severity.DETAIL,
)
_ON_LOAN = Note(
    "These activities have next to no other factor, and buyers who cannot turn elsewhere, so a fixed stock would "
    "have no sensible rent: {names}. They hire it at its mean rent. To fix it all the same, set factor_closure = "
    "specific.",
    Severity.DETAIL,
)


def standard_refusals(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> Iterator[Message]:
    for shock in experiment.shocks:
        if shock.name.endswith(("tax_rate", "tariff_rate", "carbon_price")) and not calibration.government:
            yield Message(
                "{place}: this SAM has no government to collect {shock}.", place=shock.place, shock=shock.name
            )
    shares_of_gdp = [hold for hold in experiment.holds if hold.name == "government_consumption"]
    for shock in (*experiment.shocks_to("government_consumption"), *shares_of_gdp):
        if not m.government_scale.fixed and not shock.index:
            yield Message(
                "{place}: under this closure the model sets government consumption, so it cannot be shocked. "
                "Shock government_share (balanced) or government_saving_share (fixed-saving-share).",
                place=shock.place,
            )


def standard_notes(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> Iterator[Message]:
    yield from _about_growth(experiment)
    yield from _about_capital(m, calibration, experiment)
    yield from _about_trade(calibration)
    yield from _about_transfers(calibration, experiment)
    yield from _about_tax_accounts(calibration, experiment)
    yield from _about_income_elasticities(calibration, experiment.settings)
    changes = (*experiment.shocks, *experiment.releases)
    taxed = [change.index for change in changes if change.name == "factor_tax_rate"]
    if any(covers(index, (f,)) for index in taxed for f in m.labour_kinds):
        yield _TAX_ON_THE_OWNER
    if len(m.borrowing_uses) > 0:
        yield _ON_LOAN.format(names=some(f"{a} ({f})" for f, a in m.borrowing_uses))


def _about_growth(experiment: Experiment) -> Iterator[Message]:
    for growth, level in _GROWTH_OF.items():
        changes_growth = any(shock.layer > RUN_WIDE for shock in experiment.shocks_to(growth))
        if changes_growth and any(shock.kind is ChangeKind.LEVEL for shock in experiment.shocks_to(level)):
            yield _LEVEL_WINS.format(level=level, growth=growth)


def _about_capital(m: ConcreteModel, calibration: Calibration, experiment: Experiment) -> Iterator[Message]:
    if experiment.settings.number("years") == 1:
        return
    if len(m.capital_uses) == 0:
        yield _NO_CAPITAL
    elif start := balanced_start(m, calibration, experiment):
        yield _BALANCED.format(rate=start.rental_rate, growth=start.growth)


def notes_on_capital(series: dict[str, Series], settings: Settings) -> Iterator[Message]:
    """Says if the capital stock shrinks on the solved path."""
    if "closing_capital" not in series or settings.number("years") == 1:
        return
    opening, closing, new = (
        series[name].values.sum(axis=1) for name in ("opening_capital", "closing_capital", "new_capital")
    )
    # After a balanced start, the cause lies in the scenario and not in the rental rate.
    remedy = [] if _is_balanced(settings) else [_START_BALANCED]
    if remedy and closing[0] < (1 - _ROUNDING) * opening[0]:
        worn = opening[0] + new[0] - closing[0]
        yield join([_SHRINKING.format(invested=amount(float(new[0])), worn=amount(float(worn))), *remedy])
    elif opening[-1] < (1 - _ROUNDING) * opening[0]:
        yield join([_ENDS_SMALLER.format(fall=float(1 - opening[-1] / opening[0])), *remedy])


def advice_on_failure(m: ConcreteModel, solved: GivenValues, t: int, reason: str) -> Iterator[Message]:
    """Names the closure or the setting that would let a scenario solve, if the way in which it failed shows one."""
    settings = solved.experiment.settings
    collapsing = "".join(line for line in reason.splitlines() if "Falling to zero" in line)
    if "investment" in collapsing and not m.real_investment.fixed:
        yield _INVESTMENT_VANISHES
    if t > 0 and len(m.capital_uses) > 0 and not _is_balanced(settings):
        capital = solved["opening_capital"].sum(axis=1)
        per_worker = float(capital[t] / capital[0] / solved.labour_index[t, 0])
        if not 1 / _FAR_FROM_TREND < per_worker < _FAR_FROM_TREND:
            yield join([_OFF_TREND.format(ratio=per_worker), _START_BALANCED])


def _is_balanced(settings: Settings) -> bool:
    return any(setting.value == BALANCED for setting in settings.stated("rental_rate"))


def _about_trade(calibration: Calibration) -> Iterator[Message]:
    if paid_directly := [t for t in calibration.margin_use if t not in calibration.margin_accounts]:
        yield _AS_MARGINS.format(names=some(paid_directly))
    if calibration.negative_imports:
        cells = (f"{c} ({amount(-value)})" for c, value in calibration.negative_imports.items())
        yield _NEGATIVE_IMPORTS.format(names=some(cells))
    made_alone = {c for goods in by_row(calibration.made).values() if len(goods) == 1 for c in goods}
    joint_exports = [c for c in calibration.exports if c not in calibration.home_sales and c not in made_alone]
    if 2 * sum(calibration.exports[c] for c in joint_exports) > sum(calibration.exports.values()):
        yield _EXPORT_ACCOUNTS.format(names=some(joint_exports))


def _about_transfers(calibration: Calibration, experiment: Experiment) -> Iterator[Message]:
    large_own_payments = [
        f"{receiver} ({amount(value)})"
        for (receiver, payer), value in (calibration.transfers | calibration.cells[Flow.GOVERNMENT_TRANSFER]).items()
        if receiver == payer and value > 0.01 * calibration.income.get(receiver, calibration.revenue)
    ]
    if large_own_payments:
        yield _OWN_PAYMENTS.format(names=some(large_own_payments))
    used = experiment.names | experiment.mentioned
    if "quota_owner" in used and used.isdisjoint(("import_quota", "official_leakage")):
        yield _NO_RENT


def _about_tax_accounts(calibration: Calibration, experiment: Experiment) -> Iterator[Message]:
    """Who pays decides which rate a tax is: a VAT that commodities pay is a sales tax."""

    def rate_of(tax: Role) -> str:
        return tax.value.replace(" ", "_").replace("-", "_") + "_rate"

    moved = {change.name for change in (*experiment.shocks, *experiment.releases)}
    for account in calibration.having(TAXES):
        shocked = rate_of(calibration.sam.roles[account])
        if shocked not in moved:
            continue
        if shocked == "sales_tax_rate" and any(account in cell for cell in calibration.cells[Flow.PURCHASE_TAX]):
            yield _ON_TOP_OF_USER_TAXES.format(shocked=shocked, account=account)
        for tax in sorted(tax for tax in TAXES if rate_of(tax) not in moved):
            if payers := some(payer for receiver, payer in calibration.cells[tax] if receiver == account):
                yield _ANOTHER_RATE.format(shocked=shocked, account=account, payers=payers, rate=rate_of(tax))


def _about_income_elasticities(calibration: Calibration, settings: Settings) -> Iterator[Message]:
    if not settings.stated("income_elasticity"):
        return
    keys: list[Key] = list(calibration.consumption)
    stated = settings.numbers("income_elasticity", keys)
    used = household_purchases(calibration, settings).income_elasticity[: len(keys)]
    # Those that the user gave come before those that were left at 1.
    moved = sorted(np.flatnonzero(np.abs(used - stated) > 0.005), key=lambda at: stated[at] == 1)
    if moved:
        values = (f"{spell('income_elasticity', keys[at])} = {used[at]:.2f} ({stated[at]:g})" for at in moved)
        yield _RESCALED.format(used=some(values))
