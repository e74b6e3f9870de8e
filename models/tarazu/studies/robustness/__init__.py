"""Does the answer hold? A solved run is repeated under the assumptions that its economy names."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from tarazu.frame.exhibits import Section
from tarazu.frame.results import RunResult
from tarazu.frame.verdict import NO_ASSUMPTIONS
from tarazu.running.run_result import record_work, run_result_of
from tarazu.running.runner import Progress, Runner, no_progress
from tarazu.studies.pool import Pool
from tarazu.studies.robustness.findings import add_ranges, findings_of
from tarazu.studies.robustness.trials import headlines_of, run_trials, scenarios_to_test
from tarazu.studies.robustness.wording import NO_SCENARIO, details, verdict_on


def run_with_robustness(
    runner: Runner,
    names: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    file_of_repeats: Path | None = None,
) -> RunResult:
    """Solves the named scenarios, or all, and adds the ranges, the verdict and its details to their results.

    The repeats are kept in `file_of_repeats`, if one is given, and those that it holds already are not solved again.
    """
    run = runner.run
    with (
        tempfile.TemporaryDirectory() as scratch,
        Pool(run, runner.solver.name, file_of_repeats or Path(scratch) / "runs", jobs, scheduler, progress) as pool,
    ):
        solved = runner.solve(names, progress)
        run_result = run_result_of(runner, solved)
        scenarios = scenarios_to_test(run_result, solved)
        if not run.economy.assumptions or not scenarios:
            run_result.robustness = NO_SCENARIO if run.economy.assumptions else NO_ASSUMPTIONS
            return run_result
        claims = run.economy.claims(run.settings)
        headlines = headlines_of(run, claims)
        trials = run_trials(runner, pool, run_result, scenarios, headlines, claims)
    runner.solver.work.add(pool.work)
    record_work(run_result.provenance, runner.solver)

    tested = [run_result.scenarios[scenario.name] for scenario in scenarios]
    findings = findings_of(run_result, tested, trials, claims)
    run_result.robustness = verdict_on(trials, findings)
    add_ranges(run_result, tested, trials, headlines)
    own_sections = run_result.make_sections

    def sections() -> list[Section]:
        first_page, *others = own_sections()
        return [first_page, details(run_result, trials, findings), *others]

    run_result.make_sections = sections
    return run_result
