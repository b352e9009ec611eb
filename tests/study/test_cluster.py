"""Sweeps on Dask clusters that these tests start on 127.0.0.1."""

import logging
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import LocalCluster
from support import refusal

import worstcase as w
from worstcase.study.sweep import workers

CASES = {"k": "1,2", "n": "3..42"}
LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
IN_ONE_PROCESS = LOCAL | {"processes": False, "protocol": "tcp", "n_workers": 1}


@pytest.fixture(scope="module")
def serial_summary(tmp_path_factory):
    return summary(w.sweep(**CASES, out=tmp_path_factory.mktemp("serial"), processes=1).folder)


def summary(folder):
    return (Path(folder) / "summary.csv").read_text()


@contextmanager
def cluster_apart(first=""):
    """A scheduler and its worker in a process of their own, and the address."""
    code = (
        f"import distributed, sys, worstcase.study.sweep.job\n{first}\n"
        f"cluster = distributed.LocalCluster(**{IN_ONE_PROCESS})\n"
        "print(cluster.scheduler_address, flush=True)\nsys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def after_five_cases(blow):
    return lambda stage, done, total: blow() if stage.startswith("case") and done == 5 else None


def assert_stops_and_resumes(result, cause, serial_summary):
    assert cause in result.stopped and not result.complete and "STOPPED" in repr(result)
    assert 5 <= result.computed == len(summary("out").splitlines()) - 1 < 80
    resumed = w.sweep(**CASES, out="out", processes=1)
    assert resumed.reused == result.computed and summary("out") == serial_summary


def test_a_cluster_that_loses_one_worker_gives_the_serial_brackets(serial_summary):
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")  # a worker that wrote to the relative --out would miss the client's
    with LocalCluster(n_workers=2, **LOCAL) as cluster:
        os.chdir("..")
        victim = cluster.workers[0].pid
        kill = after_five_cases(lambda: os.kill(victim, signal.SIGKILL))
        result = w.sweep(**CASES, out="out", scheduler=cluster.scheduler_address, progress=kill)
        assert cluster.workers[0].pid != victim
    assert result.complete and summary("out") == serial_summary


@pytest.mark.parametrize(
    ("blow", "cause"), [(signal.SIGKILL, "lost"), (signal.SIGSTOP, "no answer")]
)
def test_a_scheduler_that_dies_or_freezes_ends_the_sweep(blow, cause, serial_summary, monkeypatch):
    with cluster_apart() as (process, address):

        def strike():
            monkeypatch.setattr(workers, "PATIENCE_SECONDS", 1)
            monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
            process.send_signal(blow)

        result = w.sweep(**CASES, out="out", scheduler=address, progress=after_five_cases(strike))
    assert_stops_and_resumes(result, cause, serial_summary)


def test_losing_the_last_worker_ends_the_sweep(serial_summary, monkeypatch):
    with LocalCluster(**IN_ONE_PROCESS) as cluster:

        def strike():
            cluster.sync(cluster.workers[0].close)
            monkeypatch.setattr(workers, "PATIENCE_SECONDS", 2)

        address = cluster.scheduler_address
        result = w.sweep(**CASES, out="out", scheduler=address, progress=after_five_cases(strike))
    assert_stops_and_resumes(result, "no workers", serial_summary)


def test_an_answer_that_is_lost_on_its_way_ends_the_sweep(serial_summary, caplog):
    with LocalCluster(**IN_ONE_PROCESS) as cluster:

        def strike():
            cluster.scheduler.handlers["gather"] = lambda comm, **_: comm.abort()

        address = cluster.scheduler_address
        result = w.sweep(**CASES, out="out", scheduler=address, progress=after_five_cases(strike))
    assert_stops_and_resumes(result, "lost", serial_summary)
    assert not [r for r in caplog.records if r.exc_info and r.levelno >= logging.WARNING]


def test_a_worker_of_another_version_is_refused(monkeypatch):
    with cluster_apart("worstcase.__version__ = '9.9'") as (_, address):
        message = refusal("sweep -k 2 -n 5 --out out --scheduler", address)
        assert "9.9" in message and w.__version__ in message
        monkeypatch.setattr(workers._Cluster, "check_workers", lambda _: None)  # it joins later
        result = w.sweep(2, n=5, out="out", scheduler=address)
    assert "9.9" in result.stopped and w.__version__ in result.stopped and not result.cases


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "cannot reach" in refusal("sweep -k 2 -n 5 --out out --scheduler", address)


def test_a_worker_with_another_checker_is_refused():
    with cluster_apart("import worstcase.study.receipts as r; r.CHECKER = ''") as (_, address):
        assert "a different checker" in refusal("sweep -k 2 -n 5 --out out --scheduler", address)
