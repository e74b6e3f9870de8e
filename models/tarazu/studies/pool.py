"""Running tasks here, on the local cores, or on a Dask cluster. The numbers are the same everywhere."""

import math
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import replace
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, Self

from tarazu.running.run import Run
from tarazu.running.runner import Progress, Runner
from tarazu.sam.matrix import Origin
from tarazu.studies.store import Store
from tarazu.studies.tasks import Task, TaskResult, code_digest, solve_tasks, work
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.signals import starting_workers
from tarazu.support.work import Work

_WORTH_SHARING_SECONDS = 6.0
"""With less work left than this, starting workers would take longer than it saves."""
_MOST_TRIES = 4
_MOST_IN_A_BATCH = 64
_MOST_JOBS = 1024
_WORKERS_RETURN_WITHIN_SECONDS = 15.0
"""This is time enough for Dask to start a worker again."""
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_BAD_JOBS = Message("--jobs must be at least 1 and at most {most_jobs}, not {jobs}.")
_NO_DASK = Message("--scheduler needs Dask. Install tarazu with its dask extra, or: pip install distributed")
_NO_SCHEDULER = Message(
    "--scheduler {address}: no Dask scheduler answers ({error}). Start one, or leave --scheduler out."
)
_NO_WORKERS = Message("--scheduler {address}: the cluster has no workers. Start one with: dask worker {address}")
_LAST_WORKER_DIED = Message(
    "--scheduler {scheduler}: the cluster's last worker has died, after {done:,} of {total:,} runs. Finished runs are "
    "kept. Start one with: dask worker {scheduler}; then run again to resume."
)
_CLUSTER_FAILED = Message(
    "--scheduler {scheduler}: the cluster failed ({error}). Finished runs are kept; run again to resume."
)

_Pending = Future[tuple[list[TaskResult], Work]]


class _Submission(NamedTuple):
    tasks: list[Task]
    tries: int = 1

    @property
    def must_run_alone(self) -> bool:
        """A task that has lost its worker twice may be the cause, and must take no other task down with it."""
        return self.tries > 2


