"""The oil sector. Its exports or its output are given, it sells at the world price, and the state takes its exports."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.cells import Flow
from tarazu.economies.cge.calibration.matrices import Amounts, by_column, row_totals
from tarazu.economies.cge.calibration.soundness import require_sound
from tarazu.economies.cge.equations.notation import balance, calibrated, exogenous, or_zero, quantity, subset
from tarazu.economies.cge.equations.terms import Payment, PaymentKind, hiring_cost
from tarazu.economies.cge.extension import Extension
from tarazu.economies.cge.given import GivenValues
from tarazu.economies.cge.parameters import GROWTH, from_sam
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import POSITIVE, SHARE, ChangeKind, Parameter, Range, Scope, Settings, choice, declare
from tarazu.frame.units import FOREIGN, INDEX, NUMBER, RATE, VALUE, VOLUME, YEARS, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Relation
from tarazu.support.arrays import Floats, Ints
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.text import some

PARAMETERS = declare(
    Parameter(
        "oil_activity",
        Message("Oil activity"),
        None,
        ("<activity>", "none"),
        scope=Scope.RUN,
        source="none",
    ),
    choice("oil_supply", Message("What is given of oil"), "exports", "output"),
    Parameter("oil_growth", Message("Growth of oil exports, or of output"), 0, GROWTH, RATE),
    Parameter(
        "oil_shock",
        Message("Shock to the oil price"),
        0,
        Range(-1, 20, above=True),
        RATE,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_shock_year",
        Message("Number of the year of the shock"),
        5,
        Range(1, 200, whole=True),
        NUMBER,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_shock_phase_in",
        Message("Years over which the oil shock builds up"),
        1,
        Range(1, 200),
        YEARS,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_shock_persistence",
        Message("Share of the shock left a year later"),
        0.95,
        SHARE,
        RATE,
        scope=Scope.SCENARIO,
    ),
    Parameter(
        "oil_price", Message("World price of oil"), None, POSITIVE, INDEX, source=Message("1, moved by oil_shock")
    ),
    Parameter(
        "base_oil_price",
        Message("Price of oil in the base year, in the unit of oil_price"),
        1,
        POSITIVE,
        NUMBER,
        scope=Scope.RUN,
    ),
    from_sam("oil_exports", POSITIVE, VOLUME, (), Message("Oil exports")),
    from_sam("oil_production", POSITIVE, VOLUME, (), Message("Oil output, where that is given")),
)
RESULTS = quantities(VALUE, oil_rent=Message("Oil rent")) | quantities(FOREIGN, oil_revenue=Message("Oil revenue"))

_TOO_LATE = Message("The run ends before oil_shock_year, so oil_shock has no effect.")
_NO_PRICE_TO_CONVERT = Message(
    "base_oil_price has no effect without oil_price, of which it is the unit. To change the price, set oil_price."
)
_PRICE_WINS = Message("In the years for which oil_price is given, oil_shock has no effect.")
_REPLACES_OIL = Message(
    "{shock} takes in oil, and replaces oil_price and oil_shock in its years. To spare oil, name the other goods."
)
_ON_TOP_OF_OIL = Message(
    "{shock} takes in oil, and comes on top of oil_price and oil_shock. To spare oil, name the other goods."
)
_MOSTLY_IMPORTED = Message(
    "The SAM imports {share:.0%} of the oil that is used at home, so a higher oil price also raises the import bill."
)
_TAX_ON_OIL = Message(
    "{name} also falls on oil. The state already takes oil's gross export revenue, so the other owners of "
    "capital pay this tax. To spare them, name the other accounts."
)


def has_oil(settings: Settings) -> bool:
    return settings.word("oil_activity") not in ("", "none")


class OilAccounts(NamedTuple):
    activity: str
    good: str
    rents: Amounts
    """What the activity pays each factor other than labour in the SAM."""
    capital: str
    """The factor with the largest rent. The state's oil revenue is taken out of its income."""


def oil_accounts(calibration: Calibration, settings: Settings) -> OilAccounts:
    activity = settings.word("oil_activity")
    place = Message(
        "{place}, account {activity} ({roles})",
        place=calibration.sam.origin.place,
        activity=activity,
        roles=calibration.sam.roles[activity],
    )
    goods = [c for a, c in calibration.made if a == activity]
    makers = [a for a, c in calibration.made if c in goods]
    payments = by_column(calibration.cells[Flow.FACTOR_USE])[activity]
    rents = {f: paid for f, paid in payments.items() if paid > 0 and calibration.sam.roles[f] is not Role.LABOUR}
    if len(makers) != 1 or goods[0] not in calibration.exports:
        raise InputError(
            Message(
                "{place}: an oil_activity is the only maker of one exported good. Aggregate the SAM so.", place=place
            )
        )
    if not rents or not calibration.government:
        raise InputError(
            Message("{place}: an oil_activity needs capital income, and a government to receive it.", place=place)
        )
    return OilAccounts(activity, goods[0], rents, capital=max(rents, key=lambda f: rents[f]))


