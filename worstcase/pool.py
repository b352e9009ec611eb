"""Run one function over many tasks in local processes. It imports no solver."""

import math
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from itertools import chain, islice
from multiprocessing import current_process
from pathlib import Path
from typing import Any, TypeVar

from worstcase.errors import LOG, InputError
from worstcase.interrupts import interrupts_held
from worstcase.worker import CannotStart, Worker, WorkerDied

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

MAX_PROCESSES = 512
_WATCH_SECONDS = 0.5
_CGROUP = Path("/sys/fs/cgroup")
_QUOTA_FILES = ["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]  # versions 2 and 1


def core_count() -> int:
    """The cores that this process may use, within a container's quota."""
    if current_process().daemon:  # it is a worker of a pool, which has shared out the cores
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # no quota is written as "max" or -1
            quota, period = " ".join((_CGROUP / name).read_text() for name in names).split()
            limits.append(math.ceil(int(quota) / int(period)))
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["LOKY_MAX_CPU_COUNT"]))  # the limit that joblib obeys
    return min(limit for limit in limits if limit > 0)


def process_count(processes: int | str | None) -> int:
    """How many to use, from the argument `processes`."""
    if processes is None:
        return core_count()
    text = str(processes).strip()
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MAX_PROCESSES):
        raise InputError(f"processes must be a whole number from 1 to {MAX_PROCESSES}, not {text}")
    return int(text)


@contextmanager
def local_pool(
    work: Callable[[Task], Outcome], processes: int
) -> Iterator[Callable[[Task], Future[Outcome]]]:
    """Yield a function that starts `work` on one task. The workers end with the block."""
    threads, own = ThreadPoolExecutor(processes), threading.local()  # a thread for each worker
    workers: list[Worker] = []
    starting, ended = threading.Lock(), threading.Event()

    def run(task: Task) -> Outcome:
        with starting:
            if ended.is_set():
                raise CannotStart("the pool has ended")
            if not hasattr(own, "worker"):
                own.worker = Worker()
                workers.append(own.worker)
        try:
            return own.worker.run(work, task)
        except WorkerDied:
            del own.worker
            raise

    def submit(task: Task) -> Future[Outcome]:
        with interrupts_held():  # a new thread inherits this, and leaves signals to the main one
            try:
                return threads.submit(run, task)
            except RuntimeError as error:  # no more threads are allowed, or Python is exiting
                raise CannotStart(str(error)) from error

    try:
        yield submit
    finally:
        with interrupts_held():
            with starting:
                ended.set()
            for worker in workers:
                worker.kill()
            threads.shutdown(cancel_futures=True)
            for worker in workers:
                worker.close()


@contextmanager
def in_a_worker(work: Callable[[Task], Outcome], task: Task) -> Iterator[Callable[[], Outcome]]:
    """Yield a function that waits for `work(task)`. If the worker fails, the work is done here."""
    with local_pool(work, 1) as submit:
        started = None
        with suppress(CannotStart):
            started = submit(task)
        yield lambda: started.result() if started and not started.exception() else work(task)


def stream(
    submit: Callable[[Task], Future[Any]],
    waiting: Iterator[Task],
    ahead: Callable[[], int],
) -> Iterator[tuple[Task, Any]]:
    """Each task with its result or its error, until none is left or `submit` fails.

    `ahead` says how many to keep under way, which bounds memory. It is asked twice a second, and
    may raise to end the wait.
    """
    running: dict[Future[Any], Task] = {}
    while True:
        for task in islice(waiting, max(ahead() - len(running), 0)):
            try:
                running[submit(task)] = task
            except Exception as error:
                waiting = iter(())
                yield task, error
                break
        if not running:
            return
        for future in wait(running, _WATCH_SECONDS, FIRST_COMPLETED).done:
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield running.pop(future), outcome


def run_locally(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], processes: int
) -> Generator[tuple[Task, Outcome | Exception], None, None]:
    """Each task with its result, or with the error that ended it, as they finish.

    Tasks are drawn only as they are needed. One process means this one, which also does the work
    wherever no other can start. Closing the generator ends the workers.
    """
    waiting = iter(tasks)
    refused: list[Task] = []
    killed: list[Task] = []
    if processes > 1:
        with local_pool(work, processes) as submit:
            for task, outcome in stream(submit, waiting, lambda: 0 if refused else 2 * processes):
                if isinstance(outcome, CannotStart):
                    if not refused:
                        LOG.warning(f"workers cannot start ({outcome}); using one process")
                    refused.append(task)
                elif isinstance(outcome, WorkerDied):
                    killed.append(task)
                else:
                    yield task, outcome
    for task in killed:  # perhaps for want of memory, so each gets a second try alone
        with local_pool(work, 1) as submit:
            yield from stream(submit, iter([task]), lambda: 1)
    for task in chain(refused, waiting):
        try:
            outcome = work(task)
        except Exception as error:
            outcome = error
        yield task, outcome
