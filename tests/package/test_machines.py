"""Batch schedulers, slim containers and odd file systems cost no work, and cause no hang."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, run_python

import worstcase as w
from worstcase.interrupts import deferred_interrupt, interrupts_held, termination_as_interrupt
from worstcase.optimise.bracket import Bracket
from worstcase.study import receipts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def case_files():
    return list(Path("out").glob("k*.json"))


def assert_every_file_is_in_the_summary():
    assert 0 < len(case_files()) == len(Path("out/summary.csv").read_text().splitlines()) - 1 < 298


def test_sigterm_ends_a_sweep_as_ctrl_c_does():
    """As in a batch script: Ctrl-C is ignored, the PATH is empty, and the workers are hit too."""
    words = [*COMMAND, "sweep", "-k", "2", "-n", "3..300", "--out", "out", "--processes", "2"]
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"PATH": ""},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    ) as job:
        while not case_files() and job.poll() is None:
            time.sleep(0.01)
        job.terminate()
        os.killpg(job.pid, signal.SIGTERM)
        printed, _ = job.communicate(timeout=120)
    assert job.returncode == 1 and "INTERRUPTED" in printed and "Traceback" not in printed
    assert_every_file_is_in_the_summary()


def test_sigterm_still_ends_a_script_but_after_the_summary():
    script = """
import signal, worstcase
def terminate(stage, done, total):
    if stage.startswith("case 2 "):
        signal.raise_signal(signal.SIGTERM)
worstcase.sweep(2, 2, "3..9", out="out", processes=1, progress=terminate)"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGTERM
    assert_every_file_is_in_the_summary()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_waits_for_the_end_of_a_step(number):
    before, steps = signal.getsignal(signal.SIGTERM), []
    with (
        termination_as_interrupt(then_end=False),
        pytest.raises(KeyboardInterrupt),
        interrupts_held(),
    ):
        signal.raise_signal(number)
        steps.append("held")
    with termination_as_interrupt(then_end=False), deferred_interrupt() as interrupt:
        signal.raise_signal(number)
        signal.raise_signal(signal.SIGTERM)
    assert steps and interrupt.is_set() and signal.getsignal(signal.SIGTERM) is before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_counts_even_if_its_step_closes_the_bracket(number, monkeypatch):
    """The first step holds the compile, and may be the only one."""
    real = Bracket.offer_policy

    def offer(bracket, *arguments):
        monkeypatch.setattr(Bracket, "offer_policy", real)
        signal.raise_signal(number)
        return real(bracket, *arguments)

    monkeypatch.setattr(Bracket, "offer_policy", offer)
    with termination_as_interrupt(then_end=False):
        study = w.sweep("2,3", n=3, out="out", processes=1)
    assert study.interrupted and not study.cases


def test_a_user_without_a_home_can_sweep_and_report():
    script = """
import pwd
def nobody(uid):
    raise KeyError(uid)
pwd.getpwuid = nobody
import worstcase
print(worstcase.report(worstcase.sweep(1, 1, 2, out="out"), "r.html").brackets.rows[0][5])
print(worstcase.infimum(1, up_to=2, out="every-n", processes=1).certified)"""
    homeless = {
        name: value
        for name, value in os.environ.items()
        if name not in ("HOME", "WORSTCASE_CACHE_DIR") and not name.startswith("XDG_")
    }
    assert run_python("-c", script, env=homeless).stdout == "yes\nTrue\n"
    assert {path.name for path in Path().iterdir()} == {"every-n", "out", "r.html"}


def test_receipts_are_never_kept_in_a_folder_named_tilde(monkeypatch):
    monkeypatch.delenv("WORSTCASE_CACHE_DIR")
    monkeypatch.setattr(receipts.platformdirs, "user_cache_path", lambda _: Path("~/.cache"))
    assert w.sweep(1, 1, 2, out="out").cases[0].proved and not Path("~").exists()


@pytest.mark.parametrize("missing", ["the system call", "the module"])
def test_a_leftover_lock_stalls_nothing_where_there_are_no_locks(missing, monkeypatch, caplog):
    import fcntl

    from worstcase.study.sweep import folder

    def no_flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    if missing == "the module":
        monkeypatch.setattr(folder, "FileLock", folder.SoftFileLock)
    monkeypatch.setattr(fcntl, "flock", no_flock)
    monkeypatch.setattr(time, "sleep", lambda _: pytest.fail("it waited for the lock"))
    Path("out").mkdir()
    Path("out/.lock").write_text("4321\nanother-host\n")
    assert w.sweep(1, 1, "2,3", out="out", processes=1).computed == 2
    assert caplog.text.count("cannot be locked") == 1