class Oil(Extension):
    parameters = PARAMETERS
    results = RESULTS
    structural = ("oil_activity", "oil_supply")

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        return has_oil(experiment.settings)

    @classmethod
    def prepare(cls, calibration: Calibration, settings: Settings) -> Calibration:
        oil = oil_accounts(calibration, settings)
        calibration.own_technology.add(oil.activity)
        calibration.own_outlets.add(oil.good)
        # Oil hires no capital or land. What it pays them is the rent that is left over.
        for f in oil.rents:
            del calibration.factor_use[f, oil.activity]
        calibration.factor_supply = row_totals(calibration.factor_use)
        calibration.take_from_owners(oil.capital, calibration.exports[oil.good])
        require_sound(calibration)
        return calibration

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        self._oil = oil = oil_accounts(calibration, settings)
        self._holds_output = settings.word("oil_supply") == "output"
        m.oil_activities = subset([oil.activity], doc="The oil activity")
        m.oil_input_users = subset(
            (a for a in m.oil_activities if a in m.input_users), doc="The oil activity, if it buys intermediates"
        )
        m.oil_labour_uses = subset(
            ((f, oil.activity) for f in m.factors_of[oil.activity]), 2, doc="Uses of labour in the oil activity"
        )
        m.oil_goods = subset([oil.good], doc="The oil good")
        m.oil_home_goods = subset(
            (c for c in m.oil_goods if c in m.home_goods), doc="The oil good, if it is sold at home"
        )
        m.oil_rent_earners = subset(oil.rents, doc="Factors that earn the oil rent")
        rent = sum(oil.rents.values())
        m.oil_rent_share = calibrated(
            m.oil_rent_earners, lambda f: oil.rents[f] / rent, doc="A factor's share of the oil rent"
        )

        m.oil_revenue = quantity(start=calibration.exports[oil.good])
        m.oil_rent = balance(start=rent)
        m.oil_exports = exogenous(start=calibration.exports[oil.good])
        if self._holds_output:
            m.oil_production = exogenous(start=calibration.commodity_output[oil.good])
            m.oil_exports.unfix()
        # At a low enough oil price, value added is negative.
        m.value_added_price[oil.activity].setlb(None)

        m.terms.factor_payments |= {(f, oil.activity): m.oil_rent_share[f] * m.oil_rent for f in m.oil_rent_earners}
        m.terms.payments.append(
            Payment(calibration.government, oil.capital, m.exchange_rate * m.oil_revenue, PaymentKind.OWN_LINE)
        )

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        self._add_production(m)
        self._add_sales(m)

    def _add_production(self, m: ConcreteModel) -> None:
        activity = self._oil.activity

        @m.Constraint(m.oil_activities, doc="Oil's unit cost is that of its inputs, in fixed proportions.")
        def oil_input_cost(m: ConcreteModel, a: str) -> Relation:
            intermediates = m.intermediate_share[a] * or_zero(m.intermediate_price, a)
            return m.unit_cost[a] == m.value_added_share[a] * m.value_added_price[a] + intermediates

        @m.Constraint(m.oil_activities, doc="Oil's value added is fixed per unit of output.")
        def oil_value_added(m: ConcreteModel, a: str) -> Relation:
            return m.value_added[a] == m.value_added_coefficient[a] * m.activity_output[a]

        @m.Constraint(
            m.oil_input_users, doc="Oil's intermediates are fixed per unit of output. Equation 10 of the paper."
        )
        def oil_intermediates(m: ConcreteModel, a: str) -> Relation:
            return m.intermediate_use[a] == m.intermediate_coefficient[a] * m.activity_output[a]

        @m.Constraint(m.oil_labour_uses, doc="Oil's labour is fixed per unit of value added.")
        def oil_hiring(m: ConcreteModel, f: str, a: str) -> Relation:
            return m.factor_demand[f, a] == m.factor_coefficient[f, a] * m.value_added[a]

        @m.Constraint(doc="What the oil activity earns beyond its wages is rent.")
        def rent_from_oil(m: ConcreteModel) -> Relation:
            earned = (1 - m.value_added_tax_rate[activity]) * m.value_added_price[activity] * m.value_added[activity]
            wages = sum(hiring_cost(m, f, a) * m.factor_demand[f, a] for f, a in m.oil_labour_uses)
            return m.oil_rent == earned - wages

    def _add_sales(self, m: ConcreteModel) -> None:
        oil = self._oil.good
        m.oil_price = Expression(expr=m.world_export_price[oil], doc="World price of oil")

        @m.Constraint(m.oil_goods, doc="Oil's producer gets the export price.")
        def oil_pricing(m: ConcreteModel, c: str) -> Relation:
            return m.producer_price[c] == m.export_price[c]

        @m.Constraint(m.oil_home_goods, doc="Oil sells at home at the export price.")
        def oil_home_pricing(m: ConcreteModel, c: str) -> Relation:
            return m.home_price[c] == m.export_price[c]

        @m.Constraint(m.oil_goods, doc="Oil exports do not respond to prices.")
        def oil_export_supply(m: ConcreteModel, c: str) -> Relation:
            return m.export_volume[c] == m.oil_exports

        @m.Constraint(doc="Oil output is exports plus home demand.")
        def oil_output(m: ConcreteModel) -> Relation:
            exported = m.base_export_price[oil] * m.export_volume[oil]
            return m.commodity_output[oil] == or_zero(m.home_sales, oil) + exported

        @m.Constraint(doc="Oil revenue is the value of oil exports, in foreign currency.")
        def oil_earnings(m: ConcreteModel) -> Relation:
            return m.oil_revenue == m.world_export_price[oil] * m.oil_exports

        if self._holds_output:

            @m.Constraint(doc="Oil output is given, and what is not used at home is exported.")
            def oil_capacity(m: ConcreteModel) -> Relation:
                return m.commodity_output[oil] == m.oil_production

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        if specific := [f for f, _ in self.model.oil_labour_uses if f in self.model.specific_factors]:
            yield Message(
                "{place}: factor_closure = specific for {factors} would fix oil output, which demand already sets. "
                "Choose mobile or unemployed for it.",
                place=self.calibration.sam.origin.place,
                factors=some(specific),
            )
        if not self._holds_output:
            yield from _refuse_oil_production(experiment)

    def notes(self, experiment: Experiment) -> Iterator[Message]:
        settings = experiment.settings
        has_oil_shock = bool(settings.number("oil_shock"))
        price_shocks = experiment.shocks_to("oil_price")
        imported = self.calibration.imports.get(self._oil.good, 0.0)
        home_made = self.calibration.home_sales.get(self._oil.good, 0.0)
        if (has_oil_shock or price_shocks) and imported > home_made:
            yield _MOSTLY_IMPORTED.format(share=imported / (imported + home_made))
        if has_oil_shock and settings.number("oil_shock_year") > settings.number("years"):
            yield _TOO_LATE
        if has_oil_shock and any(shock.kind is ChangeKind.LEVEL for shock in price_shocks):
            yield _PRICE_WINS
        is_unit_typed = any(not setting.table for setting in settings.stated("base_oil_price"))
        if is_unit_typed and "oil_price" not in experiment.names | experiment.mentioned:
            yield _NO_PRICE_TO_CONVERT
        for shock in experiment.shocks_to("world_export_price"):
            if covers(shock.index, (self._oil.good,)) and (has_oil_shock or price_shocks):
                yield (_REPLACES_OIL if shock.kind is ChangeKind.LEVEL else _ON_TOP_OF_OIL).format(shock=shock)
        taxed = {"export_tax_rate": self._oil.good, "activity_tax_rate": self._oil.activity}
        for change in (*experiment.shocks, *experiment.releases):
            if change.name in taxed and covers(change.index, (taxed[change.name],)):
                yield _TAX_ON_OIL.format(name=change.name)

    def follow_trends(self, given: GivenValues) -> None:
        given["oil_production" if self._holds_output else "oil_exports"] *= given.compounded("oil_growth")
        given.parameter_paths["oil_price"] = price = _oil_price(given.experiment, given.years)
        index = price / given.experiment.settings.number("base_oil_price")
        for name in ("world_export_price", "world_import_price"):
            given[name][:, [c == self._oil.good for (c,) in given.keys(name)]] = index


