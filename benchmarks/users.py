"""A user's own model against Dynare: a business-cycle model of many countries, written out for each program.

Run as a script, it is the user's side of the timing.
"""

import sys
import time
from pathlib import Path

import numpy as np
from pyomo.core import Constraint, Param, RangeSet, Var, exp

import tarazu

NAMES = ("y", "c", "k", "n", "a")
PERIODS = 300
MODEL = """@#include "options.inc"
@#define countries = 1:COUNT
@#for j in countries
var y@{j} c@{j} k@{j} n@{j} a@{j};
varexo e@{j};
@#endfor
model@{MODEL};
@#for j in countries
  y@{j} = exp(a@{j}) * k@{j}(-1)^0.36 * n@{j}^0.64;
  k@{j} = 0.975 * k@{j}(-1) + 0.9 * y@{j} + 0.1 * y@{mod(j, COUNT) + 1} - c@{j};
  1 / c@{j} = 0.99 * (0.975 + 0.36 * y@{j}(+1) / k@{j}) / c@{j}(+1);
  1.7 * c@{j} / (1 - n@{j}) = 0.64 * y@{j} / n@{j};
  a@{j} = (0.8 + 0.15 * @{j} / COUNT) * a@{j}(-1) + e@{j};
@#endfor
end;
options_.solve_tolf = 1e-12; options_.solve_tolx = 1e-12; options_.noprint = 1;
initval;
@#for j in countries
  y@{j} = 1; c@{j} = 1; k@{j} = 10; n@{j} = 0.3; a@{j} = 0;
@#endfor
end;
steady;
"""
MOMENTS = """shocks;
@#for j in countries
  var e@{j}; stderr 0.01;
@#endfor
end;
stoch_simul(order = 1, irf = 20, ar = 1, nograph, noprint, irf_plot_threshold = 0);
verbatim;
responses = [];
for variable = 1:M_.endo_nbr, for shock = 1:M_.exo_nbr
  responses(end + 1, :) = oo_.irfs.([M_.endo_names{variable} '_' M_.exo_names{shock}]);
end, end
dlmwrite('responses.csv', responses, 'precision', 16);
dlmwrite('covariances.csv', oo_.var, 'precision', 16);
dlmwrite('autocorrelations.csv', diag(oo_.autocorr{1}), 'precision', 16);
dlmwrite('shares.csv', oo_.variance_decomposition, 'precision', 16);
end;
"""
PATH = """endval;
  e1 = 0.01;
end;
steady;
perfect_foresight_setup(periods = 300);
verbatim;
tic;
end;
perfect_foresight_solver(tolf = 1e-9, tolx = 1e-9, noprint, stack_solve_algo = @{ALGORITHM});
verbatim;
printf('solve seconds: %g\\n', toc);
dlmwrite('answer.csv', oo_.endo_simul(strcmp(M_.endo_names, 'k1'), :)', 'precision', 16);
end;
"""


def countries(count: int):
    """Each country has five equations, and gets a tenth of its neighbour's output."""
    m = tarazu.period_model("countries")
    m.j = RangeSet(count)
    m.rho = Param(m.j, initialize=lambda m, j: 0.8 + 0.15 * j / count, mutable=True)
    m.e = Param(m.j, initialize=0, mutable=True)
    m.y, m.c, m.k, m.n, m.a = (Var(m.j, initialize=start) for start in (1, 1, 10, 0.3, 0))
    y, c, k, n, a, lag, lead = m.y, m.c, m.k, m.n, m.a, m.lag, m.lead
    m.output = Constraint(m.j, rule=lambda m, j: y[j] == exp(a[j]) * lag.k[j] ** 0.36 * n[j] ** 0.64)
    m.capital = Constraint(m.j, rule=lambda m, j: k[j] == 0.975 * lag.k[j] + 0.9 * y[j] + 0.1 * y[j % count + 1] - c[j])
    m.euler = Constraint(m.j, rule=lambda m, j: 1 / c[j] == 0.99 * (0.975 + 0.36 * lead.y[j] / k[j]) / lead.c[j])
    m.hours = Constraint(m.j, rule=lambda m, j: 1.7 * c[j] / (1 - n[j]) == 0.64 * y[j] / n[j])
    m.technology = Constraint(m.j, rule=lambda m, j: a[j] == m.rho[j] * lag.a[j] + m.e[j])
    return m


def own_moments(repeats: int):
    """Three countries: every response and moment, as a share of the largest of its kind."""
    from dynare import commands
    from measure import medians

    Path("countries.mod").write_text(MODEL.replace("COUNT", "3") + MOMENTS)
    medians(1, commands("countries", only_tuned=True)["tuned"])
    results = tarazu.load(countries(3), shocks={"e": 0.01}).solve()
    variables, shocks = [f"{name}[{j}]" for j in (1, 2, 3) for name in NAMES], [f"e[{j}]" for j in (1, 2, 3)]

    def table(moment: str, others: list[str]) -> np.ndarray:
        return np.array([[results.level(f"{moment}[{name},{other}]") for other in others] for name in variables])

    deviations = np.array([results.level(f"standard_deviation[{name}]") for name in variables])
    ours = {
        "responses": [results.path(f"impulse_response[{name},{shock}]") for name in variables for shock in shocks],
        "covariances": table("correlation", variables) * np.outer(deviations, deviations),
        "autocorrelations": [results.level(f"autocorrelation[{name}]") for name in variables],
        "shares": 100 * table("variance_share", shocks),
    }
    for name, values in ours.items():
        theirs = np.loadtxt(f"tuned/{name}.csv", delimiter=",")
        yield f"{name} differ from Dynare's by {np.abs(np.array(values) - theirs).max() / np.abs(theirs).max():.1e}"


def own_path(repeats: int):
    """Twenty countries, so 100 equations. Our time of solving has the translation and both steady states in it."""
    from dynare import commands
    from measure import medians

    Path("countries.mod").write_text(MODEL.replace("COUNT", "20") + PATH)
    theirs = commands("countries")
    ours, *timings = medians(repeats, [sys.executable, __file__], *theirs.values())
    yield f"100 equations over {PERIODS} periods: tarazu {ours}"
    for name, timing in zip(theirs, timings):
        gap = np.abs(np.loadtxt(f"{name}/answer.csv") / np.loadtxt("answer.csv") - 1).max()
        yield f"Dynare, {name}: {timing}; capital differs by {gap:.1e}"


ALL = (own_moments, own_path)

if __name__ == "__main__":
    written, load = countries(20), tarazu.load
    started = time.perf_counter()
    model = load(written, set={"periods": PERIODS})
    model.set("e[1]", 0.01)
    solved = model.solve()
    print("solve seconds:", time.perf_counter() - started)
    np.savetxt("answer.csv", [solved.level("k[1]", period=period) for period in range(PERIODS + 2)])
