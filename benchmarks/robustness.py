"""What it costs to test whether an answer holds."""

from collections.abc import Iterator

from measure import ROOT, TARAZU, medians


def robustness(repeats: int) -> Iterator[str]:
    command = [*TARAZU, "run", ROOT / "runs" / "energy-subsidies.toml"]
    options = (["--no-robustness"], ["--robustness"], ["--robustness", "--jobs", "1"])
    alone, tested, on_one_core = medians(repeats, *([*command, *option] for option in options))
    yield f"the energy run: {alone}; with robustness: {tested}; with robustness on one core: {on_one_core}"


ALL = (robustness,)
