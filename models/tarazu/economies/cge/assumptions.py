"""The assumptions that most often decide a CGE's answer, and the results on which the answer rests."""

from collections.abc import Iterable, Iterator, Sequence

from tarazu.frame.assumptions import Assumption, Better, Claim, OtherClosure, OtherValues, Question, Swaps, When
from tarazu.frame.experiment import Release, Shock
from tarazu.frame.indices import covers
from tarazu.frame.parameters import ChangeKind, Setting, Settings
from tarazu.support.arrays import Key
from tarazu.support.messages import Message

_TRADE = ("armington", "cet", "export_demand_elasticity")
_PRODUCTION = ("top_elasticity", "factor_elasticity", "energy_elasticity", "fuel_elasticity")

# A closure holds one variable of the first list and two of the second. Its other settings leave these alone.
_SAVING_CHOICES = ("saving_shift", "real_investment", "investment_share")
_BUDGET_CHOICES = (
    "government_scale",
    "direct_tax_shift",
    "government_share",
    "government_saving",
    "government_saving_share",
)
_INVESTMENT = (*_SAVING_CHOICES, "investment_value", "private_investment", "total_saving", "saving_closure")
_BUDGET_BALANCE = (
    "government_saving",
    "government_saving_share",
    "government_deficit",
    "deficit_to_gdp",
    "closing_public_debt",
    "closing_debt_to_gdp",
    "public_debt_to_gdp",
)
_PURCHASES = ("government_consumption", "government_purchases", "real_government_purchases", "government_scale")
_LABOUR_MARKET = (
    "labour_growth",
    "wage",
    "real_wage_floor",
    "real_wage_growth",
    "unemployment",
    "unemployment_rate",
    "employment",
    "total_jobs",
    "jobs_by_factor",
)
_BY_FACTOR = ("factor_closure", "factor_supply", "factor_price", "real_factor_price")


def _investment_and_saving_held(question: Question) -> Swaps:
    """Saving rates then pay for investment, and direct taxes balance the budget."""
    model = question.system.model
    wanted = ["real_investment"] if len(model.capital_goods) > 0 else []
    choices = list(_SAVING_CHOICES) if wanted else []
    changes: tuple[Setting | Shock, ...] = ()
    if model.government_account and (question.settings.word("numeraire") == "cpi" or model.government_saving.fixed):
        wanted += ["government_saving", "government_scale"]
        choices += _BUDGET_CHOICES
    elif model.government_account:
        wanted.append("government_scale")
        choices.append("government_share")
        changes = _real_saving_held(question)
    clashes = [
        *_named(
            question, (*_INVESTMENT, *_BUDGET_CHOICES, *_BUDGET_BALANCE, "government_revenue", "government_closure")
        ),
        *_named_for_all(question, ("saving_rate", "direct_tax_rate")),
    ]
    return _holding(question, wanted, choices, clashes)._replace(changes=changes)


def _balanced(question: Question) -> Swaps:
    """Investment and government purchases keep their shares of absorption."""
    model = question.system.model
    wanted = ["investment_share"] if len(model.capital_goods) > 0 else []
    choices = list(_SAVING_CHOICES) if wanted else []
    clashes = [*_named(question, _INVESTMENT), *_named_for_all(question, ("saving_rate",))]
    if wanted and question.comparison["government_share"].values.all():
        wanted.append("government_share")
        choices += ["government_share", "government_scale"]
        clashes += _named(question, (*_PURCHASES, "government_share"))
        if question.settings.word("government_closure") == "fixed-saving-share":
            clashes.append("government_closure")
    return _holding(question, wanted, choices, clashes)


