"""Studies: many runs of one model, asked for by a run file's [study] table."""

from collections.abc import Sequence
from pathlib import Path

from tarazu.frame.results import RunResult
from tarazu.running.run_result import record_work
from tarazu.running.runner import Progress, Runner
from tarazu.studies.decomposition import decomposition
from tarazu.studies.fit import fitted_run
from tarazu.studies.frontier.search import frontier
from tarazu.studies.grid import grid
from tarazu.studies.oil_prices import oil_prices
from tarazu.studies.pool import Pool
from tarazu.studies.sensitivity import sensitivity
from tarazu.studies.study import Study
from tarazu.support.errors import InputError
from tarazu.support.messages import Message, Note, Severity
from tarazu.support.paths import resolved
from tarazu.support.text import suggest

KINDS = {
    "grid": grid,
    "sensitivity": sensitivity,
    "oil-prices": oil_prices,
    "decomposition": decomposition,
    "frontier": frontier,
}
FIT = "fit"
_FIGURES_UNUSED = Note("The figures to compare with are not used, as this study has no single answer.", Severity.DETAIL)
_ROBUSTNESS_UNUSED = Note(
    "robustness is not used in a study, which varies what you tell it to. Run the scenarios without the study to test "
    "them.",
    Severity.DETAIL,
)


def checkpoint_for(folder: Path) -> Path:
    """The file of finished runs lies beside the results' folder, which changes only when the study is complete."""
    return resolved(folder).with_name(f"{resolved(folder).name}.unfinished")


def run_study(
    runner: Runner,
    scenarios: Sequence[str],
    checkpoint: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> RunResult:
    kind = str(runner.run.study.get("kind", ""))
    if kind not in (*KINDS, FIT):
        problem = Message("{run}, [study]: there is no kind '{kind}'. {suggestion}")
        raise InputError(problem.format(run=runner.run.name, kind=kind, suggestion=suggest(kind, (*KINDS, FIT))))
    with Pool(runner.run, runner.solver.name, checkpoint, jobs, scheduler, progress) as pool:
        study = Study(runner, pool, scenarios)
        if kind == FIT:
            run_result = fitted_run(study, runner, pool, scenarios)
        else:
            run_result = study.finish(KINDS[kind](study))
            if runner.run.figures:
                run_result.notes.append(_FIGURES_UNUSED)
    run_result.notes += pool.store.notes
    if runner.run.robustness and kind != "frontier":
        run_result.notes.append(_ROBUSTNESS_UNUSED)
    runner.solver.work.add(pool.work)
    record_work(run_result.provenance, runner.solver)
    return run_result
