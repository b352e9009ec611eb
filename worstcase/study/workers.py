"""Run one function over many cases: in this process, in local processes, or on a Dask cluster.

Workers return their results, so they need no disk in common with the caller.
"""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from worstcase.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 30
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _local(processes: int) -> Iterator[tuple[Executor, int]]:
    # Unlike the standard pool, loky does not run the caller's script again in each worker.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        processes, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield pool, processes
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install the extra, as in pip install ".[cluster]"'
        ) from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 8)


def run_all(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], processes: int, scheduler: str | None
) -> Generator[tuple[Task, Outcome | Exception], None, None]:
    """Each task with its result, or with the error that ended it, as they finish."""
    waiting = deque(tasks)
    while waiting and scheduler is None and processes == 1:
        task = waiting.popleft()
        try:
            yield task, work(task)
        except Exception as error:
            yield task, error
    while waiting:
        suspects = []
        with _local(processes) if scheduler is None else _cluster(scheduler) as (executor, width):
            for task, outcome in _stream(executor, work, waiting, 2 * width):
                if isinstance(outcome, BrokenExecutor):
                    suspects.append(task)
                else:
                    yield task, outcome
        # A dead process takes the whole pool with it. Alone, each task answers for itself.
        for task in suspects:
            with _local(1) as (executor, _):
                yield from _stream(executor, work, deque([task]), 1)


def _stream(
    executor: Executor, work: Callable[[Task], Outcome], waiting: deque[Task], ahead: int
) -> Iterator[tuple[Task, Outcome | Exception]]:
    """Keep `ahead` tasks under way, which bounds memory, until the executor stops taking them."""
    running: dict[Future[Outcome], Task] = {}
    usable = True
    while running or (waiting and usable):
        while usable and waiting and len(running) < ahead:
            task = waiting.popleft()
            try:
                running[executor.submit(work, task)] = task
            except Exception as error:
                usable = False
                yield task, error
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            task = running.pop(future)
            try:
                outcome: Outcome | Exception = future.result()
            except Exception as error:
                outcome = error
            yield task, outcome