def _labour_unemployed(question: Question) -> Swaps:
    """The real wage of each kind of labour is given, and its supply adjusts."""
    model = question.system.model
    employed = [(f,) for f in model.labour_kinds if f not in model.surplus_factors]
    if not employed:
        return Swaps()
    clashes = list(_named(question, _LABOUR_MARKET))
    for part in question.policy:
        if part.name in _BY_FACTOR and any(covers(part.index, labour) for labour in employed):
            clashes.append(part.name)
    if any(f in model.specific_factors for (f,) in employed):
        clashes.append("factor_closure")
    holds = tuple(_as_in_comparison("real_factor_price", labour) for labour in employed)
    return Swaps(holds, tuple(Release("factor_supply", labour, paired=True) for labour in employed), tuple(clashes))


def _holding(question: Question, wanted: Sequence[str], choices: Sequence[str], clashes: Sequence[str]) -> Swaps:
    """Holds the `wanted` variables among the `choices`, and frees the others that the scenario's closure holds."""
    system = question.system
    held_now = [name for name in choices if system.fixed[system.spans[name].at].all()]
    holds = tuple(_as_in_comparison(name) for name in wanted if name not in held_now)
    releases = tuple(Release(name, paired=True) for name in held_now if name not in wanted)
    return Swaps(holds, releases, tuple(clashes)) if holds else Swaps()


def _as_in_comparison(name: str, key: Key = ()) -> Shock:
    return Shock(name, key, values=(0.0,), kind=ChangeKind.PERCENT)


def _real_saving_held(question: Question) -> tuple[Setting, Shock]:
    """A target would hold government saving in terms of the numeraire. This closure holds it in terms of the CPI."""
    saving, cpi, level = (question.comparison[name].of() for name in ("government_saving", "cpi", "numeraire_level"))
    real_saving = Shock("government_saving", values=tuple((saving * level / cpi).tolist()))
    return Setting("government_closure", (), "direct-tax"), real_saving


def _named(question: Question, names: Iterable[str]) -> Iterator[str]:
    in_policy = {part.name for part in question.policy}
    return (name for name in names if name in in_policy)


def _named_for_all(question: Question, rates: Sequence[str]) -> Iterator[str]:
    """A change in everyone's rate would be undone by the common shift of that rate, which the other closure frees."""
    return (part.name for part in question.policy if part.name in rates and not part.index)


ASSUMPTIONS: tuple[Assumption, ...] = (
    OtherClosure(Message("investment and government saving held"), _investment_and_saving_held),
    OtherClosure(Message("balanced shares of investment and government spending"), _balanced),
    OtherClosure(Message("labour unemployed at a given real wage"), _labour_unemployed),
    OtherValues(Message("trade elasticities halved"), dict.fromkeys(_TRADE, 0.5)),
    OtherValues(Message("trade elasticities doubled"), dict.fromkeys(_TRADE, 2)),
    OtherValues(Message("production elasticities halved"), dict.fromkeys(_PRODUCTION, 0.5)),
    OtherValues(Message("production elasticities doubled"), dict.fromkeys(_PRODUCTION, 2)),
)


def claims(settings: Settings) -> list[Claim]:
    """A run of one year is judged by that year's welfare alone, as its first page is."""
    # A closure that holds government saving all but holds the deficit and the debt.
    budget = [
        Claim("deficit_to_gdp", Message("the deficit"), decided_by=_BUDGET_BALANCE),
        Claim("public_debt_to_gdp", Message("public debt"), decided_by=_BUDGET_BALANCE),
    ]
    over_time = [Claim("lasting_gain", Message("the lasting gain"), better=Better.HIGHER)]
    return [
        *(over_time if settings.number("years") > 1 else []),
        Claim("total_welfare_gain", Message("welfare"), When.ON_IMPACT, Better.HIGHER),
        Claim("real_gdp", Message("real GDP")),
        *(budget if settings.word("government_closure") != "direct-tax" else []),
        Claim("cost_push", Message("the cost push")),
        Claim("total_jobs", Message("jobs")),
        Claim("poverty_rate", Message("poverty")),
        Claim("total_emissions", Message("emissions")),
    ]
