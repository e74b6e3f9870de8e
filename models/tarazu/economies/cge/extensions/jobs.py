"""Employment in persons, and activities that pay a mobile factor more or less than others do."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Expression

from tarazu.economies.cge.calibration.base_year import Calibration
from tarazu.economies.cge.calibration.matrices import Pairs, by_row, row_totals, shares_of
from tarazu.economies.cge.equations.notation import calibrated, exogenous, subset
from tarazu.economies.cge.extension import Extension
from tarazu.frame.experiment import Experiment
from tarazu.frame.indices import covers
from tarazu.frame.parameters import POSITIVE, Parameter, Scope, Settings, declare
from tarazu.frame.units import COUNT, INDEX, quantities
from tarazu.sam.roles import Role
from tarazu.solve.functions import Term
from tarazu.support.arrays import spell
from tarazu.support.errors import InputError, InputErrors
from tarazu.support.messages import Message
from tarazu.support.text import amount, some

JOB_PARAMETERS = declare(
    Parameter(
        "base_jobs",
        Message("Jobs in the base year"),
        None,
        POSITIVE,
        COUNT,
        ("kind of labour", "activity"),
        Scope.RUN,
        "none",
        short_index=True,
    )
)
JOB_RESULTS = quantities(
    COUNT,
    jobs=Message("Jobs"),
    jobs_by_factor=Message("Jobs, by kind of labour"),
    jobs_by_activity=Message("Jobs, by activity"),
    total_jobs=Message("All jobs"),
)
PREMIUM_PARAMETERS = declare(
    Parameter(
        "wage_premium",
        Message("Pay, relative to the factor's market price"),
        None,
        POSITIVE,
        INDEX,
        ("factor", "activity"),
        source=Message("1, or what base_jobs implies"),
        short_index=True,
    )
)
_JOBS_MISSING = Message(
    "base_jobs is missing for {missing}. Give the jobs of every activity, or the total as base_jobs[{factor}], which "
    "is shared by earnings."
)
_JOBS_DISAGREE = Message(
    "The jobs that are given by activity add up to {given}, which does not fit {name} = {total}. Correct one, or "
    "leave the total out."
)
_JOBS_UNPAID = Message("{place}: {name} is given, but the SAM shows no such wages. Leave it out.")
_NOT_MOBILE = Message(
    "{place}: wage_premium is for a mobile factor, and {factors} stays in its activity, where the market sets its "
    "pay. Set its factor_closure to mobile."
)
_ROUNDING = 0.005
"""Published jobs by activity may miss their own total by this share."""


def base_jobs(calibration: Calibration, settings: Settings) -> Pairs:
    """The persons in each use of labour. A total is shared by earnings among the uses that have no figure."""
    wages = {(f, a): paid for (f, a), paid in calibration.factor_use.items() if calibration.sam.roles[f] is Role.LABOUR}
    jobs: Pairs = {}
    errors = InputErrors()
    # The narrowest figures go first: those by activity, those by kind of labour, and then the one for all.
    for setting in sorted(settings.stated("base_jobs"), key=lambda setting: -len(setting.index)):
        name, total = spell("base_jobs", setting.index), float(setting.value)
        uses = [use for use in wages if covers(setting.index, use)]
        if not uses:
            errors.add(_JOBS_UNPAID.format(place=setting.place, name=name))
        elif len(setting.index) == 2:
            jobs |= dict.fromkeys(uses, total)
        else:
            given = sum(jobs.get(use, 0.0) for use in uses)
            rest = {use: wages[use] for use in uses if use not in jobs}
            if (given >= total) if rest else (abs(given / total - 1) > _ROUNDING):
                errors.add(_JOBS_DISAGREE.format(given=amount(given), name=name, total=amount(total)))
            jobs |= {use: share * (total - given) for use, share in shares_of(rest).items()}
    for f, activities in by_row({use: paid for use, paid in wages.items() if use not in jobs}).items():
        errors.add(_JOBS_MISSING.format(missing=some(f"{f},{a}" for a in activities), factor=f))
    errors.raise_if_any()
    return {use: jobs[use] for use in wages}


class Jobs(Extension):
    parameters = JOB_PARAMETERS
    results = JOB_RESULTS
    structural = ("base_jobs",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        jobs = base_jobs(self.calibration, settings)
        if not jobs:
            raise InputError(Message("Jobs need labour, and no account of this SAM has that role."))
        m.job_uses = subset(jobs, 2, doc="Kinds of labour, each with an activity in which it has jobs")
        m.job_activities = subset(dict.fromkeys(a for _, a in jobs), doc="Activities that have jobs")
        m.job_coefficient = calibrated(
            m.job_uses, lambda f, a: jobs[f, a] / self.calibration.factor_use[f, a], doc="Base jobs, per unit of wages"
        )

    def add_equations(self, m: ConcreteModel, settings: Settings) -> None:
        @m.Expression(m.job_uses, doc="Jobs move in proportion with the use of labour.")
        def jobs(m: ConcreteModel, f: str, a: str) -> Term:
            return m.job_coefficient[f, a] * m.factor_demand[f, a]

        @m.Expression(m.labour_kinds, doc="Jobs, by kind of labour")
        def jobs_by_factor(m: ConcreteModel, f: str) -> Term:
            return sum(m.jobs[f, a] for a in m.employers_of[f])

        @m.Expression(m.job_activities, doc="Jobs, by activity")
        def jobs_by_activity(m: ConcreteModel, a: str) -> Term:
            return sum(m.jobs[f, a] for f in m.labour_kinds if (f, a) in m.job_uses)

        m.total_jobs = Expression(expr=sum(m.jobs_by_factor.values()), doc="All jobs")


class WagePremium(Extension):
    """Where jobs imply unequal pay, a worker who moves is still one worker, as in Lofgren, Harris and Robinson."""

    parameters = PREMIUM_PARAMETERS
    brought_by = ("base_jobs",)

    def add_variables(self, m: ConcreteModel, settings: Settings) -> None:
        calibration = self.calibration
        m.mobile_uses = subset(
            ((f, a) for f, a in m.factor_uses if f not in m.specific_factors), 2, doc="Uses of mobile factors"
        )
        jobs = base_jobs(calibration, settings) if settings.stated("base_jobs") else {}
        workers = row_totals(jobs)

        def pay_over_mean(f: str, a: str) -> float:
            if (f, a) not in jobs:
                return 1.0
            return (calibration.factor_use[f, a] / jobs[f, a]) / (calibration.factor_supply[f] / workers[f])

        m.base_wage_premium = calibrated(m.mobile_uses, pay_over_mean, doc="Base pay for a job, over the mean pay")
        m.wage_premium = exogenous(m.mobile_uses, start=m.base_wage_premium.extract_values())
        for f, a in m.mobile_uses:
            m.terms.factor_offers[f, a] = m.factor_price[f] * m.wage_premium[f, a] / m.base_wage_premium[f, a]
            m.terms.factor_use[f, a] = m.factor_demand[f, a] / m.base_wage_premium[f, a]

    def refusals(self, experiment: Experiment) -> Iterator[Message]:
        m = self.model
        for shock in experiment.shocks_to("wage_premium"):
            specific = [f for f, a in m.specific_uses if covers(shock.index, (f, a))]
            if specific and not any(covers(shock.index, use) for use in m.mobile_uses):
                yield _NOT_MOBILE.format(place=shock.place, factors=some(dict.fromkeys(specific)))
