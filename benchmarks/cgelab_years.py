"""Two paths of 30 years in cgelab: the base, and import prices 10% higher. Usage: SAM.csv ANSWER.csv"""

import sys
import time

import numpy as np
import pandas as pd
from cgelab import SAM, Closure, Growth, ModelSpec, Scenario, calibrate, run_path

table = pd.read_csv(sys.argv[1], index_col=0)
started = time.perf_counter()
spec = ModelSpec(
    activity_prefix="a-",
    commodity_prefix="c-",
    households=[name for name in table.index if name.startswith(("urban", "rural"))],
    factors=("labour", "capital"),
    government="government",
    investment="investment",
    rest_of_world="world",
    sigma_va=0.8,
    export_rule="cet",
)
economy = calibrate(SAM.from_square(table), spec)
growth = Growth(labour=0.02, depreciation=0.05, discount=0.15, labour_factor="labour", capital_factor="capital")
closure = Closure(labour_factor="labour")
scenarios = Scenario(), Scenario(world_price=np.full(len(economy.coms), 1.1))
paths = [run_path(economy, closure, years=range(30), scenario=one, growth=growth) for one in scenarios]
print("solve seconds:", time.perf_counter() - started)
np.savetxt(sys.argv[2], [year.X for path in paths for year in path.periods], delimiter=",")