def _oil_price(experiment: Experiment, years: Ints) -> Floats:
    """The price is the base year's until the shock, which builds up and fades. A scenario's own path comes on top."""
    settings = experiment.settings
    years_since_shock = np.arange(1, len(years) + 1) - settings.number("oil_shock_year")
    phase_in = settings.number("oil_shock_phase_in")
    built_up = np.clip((years_since_shock + 1) / phase_in, 0, 1)
    left = settings.number("oil_shock_persistence") ** np.maximum(years_since_shock + 1 - phase_in, 0)
    usual = settings.number("base_oil_price") * (1 + settings.number("oil_shock") * built_up * left)
    return experiment.path("oil_price", years, [()], usual[:, None])


def _refuse_oil_production(experiment: Experiment) -> Iterator[Message]:
    for change in (*experiment.shocks, *experiment.releases):
        if change.name == "oil_production":
            yield Message(
                "{place}: oil_production needs an oil_activity, and oil_supply = output. Set both.", place=change.place
            )


class NoOil(Extension):
    """An economy without oil has zeros in the oil lines of its accounts, and refuses what needs oil."""

    @classmethod
    def is_used(cls, experiment: Experiment) -> bool:
        return not has_oil(experiment.settings)

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        for name in ("government_oil_income", "fund_inflow", "fund_lending_at_home", "fund_balance"):
            m.add_component(name, Expression(expr=0))

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        settings = experiment.settings
        if settings.word("oil_fund") != "none" or settings.number("oil_shock") or experiment.shocks_to("oil_price"):
            yield Message("oil_fund, oil_shock and oil_price need an oil sector. Set oil_activity to its account.")
        for shock in experiment.shocks_to("oil_exports"):
            yield Message(
                "{place}: oil_exports needs an oil sector. Set oil_activity to its account.", place=shock.place
            )
        yield from _refuse_oil_production(experiment)
