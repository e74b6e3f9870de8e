"""Which numerical methods a run used, and how much work they did."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum


class Method(StrEnum):
    """How one system of equations was solved. The values are stored in manifest.json."""

    IPOPT = "ipopt"
    """IPOPT alone, from an earlier solution or from the calibration."""
    BRANCH = "branch_then_ipopt"
    """Newton steps followed a steady state as its parameters changed, and IPOPT went on from there."""
    NEWTON_START = "newton_then_ipopt"
    """Newton steps gave IPOPT its starting point: for a path, a run of a study, or a large system."""
    RESCUE = "rescue_then_ipopt"
    """IPOPT failed at first, and succeeded after Newton steps, bounds or a homotopy."""
    CYCLIC_REDUCTION = "cyclic_reduction"
    QZ = "qz"


@dataclass
class Work:
    """Counts of all that was tried, including attempts that failed. `methods` counts the systems that were solved."""

    ipopt_calls: int = 0
    ipopt_iterations: int = 0
    newton_steps: int = 0
    methods: Counter[Method] = field(default_factory=Counter)

    def count(self, method: Method, systems: int = 1) -> None:
        if systems:
            self.methods[method] += systems

    def add(self, other: "Work") -> None:
        self.ipopt_calls += other.ipopt_calls
        self.ipopt_iterations += other.ipopt_iterations
        self.newton_steps += other.newton_steps
        self.methods += other.methods
