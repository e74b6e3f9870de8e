"""Running tasks here, on the local cores, or on a Dask cluster. The numbers are the same everywhere."""

import math
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any, Self

from tarazu.running.run import Run
from tarazu.running.runner import Progress, Runner
from tarazu.sam.matrix import Origin
from tarazu.studies.store import Store
from tarazu.studies.tasks import Task, TaskResult, answer_all, code_digest, work
from tarazu.support.errors import InputError
from tarazu.support.messages import Message
from tarazu.support.work import Work

_WORTH_SHARING_SECONDS = 6.0
_TRIES, _MOST_AT_ONCE = 4, 64
_MOST_JOBS = 1024
_WORKERS_RETURN_WITHIN_SECONDS = 15.0
"""Time enough for Dask to start a worker again."""
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool:
    def __init__(
        self, run: Run, solver: str, checkpoint: Path, jobs: int | None, scheduler: str | None, progress: Progress
    ) -> None:
        if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
            raise InputError(
                Message(
                    "--jobs must be at least 1 and at most {most_jobs}, not {jobs}.", most_jobs=_MOST_JOBS, jobs=jobs
                )
            )
        self._jobs, self._scheduler, self._progress = jobs, scheduler, progress
        self._runner = Runner(run, solver, in_bulk=True)
        self.work = self._runner.solver.work
        """The solver's work in this process and in all the workers. Resumed runs add none."""
        self._arguments = (pickle.dumps(_portable(run)), solver, code_digest())
        sam = (run.sam.accounts, run.sam.roles, sha256(run.sam.values.tobytes()).hexdigest()) if run.sam else None
        given = run.settings.given, run.common_shocks, run.fits, run.additions, run.own_holds, run.own_releases
        deciding = (run.economy.name, sam, given, self._runner.solver.version, code_digest())
        self.store = Store(checkpoint, sha256(repr(deciding).encode()).hexdigest())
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
        self._open.close()
        self.store.close()

    def run(self, count: int, task_at: Callable[[int], Task]) -> None:
        """Stores an answer for each task. Tasks are made as they are needed, and not kept."""
        is_new = self.store.is_empty()
        missing = [number for number in range(count) if is_new or not self.store.has(task_at(number))]
        self.resumed += count - len(missing)
        self._total += count
        self._advance(count - len(missing))
        tasks = map(task_at, missing)
        done = 0
        # The first task here includes building the model, so the second is the guide.
        while batch := list(islice(tasks, self._at_once(0.5) if done > 1 else 1)):
            started = time.perf_counter()
            self._keep(batch, answer_all(self._runner, batch))
            self._seconds_each, done = (time.perf_counter() - started) / len(batch), done + len(batch)
            if self._should_share(len(missing) - done, is_timed=done > 1):
                self._share(tasks, len(missing) - done)

    def _at_once(self, seconds: float) -> int:
        """A power of two, as a batch is set up once for each size."""
        return 2 ** int(math.log2(min(max(seconds / max(self._seconds_each, 1e-6), 1), _MOST_AT_ONCE)))

    def _should_share(self, left: int, is_timed: bool) -> bool:
        if not left or (self._jobs == 1 and not self._scheduler):
            return False
        if self._scheduler or self._jobs or self._executor:
            return True
        return is_timed and left > 1 and left * self._seconds_each > _WORTH_SHARING_SECONDS and _cores() > 1

    def _advance(self, count: int) -> None:
        self._done += count
        self._progress(self._done, self._total)

    def _keep(self, tasks: list[Task], answers: list[TaskResult]) -> None:
        self.store.put(tasks, answers)
        self._advance(len(tasks))

    def _share(self, tasks: Iterator[Task], count: int) -> None:
        self._start()
        size = max(1, min(self._at_once(4), count // (8 * (self._workers + 1))))
        running: dict[Future[tuple[list[TaskResult], Work]], tuple[list[Task], int]] = {}
        again: list[tuple[list[Task], int]] = []
        while True:
            # A task that has lost its worker twice runs by itself, so that it takes no others down.
            while len(running) < 2 * self._workers and not any(tries > 2 for _, tries in running.values()):
                if again and again[-1][1] > 2 and running:
                    break
                batch, tries = again.pop() if again else (list(islice(tasks, size)), 1)
                if not batch:
                    break
                running[self._submit(batch)] = batch, tries
            if not running:
                return
            # This process is one of the jobs. A cluster's may be on a small machine.
            if own := [] if self._scheduler else list(islice(tasks, size)):
                self._keep(own, answer_all(self._runner, own))
            done = wait(running, timeout=0 if own else 2, return_when=FIRST_COMPLETED).done
            self._require_workers(is_answering=bool(done))
            for future in done:
                batch, tries = running.pop(future)
                if not self._collect(future, batch):
                    if tries < _TRIES:
                        again += [([task], tries + 1) for task in batch]
                    else:
                        self._keep(batch, [TaskResult(failure=Message("its worker died each time that it was tried."))])

    def _require_workers(self, is_answering: bool) -> None:
        """Dask would wait for ever."""
        has_workers = is_answering or self._client is None
        with suppress(OSError):
            has_workers = has_workers or bool(self._client.nthreads())
        if has_workers:
            self._last_worker_seen = time.monotonic()
        elif time.monotonic() - self._last_worker_seen > _WORKERS_RETURN_WITHIN_SECONDS:
            raise InputError(
                Message(
                    "--scheduler {scheduler}: the cluster's last worker has died, after {done:,} of {total:,} "
                    "runs. Finished runs are kept. Start one with: dask worker {scheduler}; then run again to "
                    "resume.",
                    scheduler=self._scheduler,
                    done=self._done,
                    total=self._total,
                )
            )

    def _submit(self, batch: list[Task]) -> "Future[tuple[list[TaskResult], Work]]":
        try:
            return self._executor.submit(work, *self._arguments, batch)
        except BrokenExecutor:
            self._open.close()
            self._executor = None
            self._start()
            return self._executor.submit(work, *self._arguments, batch)

    def _collect(self, future: "Future[tuple[list[TaskResult], Work]]", batch: list[Task]) -> bool:
        """False if the worker died."""
        error = None if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            return False
        if self._scheduler and (future.cancelled() or (error and not isinstance(error, InputError))):
            raise InputError(
                Message(
                    "--scheduler {scheduler}: the cluster failed ({error}). Finished runs are kept; run again to "
                    "resume.",
                    scheduler=self._scheduler,
                    error=repr(error),
                )
            )
        results, worker_work = future.result()
        self.work.add(worker_work)
        self._keep(batch, results)
        return True

    def _start(self) -> None:
        if self._executor is not None:
            return
        if self._scheduler:
            self._client = client = self._open.enter_context(_connect(self._scheduler))
            self._last_worker_seen = time.monotonic()
            self._executor, self._workers = (client.get_executor(pure=False), max(2, sum(client.nthreads().values())))
            return
        # Loky starts fresh interpreters on every system, and does not run the user's script again in them.
        from loky import ProcessPoolExecutor

        self._workers = (self._jobs or _cores()) - 1
        self._executor = ProcessPoolExecutor(
            self._workers, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        self._open.callback(self._executor.shutdown, kill_workers=True)


def _portable(run: Run) -> Run:
    """Without a Path, which a worker on another system could not unpickle."""
    sam = run.sam and replace(run.sam, stated_roles=run.sam.roles, origin=Origin(name=run.sam.origin.place))
    return replace(run, sam=sam, balanced=None, inputs={})


def _cores() -> int:
    from loky import cpu_count

    return cpu_count()


def _follow(parent: int) -> None:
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
        raise InputError(
            Message("--scheduler needs Dask. Install tarazu with its dask extra, or: pip install distributed")
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            Message(
                "--scheduler {address}: no Dask scheduler answers ({error}). Start one, or leave --scheduler out.",
                address=address,
                error=error,
            )
        ) from None
    try:
        client.wait_for_workers(1, timeout=60)
    except TimeoutError:
        client.close()
        raise InputError(
            Message(
                "--scheduler {address}: the cluster has no workers. Start one with: dask worker {address}",
                address=address,
            )
        ) from None
    return client
