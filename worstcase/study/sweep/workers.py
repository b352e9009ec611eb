"""Run one function over many cases: in local processes, or on a Dask cluster.

Workers return their results, so they need no disk in common with the caller.
"""

import asyncio
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from worstcase import __version__
from worstcase.borrowed import BorrowedSetting
from worstcase.errors import InputError
from worstcase.interrupts import interrupts_held
from worstcase.pool import Outcome, Task, run_locally, stream
from worstcase.study.receipts import CHECKER

CONNECT_SECONDS = 4
PATIENCE_SECONDS = 30  # for a scheduler that is silent, or that has no worker
_CHECK_SECONDS = 1


class ClusterLost(Exception):
    """The cluster can do no more of the work. The message says why."""


def run_all(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], processes: int, scheduler: str | None
) -> Generator[tuple[Task, Outcome | Exception], None, None]:
    """Each task with its result, or with the error that ended it, as they finish.

    Raises:
        InputError: if the cluster cannot be used at all.
        ClusterLost: if it fails on the way.
    """
    if scheduler is None:
        yield from run_locally(work, tasks, processes)
        return
    with _client(scheduler) as client:
        cluster = _Cluster(client, scheduler)
        try:
            cluster.check_workers()
        except ClusterLost as error:
            raise InputError(str(error)) from None
        yield from cluster.run(work, tasks)


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install the extra, as in pip install ".[cluster]"'
        ) from None
    client = None
    with _quiet_client(), _quiet_batches():
        try:
            try:
                with interrupts_held():  # a half-made client cannot be closed
                    client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
            yield client
        finally:
            if client is not None:
                with interrupts_held(), suppress(Exception):  # the scheduler may be gone
                    client.close(timeout=CONNECT_SECONDS)


def _quietened(name: str) -> BorrowedSetting:
    logger = logging.getLogger(name)
    return BorrowedSetting(lambda: logger.level, logger.setLevel, logging.CRITICAL)


# Dask logs a lost connection at length; the sweep reports it in a line.
_quiet_client, _quiet_batches = _quietened("distributed.client"), _quietened("distributed.batched")


def _version_guard(ours: str, our_checker: str) -> Callable[..., tuple[str | None, Any]]:
    """A closure travels by value, so it runs on a worker that has any version, or none."""

    def guarded(call: bytes | None = None) -> tuple[str | None, Any]:
        try:
            from worstcase import __version__ as theirs
        except ImportError:
            return None, None
        if theirs == ours:  # a worker's proofs get receipts in the name of our own checker
            from worstcase.study import receipts

            if getattr(receipts, "CHECKER", None) != our_checker:
                theirs += " with a different checker"
        if call is None or theirs != ours:
            return theirs, None
        work, task = pickle.loads(call)
        # As bytes, so that neither the call nor its result is opened by the scheduler.
        return theirs, pickle.dumps(work(task))

    return guarded


def _check_version(worker: str, theirs: str | None) -> None:
    if theirs != __version__:
        found = f"has worstcase {theirs}" if theirs else "cannot import worstcase"
        raise ClusterLost(
            f"{worker} {found}, but this is worstcase {__version__}; "
            "install the same version on every worker"
        )


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._name = client, f"the Dask scheduler at {address}"
        self._guarded = _version_guard(__version__, CHECKER)
        self._threads = 0
        self._checked, self._staffed = -_CHECK_SECONDS + time.monotonic(), time.monotonic()

    def _ask(self, question: Callable[..., Any], *arguments: Any) -> Any:
        if self._client.status != "running":
            raise ClusterLost(f"the connection to {self._name} was lost")
        try:
            return question(*arguments, callback_timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise ClusterLost(f"{self._name} gave no answer in {PATIENCE_SECONDS} s") from None
        except (OSError, RuntimeError, CancelledError) as error:
            raise ClusterLost(f"the connection to {self._name} was lost") from error

    def _ahead(self) -> int:
        """How many tasks to keep under way, as long as the cluster is alive."""
        if time.monotonic() - self._checked >= _CHECK_SECONDS:
            self._threads = sum(self._ask(self._client.nthreads).values())
            self._checked = time.monotonic()
            if self._threads:
                self._staffed = self._checked
            elif self._checked - self._staffed >= PATIENCE_SECONDS:
                raise ClusterLost(f"{self._name} has no workers, after {PATIENCE_SECONDS} s")
        return 2 * max(self._threads, 8)

    def check_workers(self) -> None:
        while self._ahead() and not self._threads:
            time.sleep(0.1)
        # A worker that cannot answer now is checked with its first task, like one that joins later.
        versions = self._ask(
            lambda **limit: self._client.run(self._guarded, on_error="ignore", **limit)
        )
        for worker, (theirs, _) in versions.items():
            _check_version(f"the Dask worker at {worker}", theirs)

    def run(
        self, work: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Outcome | Exception]]:
        import cloudpickle
        from distributed.comm import CommClosedError

        lost = f"the connection to {self._name} was lost"

        # Dask's own executor logs an answer that is lost on its way, and waits for it for ever.
        async def fetch(remote: Any) -> Any:
            try:
                return await remote
            except CommClosedError as error:
                raise ClusterLost(lost) from error

        def submit(task: Task) -> Future[Any]:
            call = cloudpickle.dumps((work, task))
            try:
                with warnings.catch_warnings():  # a stored result that is sent for proof is large
                    warnings.filterwarnings("ignore", "Sending large graph")
                    remote = self._client.submit(self._guarded, call, pure=False)
            except Exception as error:
                raise ClusterLost(lost) from error
            return asyncio.run_coroutine_threadsafe(fetch(remote), self._client.loop.asyncio_loop)

        for task, answer in stream(submit, iter(tasks), self._ahead):
            if isinstance(answer, ClusterLost):
                raise answer
            if isinstance(answer, CancelledError):
                raise ClusterLost(f"{self._name} was lost, or it cancelled the work")
            if isinstance(answer, Exception):
                yield task, answer
            else:
                _check_version("a Dask worker", answer[0])
                yield task, pickle.loads(answer[1])