class Pool:
    """Solves tasks into a store. It starts in this process, and adds workers when asked to or when that pays."""

    def __init__(
        self, run: Run, solver: str, checkpoint: Path, jobs: int | None, scheduler: str | None, progress: Progress
    ) -> None:
        if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
            raise InputError(_BAD_JOBS.format(most_jobs=_MOST_JOBS, jobs=jobs))
        self._jobs = jobs
        self._scheduler = scheduler
        self._progress = progress
        self._runner = Runner(run, solver, in_bulk=True)
        self.work = self._runner.solver.work
        """The solver's work in this process and in all the workers. Resumed runs add none."""
        self._arguments = (pickle.dumps(_portable(run)), solver, code_digest())
        self.store = Store(checkpoint, _fingerprint(run, self._runner.solver.version))
        self.resumed = self._done = self._total = 0
        self._seconds_each = 0.0
        self._executor: Any = None
        self._client: Any = None
        self._last_worker_seen = 0.0
        self._workers = 1
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with closing(self.store):
            self._open.close()

    def run(self, count: int, task_at: Callable[[int], Task]) -> None:
        """Stores a result for each task. Tasks are made as they are needed, and not kept."""
        is_new = self.store.is_empty()
        missing = [number for number in range(count) if is_new or not self.store.has(task_at(number))]
        self.resumed += count - len(missing)
        self._total += count
        self._advance(count - len(missing))
        tasks = map(task_at, missing)
        done = 0
        # The first task's time includes building the model, so batches are sized only after the second.
        while batch := list(islice(tasks, self._batch_size(0.5) if done > 1 else 1)):
            started = time.perf_counter()
            self._keep(batch, solve_tasks(self._runner, batch))
            self._seconds_each = (time.perf_counter() - started) / len(batch)
            done += len(batch)
            if self._should_share(len(missing) - done, is_timed=done > 1):
                self._share(tasks, len(missing) - done)

    def _batch_size(self, seconds: float) -> int:
        """How many tasks take about so long. It is a power of two, since the solver is set up once for each size."""
        return 2 ** int(math.log2(min(max(seconds / max(self._seconds_each, 1e-6), 1), _MOST_IN_A_BATCH)))

    def _should_share(self, left: int, is_timed: bool) -> bool:
        if not left or (self._jobs == 1 and not self._scheduler):
            return False
        if self._scheduler or self._jobs or self._executor:
            return True
        return is_timed and left > 1 and left * self._seconds_each > _WORTH_SHARING_SECONDS and _cores() > 1

    def _advance(self, count: int) -> None:
        self._done += count
        self._progress(self._done, self._total)

    def _keep(self, tasks: list[Task], results: list[TaskResult]) -> None:
        self.store.put(tasks, results)
        self._advance(len(tasks))

    def _share(self, tasks: Iterator[Task], count: int) -> None:
        """Solves the `count` tasks that are left with the help of workers. A task whose worker dies is tried again."""
        self._start()
        # Each worker gets at least eight batches, so that all finish at about the same time.
        size = max(1, min(self._batch_size(4), count // (8 * (self._workers + 1))))
        running: dict[_Pending, _Submission] = {}
        retries: list[_Submission] = []
        while True:
            while len(running) < 2 * self._workers:
                if running and any(submission.must_run_alone for submission in (*running.values(), *retries[-1:])):
                    break
                submission = retries.pop() if retries else _Submission(list(islice(tasks, size)))
                if not submission.tasks:
                    break
                running[self._submit(submission.tasks)] = submission
            if not running:
                return
            # This process counts as one of the jobs. With a cluster it only waits, as its machine may be small.
            own_tasks = [] if self._scheduler else list(islice(tasks, size))
            if own_tasks:
                self._keep(own_tasks, solve_tasks(self._runner, own_tasks))
            finished = wait(running, timeout=0 if own_tasks else 2, return_when=FIRST_COMPLETED).done
            self._require_workers(is_answering=bool(finished))
            for future in finished:
                submission = running.pop(future)
                if self._collect(future, submission.tasks):
                    continue
                if submission.tries < _MOST_TRIES:
                    retries += [_Submission([task], submission.tries + 1) for task in submission.tasks]
                else:
                    failure = Message("its worker died each time that it was tried.")
                    self._keep(submission.tasks, [TaskResult(failure=failure)])

    def _require_workers(self, is_answering: bool) -> None:
        """Ends the study if the cluster has lost its last worker, since Dask would wait for ever."""
        has_workers = is_answering or self._client is None
        with suppress(OSError):
            has_workers = has_workers or bool(self._client.nthreads())
        if has_workers:
            self._last_worker_seen = time.monotonic()
        elif time.monotonic() - self._last_worker_seen > _WORKERS_RETURN_WITHIN_SECONDS:
            raise InputError(_LAST_WORKER_DIED.format(scheduler=self._scheduler, done=self._done, total=self._total))

    def _submit(self, batch: list[Task]) -> _Pending:
        try:
            return self._hand_over(batch)
        except BrokenExecutor:
            self._open.close()
            self._executor = None
            self._start()
            return self._hand_over(batch)

    def _hand_over(self, batch: list[Task]) -> _Pending:
        # Local workers start when they are first given something to do.
        with nullcontext() if self._scheduler else starting_workers():
            return self._executor.submit(work, *self._arguments, batch)

    def _collect(self, future: _Pending, batch: list[Task]) -> bool:
        """Keeps the results of a finished batch. Returns False if its worker died."""
        error = None if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            return False
        if self._scheduler and (future.cancelled() or (error and not isinstance(error, InputError))):
            raise InputError(_CLUSTER_FAILED.format(scheduler=self._scheduler, error=repr(error)))
        results, worker_work = future.result()
        self.work.add(worker_work)
        self._keep(batch, results)
        return True

    def _start(self) -> None:
        if self._executor is not None:
            return
        if self._scheduler:
            self._client = self._open.enter_context(_connect(self._scheduler))
            self._last_worker_seen = time.monotonic()
            self._executor = self._client.get_executor(pure=False)
            self._workers = max(2, sum(self._client.nthreads().values()))
            return
        # Loky starts fresh interpreters on every system, and does not run the user's script again in them.
        from loky import ProcessPoolExecutor

        self._workers = (self._jobs or _cores()) - 1
        self._executor = ProcessPoolExecutor(
            self._workers, initializer=_end_with_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        self._open.callback(self._executor.shutdown, kill_workers=True)


def _fingerprint(run: Run, solver_version: str) -> str:
    """A digest of all that decides a task's result, apart from the task itself."""
    sam = (run.sam.accounts, run.sam.roles, sha256(run.sam.values.tobytes()).hexdigest()) if run.sam else None
    tables = sha256(pickle.dumps(run.tables)).hexdigest()
    given = run.settings.given, run.common_shocks, run.fits, run.additions, run.own_holds, run.own_releases
    economy = run.economy.name, run.economy.origin
    return sha256(repr((economy, sam, tables, given, solver_version, code_digest())).encode()).hexdigest()


def _portable(run: Run) -> Run:
    """A copy of the run that holds no Path, which a worker on another system could not unpickle."""
    sam = run.sam and replace(run.sam, stated_roles=run.sam.roles, origin=Origin(name=run.sam.origin.place))
    return replace(run, sam=sam, balanced=None, inputs={})


def _cores() -> int:
    from loky import cpu_count

    return cpu_count()


def _end_with_parent(parent: int) -> None:
    """Ends a worker whose study was killed, and leaves Ctrl-C to the study."""
    import signal

    import psutil

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(_NO_DASK) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(_NO_SCHEDULER.format(address=address, error=error)) from None
    try:
        client.wait_for_workers(1, timeout=60)
    except TimeoutError:
        client.close()
        raise InputError(_NO_WORKERS.format(address=address)) from None
    return client
