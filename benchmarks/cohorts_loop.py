"""The move to funded accounts at 100 rates of time preference. Usage: RUN.toml ANSWER.csv"""

import sys
from collections.abc import Iterator

import numpy as np

import tarazu


def solve_all(run: str) -> Iterator[tuple[float, tarazu.Results]]:
    model = tarazu.load(run)
    model.reset("honoured")
    for rate in np.linspace(-0.015, 0.015, 100).tolist():
        model.calibrate(time_preference=rate)
        yield rate, model.solve()


if __name__ == "__main__":
    paths = [results.level("capital_per_effective_worker") for _, results in solve_all(sys.argv[1])]
    np.savetxt(sys.argv[2], paths, delimiter=",")
