"""Local workers, whatever becomes of them."""

import os
import signal
import sys
import time
from pathlib import Path

import psutil
import pytest

from worstcase import pool


def evaluated(*expressions):
    """Workers import their work by name, and `eval` is a name that they all have."""
    return dict(pool.run_locally(eval, expressions, 2))


def test_a_task_that_kills_its_process_does_not_stop_the_rest():
    fatal = "__import__('os')._exit(3)"
    outcomes = evaluated("0 * 0", fatal, *(f"{x} * {x}" for x in range(1, 8)))
    assert "status 3" in str(outcomes.pop(fatal))
    assert outcomes == {f"{x} * {x}": x * x for x in range(8)}


def test_a_task_whose_process_died_once_is_tried_again():
    Path("once").touch()
    task = "(os := __import__('os')).listdir() and (os.remove('once') or os._exit(1))"
    assert evaluated(task) == {task: []}


def test_errors_come_back_and_printing_does_no_harm():
    outcomes = evaluated("1 / 0", "print('noise', flush=True)", "lambda: 0", "input()")
    assert isinstance(outcomes["1 / 0"], ZeroDivisionError)
    assert outcomes["print('noise', flush=True)"] is None
    assert isinstance(outcomes["lambda: 0"], Exception)
    assert isinstance(outcomes["input()"], EOFError)


@pytest.mark.parametrize("python", [None, "no-such-python", "false"])
def test_where_workers_cannot_start_the_work_is_done_here(python, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", python)
    outcomes = evaluated(*(f"__import__('os').getpid() + {x}" for x in range(9)))
    assert sorted(outcomes.values()) == [os.getpid() + x for x in range(9)]
    assert caplog.text.count("workers cannot start") == 1


def test_no_process_is_left_behind_even_in_the_middle_of_its_task():
    before = set(psutil.Process().children()), signal.getsignal(signal.SIGINT)
    outcomes = pool.run_locally(time.sleep, [1000, 0, 1000, 1000], 2)
    assert next(outcomes) == (0, None)
    outcomes.close()
    assert (set(psutil.Process().children()), signal.getsignal(signal.SIGINT)) == before


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_the_cores_are_those_of_the_container(files, cores, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(pool, "_CGROUP", Path())
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    Path("cpu").mkdir()
    for name, text in files.items():
        Path(name).write_text(text)
    assert pool.core_count() == cores
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    assert pool.core_count() == min(cores, 2)
