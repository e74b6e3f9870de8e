"""What the CGE's targets can hold beyond its variables: expressions, shares of GDP, and opening stocks."""

from collections.abc import Mapping

from pyomo.core import ConcreteModel, Expression, Var

from tarazu.economies.cge.equations.terms import buyer_price, exports_at_border, imports_at_border, investment_price
from tarazu.frame.experiment import Timed
from tarazu.frame.gauges import Gauge
from tarazu.frame.indices import ANY, expanded
from tarazu.frame.parameters import Settings
from tarazu.frame.units import FOREIGN, Quantity
from tarazu.solve.functions import Term
from tarazu.support.arrays import Key, key_of, spell
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import suggest

_INDEXED_TO_THE_CPI = ("government_transfer", "cash_transfer", "public_debt", "closing_public_debt")
_MADE_OF_CAPITAL_GOODS = (
    *("real_investment", "private_investment", "public_investment", "directed_investment", "new_capital"),
    *("capital_stock", "total_capital", "closing_capital", "closing_public_capital"),
)
_VALUED_BY = {
    "exports": "export_value",
    "imports": "import_value",
    "consumption": "household_spending",
    "real_private_spending": "private_spending",
    "real_government_purchases": "government_purchases",
    "real_stock_change": "stock_value",
    "real_gdp_by_activity": "gdp_by_activity",
}
_PRICED_BY = {
    "activity_output": "activity_price",
    "value_added": "value_added_price",
    "intermediate_use": "intermediate_price",
    "factor_demand": "factor_rent",
    "factor_supply": "factor_price",
    "commodity_output": "producer_price",
    "home_sales": "home_price",
    "supply": "price",
    "stock_change": "price",
    "re_exports": "price",
}
_OPENING_RATIOS = {
    "public_debt_to_gdp": "closing_debt_to_gdp",
    "foreign_debt_to_gdp": "closing_foreign_debt_to_gdp",
}

_OPENING_RATIO = Message(
    "{name} sets the debt at the start of a year against that year's GDP, so the year's instruments cannot steer "
    "it. Hold {closing}."
)
_NO_PRICE = Message("{place}: {name} has no current price, so it cannot be a share of GDP. Give the value itself.")
_NOT_OF_A_YEAR = Message(
    "{place}: {name} is not among the values that this run solves for in each year, so a target cannot use it. "
    "{suggestion}"
)
_FROM_COMPARISON = Message(
    "{place}: {name} is worked out after the solve, from the scenario and its comparison, so a target cannot hold "
    "it. Hold a result of the year, such as consumption, or try the instrument's values in a grid."
)
_UNLIKE_MEMBERS = Message("{place}: {name} and {other} must each be one value, or be of the same accounts.")


def closing_value(held: Timed, instrument: str, settings: Settings, stocks: Mapping[str, str]) -> str:
    """The closing stock that a target on an opening stock is read as. For any other target it is empty."""
    if held.name in _OPENING_RATIOS:
        raise InputError(_OPENING_RATIO.format(name=held.name, closing=_OPENING_RATIOS[held.name]))
    if held.name != "capital_stock":
        return stocks.get(held.name, "")
    # Capital that can move, or be added to, within the year is held in that year.
    kinds = expanded(held.index[:1]) if held.index and held.index[0] != ANY else [()]
    is_specific = all(settings.word("factor_closure", kind) in ("", "specific") for kind in kinds)
    return "closing_capital" if is_specific and instrument not in ("factor_supply", "factor_allocation") else ""


def readings_of(m: ConcreteModel, gauge: Gauge, declared: Mapping[str, Quantity]) -> dict[Key, Term]:
    """What each member of a gauge equals."""
    members = _members(m, gauge.result, declared)
    if gauge.is_share_of_gdp:
        return {(): sum(_current_value(m, gauge.result, key, term, declared) for key, term in members.items()) / m.gdp}
    if gauge.other is None:
        return members
    others = _members(m, gauge.other, declared)
    if len(others) > 1 and list(others) != list(members):
        names = {"name": spell(gauge.result.name, gauge.result.index), "other": gauge.other.name}
        raise InputError(_UNLIKE_MEMBERS.format(place=gauge.result.place, **names))
    only_other = next(iter(others.values()))
    return {key: term - gauge.multiple * others.get(key, only_other) for key, term in members.items()}


def _members(m: ConcreteModel, wanted: Timed, declared: Mapping[str, Quantity]) -> dict[Key, Term]:
    component = m.component(wanted.name)
    if component is None or component.ctype not in (Var, Expression):
        if wanted.name in declared and declared[wanted.name].unit.is_change:
            raise InputError(_FROM_COMPARISON.format(place=wanted.place, name=wanted.name))
        suggestion = suggest(wanted.name, [known.local_name for known in m.component_objects((Var, Expression))])
        raise InputError(_NOT_OF_A_YEAR.format(place=wanted.place, name=wanted.name, suggestion=suggestion))
    terms = {key_of(index): member for index, member in component.items()}
    keys = list(terms)
    return {keys[member]: terms[keys[member]] for member in wanted.members(keys)}


def _current_value(m: ConcreteModel, wanted: Timed, key: Key, amount: Term, declared: Mapping[str, Quantity]) -> Term:
    """One member of an amount, in home currency at the year's prices."""
    name, index = wanted.name, key or None
    unit = declared[name].unit if name in declared else None
    if unit is not None and unit.price_degree:
        return amount
    if unit is FOREIGN:
        return m.exchange_rate * amount
    if name in _INDEXED_TO_THE_CPI:
        return m.cpi * amount
    if name in _MADE_OF_CAPITAL_GOODS and len(m.capital_goods) > 0:
        return investment_price(m) * amount
    if name in _VALUED_BY:
        return m.component(_VALUED_BY[name])[index]
    if name in _PRICED_BY:
        return m.component(_PRICED_BY[name])[index] * amount
    if name in ("government_consumption", "government_demand"):
        return buyer_price(m, key[0], m.government_account) * m.government_demand[index]
    if name == "investment_goods":
        return buyer_price(m, key[0], m.investment_account) * amount
    if name == "household_demand":
        return buyer_price(m, *key) * amount
    if name == "export_volume":
        return exports_at_border(m, *key)
    if name == "import_volume":
        return imports_at_border(m, *key)
    if name == "oil_exports":
        return m.exchange_rate * m.oil_revenue
    raise InputError(_NO_PRICE.format(place=wanted.place, name=name))
