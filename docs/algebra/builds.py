"""The models that the reference is read from. Together they must hold every equation of an economy in every form.

An equation that exists only under some setting needs a case here, and one that needs a new kind of cell in the SAM
needs that cell in `example_sams`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from algebra import example_sams
from algebra.formula import Member, building_for_algebra
from algebra.indices import Indexer, Kind
from algebra.variants import Build
from tarazu.economies import economy_named
from tarazu.frame.economy import Economy
from tarazu.frame.experiment import Experiment
from tarazu.frame.parameters import Setting, Settings
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, MARGINS, PRIVATE, PRODUCERS, Role
from tarazu.solve.solver import Solver

Values = Mapping[str, float | str]
"""Settings, written as in a run file: `{"energy[fuel]": "true"}`."""


@dataclass(frozen=True)
class Case:
    caption: str = ""
    """It introduces the forms of equations that no earlier case has."""
    settings: Values = field(default_factory=dict)
    sam: Callable[[], Sam] = example_sams.open_economy
    has_extensions: bool = False
    """Whether it has every optional part, as a run does that names all the parameters."""
    named: Mapping[Member, str] = field(default_factory=dict)
    """The accounts that have a part of their own in its equations, with the names that they are printed under."""


def _with(name: str, word: str, others: Values | None = None) -> Case:
    """The case of one setting that has another word than its default."""
    return Case(f'with `{name.partition("[")[0]} = "{word}"`', {**(others or {}), name: word})


def _of_capital(closure: str) -> Values:
    return {"factor_closure[capital]": closure, "factor_closure[buildings]": closure}


_SHORT_LIFE = {"cohorts": 8, "working_years": 5}
_FEW_AGES = {"first_age": 60, "retirement_age": 65, "peak_age": 62, "last_age": 73}
_OIL = {"oil_activity": "drilling"}
_OIL_ACCOUNTS = {"drilling": "oil activity", "crude": "oil good", "capital": "oil capital"}
_EXTENSIONS = _OIL | {
    "energy[fuel]": "true",
    "energy[power]": "true",
    "base_emissions[fuel]": 10,
    "base_emissions[crude]": 10,
    "implicit_subsidy[fuel]": 0.1,
    "implicit_subsidy[power]": 0.1,
    "public_investment_share": 0.2,
    "base_jobs": 100,
    "factor_closure[unskilled]": "wage-curve",
    "factor_closure[casual]": "wage-curve",
}
CASES = {
    "cge": [
        Case(),
        _with("foreign_closure", "fixed-rate"),
        _with("saving_closure", "investment-driven"),
        _with("saving_closure", "balanced"),
        _with("government_closure", "direct-tax"),
        _with("government_closure", "fixed-saving-share"),
        _with("factor_closure[unskilled]", "unemployed"),
        Case('with `factor_closure = "mobile"` for capital', _of_capital("mobile")),
        Case('with `factor_closure = "unemployed"` for capital', _of_capital("unemployed")),
        _with("numeraire", "dpi"),
        Case("with a factor's price as the `numeraire`", {"numeraire": "skilled"}, named={"skilled": "numeraire"}),
        _with("investment_demand", "shares"),
        _with("investment_demand", "cobb-douglas"),
        Case("with the extensions", _EXTENSIONS, has_extensions=True, named=_OIL_ACCOUNTS),
        Case(
            "with the extensions, and a household or firm as `quota_owner`",
            _EXTENSIONS | {"quota_owner": "urban"},
            has_extensions=True,
            named=_OIL_ACCOUNTS | {"urban": "quota owner"},
        ),
        Case('with `oil_supply = "output"`', _OIL | {"oil_supply": "output"}, named=_OIL_ACCOUNTS),
        Case(
            "in a SAM without investment, government or trade",
            sam=example_sams.economy_without_saving,
            named={"crops": "largest good"},
        ),
        Case(
            "in a SAM without labour or home sales",
            sam=example_sams.economy_without_labour,
            named={"food": "largest good"},
        ),
    ],
    "life-cycle": [
        Case("", _SHORT_LIFE),
        _with("preferences", "cobb-douglas", _SHORT_LIFE),
        _with("pension_closure", "fixed-benefit", _SHORT_LIFE),
    ],
    "pension-system": [
        Case("", _FEW_AGES),
        Case("with a `minimum_pension`", _FEW_AGES | {"minimum_pension": 0.3}),
        Case("with an `earnings_ceiling`", _FEW_AGES | {"earnings_ceiling": 2}),
    ],
    "pension-fund": [Case()],
    "minimum-wage": [Case()],
}
_LETTERS_OF_SETS = {"groups": "g", "ages": "a", "shocks": "s"}
KINDS_OF_ACCOUNT = {
    ("a", "activities"): PRODUCERS,
    ("c", "commodities"): GOODS,
    ("m", "margins"): MARGINS,
    ("f", "factors"): FACTORS,
    ("h", "households"): {Role.HOUSEHOLD},
    ("i", "institutions"): PRIVATE,
    ("j", "accounts"): set(Role),
}


def builds_of(model: str) -> Iterator[tuple[Economy, Build]]:
    economy_class = economy_named(model)
    for case in CASES[model]:
        sam = case.sam() if economy_class.needs_sam else None
        settings = Settings(economy_class.parameters, map(_setting, case.settings, case.settings.values()))
        mentioned = frozenset(economy_class.parameters if case.has_extensions else ())
        with building_for_algebra() as calls:
            economy = economy_class(sam, Experiment(settings, mentioned=mentioned), Solver())
        yield economy, Build(case.caption, _indexer(economy, case), calls)


def _setting(written: str, value: float | str) -> Setting:
    name, _, index = written.removesuffix("]").partition("[")
    return Setting(name, tuple(index.split(",")) if index else (), value)


def _indexer(economy: Economy, case: Case) -> Indexer:
    m = economy.model
    named = dict(case.named)
    if economy.sam:
        roles = economy.sam.roles
        kinds = [
            Kind(letter, name, frozenset(account for account in roles if roles[account] in kind))
            for (letter, name), kind in KINDS_OF_ACCOUNT.items()
        ]
        named |= {"government": "government", "investment": "investment account", "world": "world"}
    else:
        sets = {name: letter for name, letter in _LETTERS_OF_SETS.items() if hasattr(m, name)}
        kinds = [Kind(letter, name, frozenset(m.component(name))) for name, letter in sets.items()]
    if hasattr(m, "ages"):
        named |= {m.ages.first(): "first age", m.ages.last(): "last age"}
    if hasattr(m, "shocks"):
        named |= {shock: shock for shock in m.shocks}
    return Indexer(m, kinds, named)
