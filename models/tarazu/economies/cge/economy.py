"""The CGE from year to year."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from tarazu.arrays import Floats, Ints
from tarazu.economies.cge.base import Base
from tarazu.economies.cge.cautions import cautions, doubtful_levels, sam_cautions
from tarazu.economies.cge.checks import homogeneity_checks, path_checks, replication_check
from tarazu.economies.cge.closures import require_possible_closure
from tarazu.economies.cge.model import build_model
from tarazu.economies.cge.parameters import PARAMETERS
from tarazu.economies.cge.plan import Capital, calibrated, plan_years
from tarazu.economies.cge.presentation import present
from tarazu.economies.cge.quantities import QUANTITIES
from tarazu.economies.cge.soundness import require_sound
from tarazu.economies.closure import close, refuse_shocks_to_unknowns, require_instruments_in_range
from tarazu.economies.economy import RESIDUALS, Baseline, Economy, Outcome
from tarazu.economies.experiment import Experiment
from tarazu.economies.parameters import Settings
from tarazu.errors import InputError, Problems, SolveError
from tarazu.exhibits import Section
from tarazu.measures import Check, Series
from tarazu.results import Findings
from tarazu.sam.matrix import Sam
from tarazu.sam.roles import FACTORS, GOODS, PRIVATE, PRODUCERS, Role
from tarazu.solve.solver import TOLERANCE, Solver
from tarazu.text import Text

_STRUCTURE = (
    "foreign_closure saving_closure government_closure factor_closure numeraire investment_demand "
    "commodity_tax oil_activity home_share"
).split()
_SETS = {
    "activity": PRODUCERS,
    "commodity": GOODS,
    "factor": FACTORS,
    "household": {Role.HOUSEHOLD},
    "institution": PRIVATE,
    "account": PRIVATE | FACTORS | {Role.GOVERNMENT},
}


class Cge(Economy):
    name = "cge"
    title = Text("Computable general equilibrium model", "مدل تعادل عمومی محاسبه‌پذیر")
    parameters = PARAMETERS
    quantities = QUANTITIES
    headline = ("real_gdp", "real_private_spending", "government_revenue", "wage")
    needs_sam = True

    def __init__(self, sam: Sam | None, experiment: Experiment, solver: Solver) -> None:
        super().__init__(sam, experiment, solver)
        assert sam is not None
        settings = experiment.settings
        self.base = Base(sam, settings)
        require_sound(self.base)
        require_possible_closure(self.base, settings)
        self._sam_notes = sam_cautions(self.base)
        self.model = build_model(self.base, settings)
        self.translate()
        start = calibrated(self.system, self.base, settings)
        solved = solver.solve(self.problems.get(~self.system.fixed), start, start)
        self._replication = replication_check(sam, self.collect(solved.values[None], np.zeros(1, int))["sam_cell"])

    @classmethod
    def sets(cls, sam: Sam | None, settings: Settings) -> dict[str, list[str]]:
        assert sam is not None
        sets = {
            name: [account for account, role in sam.roles.items() if role in roles] for name, roles in _SETS.items()
        }
        # An activity that pays out to no commodity makes a good of its own name.
        sells = sam.values[:, sam.having(GOODS)].any(axis=1)
        sets["commodity"] += [sam.accounts[at] for at in np.flatnonzero(sam.having({Role.ACTIVITY}) & ~sells)]
        return sets

    @classmethod
    def labels(cls, sam: Sam | None) -> dict[str, Text]:
        return {account: sam.label(account) for account in sam.accounts} if sam else {}

    @classmethod
    def uses(cls, name: str, settings: Settings) -> bool:
        about_oil = name.startswith(("oil_", "ceiling_", "draw_", "loan_", "fund_"))
        return not about_oil or settings.word("oil_activity") not in ("", "none")

    @classmethod
    def structure(cls, experiment: Experiment) -> Hashable:
        return experiment.settings.signature(*_STRUCTURE)

    @classmethod
    def periods(cls, settings: Settings) -> Ints:
        return int(settings.number("base_year")) + np.arange(int(settings.number("years")))

    @classmethod
    def present(cls, findings: Findings) -> list[Section]:
        return present(findings)

    def simulate(self, experiment: Experiment, baseline: Baseline) -> Outcome:
        system, years = self.system, self.periods(experiment.settings)
        self._refuse_idle_settings(experiment)
        closure = close(self, experiment, years, baseline)
        refuse_shocks_to_unknowns(self, experiment, closure, years)
        last = calibrated(system, self.base, experiment.settings)
        plan, extra = plan_years(system, self.base, experiment, years, last)
        capital = Capital(system, self.base, experiment, years)
        residual = 0.0
        for t, year in enumerate(years.tolist()):
            capital.put_in(plan[t], t)
            planned = np.where(closure.unknown[t], last, closure.with_targets(plan[t], t))
            try:
                solution = self.solver.solve(self.problems.get(closure.unknown[t], closure.ties[t]), planned, last)
                last = plan[t] = solution.values
                if year < years[-1]:
                    capital.accumulate(last, t)
            except SolveError as error:
                hints = "".join(f"\n  {hint.en}" for hint in doubtful_levels(system, experiment))
                raise SolveError(f"year {year}: {error}{hints}") from None
            except InputError as error:
                if (numeraire := experiment.settings.word("numeraire")) not in {hold.name for hold in experiment.holds}:
                    raise
                raise InputError(
                    f"{numeraire} is the numeraire, so it is already held. Shock numeraire_level instead.",
                    *error.problems,
                ) from None
            residual = max(residual, solution.residual)
            self.on_progress((t + 1) / len(years))
        require_instruments_in_range(self, experiment, plan)
        series = self.collect(plan, years) | {name: Series([()], years, v[:, None]) for name, v in extra.items()}
        series["capital_stock"] = Series(capital.keys, years, plan[:, capital.demand_at] / capital.rental_rate)
        checks = [self._replication, Check(RESIDUALS, residual, TOLERANCE), *path_checks(self.base.sam, series)]
        return Outcome(series, checks, [*self._sam_notes, *cautions(system, self.base, experiment)]).verified()

    def _refuse_idle_settings(self, experiment: Experiment) -> None:
        """What would be accepted and then have no effect, or a wrong one."""
        settings, problems, b = experiment.settings, Problems(), self.base
        has_fund = settings.word("oil_fund") != "none"
        if not b.oil_good and (has_fund or settings.number("oil_shock") or experiment.shocks_to("oil_price")):
            problems.add("oil_fund, oil_shock and oil_price need an oil sector. Set oil_activity to its account.")
        for shock in experiment.shocks:
            if shock.name == "oil_exports" and not b.oil_good:
                problems.add(f"{shock.place}: oil_exports needs an oil sector. Set oil_activity to its account.")
            if shock.name == "government_consumption" and not self.model.government_scale.fixed and not shock.index:
                problems.add(
                    f"{shock.place}: under this closure the model sets government consumption, so it cannot be "
                    "shocked. Shock government_share (balanced) or government_saving_share (fixed-saving-share)."
                )
            if shock.name.endswith(("tax_rate", "tariff_rate")) and not b.government:
                problems.add(f"{shock.place}: this SAM has no government to collect {shock.name}.")
        for release in experiment.releases if has_fund else ():
            oil_price = release.name == "world_export_price" and release.index in ((), (b.oil_good,))
            if oil_price or release.name == "oil_exports":
                problems.add(f"{release.place}: the fund's rules need oil revenue in advance. Free another value.")
        problems.raise_if_any()

    def welfare(self, experiment: Experiment, outcome: Outcome, baseline: Baseline) -> dict[str, Series]:
        """The sum that, at the baseline's prices of the same year, would do for a household what the scenario does."""
        spare, cost = outcome.series["spare_spending"], outcome.series["cost_of_living"]
        old = baseline().series
        gain: Floats = old["cost_of_living"].like(cost) * spare.values / cost.values - old["spare_spending"].like(spare)
        # Subsistence differs between the two only where labour grows differently.
        for needs, prices in (("subsistence", "price"), ("home_subsistence", "product_price")):
            if needs in old and not np.array_equal(outcome.series[needs].values, old[needs].values):
                for key in old[needs].keys:
                    more = outcome.series[needs].of(*key) - old[needs].of(*key)
                    gain[:, spare.column[key[-1:]]] += more * old[prices].of(*key[:-1])
        return {"equivalent_variation": replace(spare, values=gain)}

    def further_checks(self, experiment: Experiment, outcome: Outcome) -> list[Check]:
        solved = self.system.start.copy()
        for name, span in self.system.spans.items():
            if span.keys:
                solved[span.at] = outcome.series[name].values[-1]
        problem = self.problems.get(~self.system.fixed)
        return homogeneity_checks(self.solver, problem, solved, self.declared())


ECONOMY = Cge
