"""Inside other people's programs, we change nothing of theirs and run nothing that we find."""

import csv
import decimal
import gc
import os
import pkgutil
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest
from flint import ctx
from support import DATA, ROOT, run_python
from threadpoolctl import threadpool_info

import worstcase as w
from worstcase.certify.precision import PRECISION, working_precision

RESULT = DATA / "format-1" / "finite.json"
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="forks")
# Makes even the smallest check worth sharing among processes.
ALWAYS_SHARE = """
from worstcase.study.sweep import folder
from worstcase.verbs import verify_processes as shared
shared._WORTH_SHARING_BYTES = shared._WORTH_SHARING_STATES = folder._WORTH_A_POOL = 0
"""


def output_of(script):
    """The script is kept apart, so that Python does not put the current folder on its path."""
    Path("host").mkdir(exist_ok=True)
    Path("host/script.py").write_text(script)
    return run_python("host/script.py", timeout=600).stdout


def test_solve_runs_under_every_kind_of_pool_beside_a_jitclass():
    script = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
import numba, worstcase
from numba.experimental import jitclass

def bracket(n):
    solution = worstcase.solve(k=1, n=n)
    return solution.lower, solution.upper, solution.proved

if __name__ == "__main__":
    import distributed, joblib
    sizes = [2, 3, 4]
    serial = [bracket(n) for n in sizes]
    assert serial[0][0] <= (2 + 2**0.5) / 4 <= serial[0][1] and all(row[2] for row in serial)

    @jitclass([("total", numba.float64)])
    class Tally:
        def __init__(self, total):
            self.total = total
    assert Tally(1.5).total == 1.5

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(bracket, sizes)) == serial
    for method in {"fork", "spawn"} & set(multiprocessing.get_all_start_methods()):
        with multiprocessing.get_context(method).Pool(1) as pool:
            assert pool.map(bracket, sizes) == serial
    assert joblib.Parallel(2)(joblib.delayed(bracket)(n) for n in sizes) == serial
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(n_workers=1, threads_per_worker=2, **local) as client:
        assert client.gather(client.map(bracket, sizes)) == serial
    print("all agree")
"""
    assert output_of(script) == "all agree\n"


def test_the_programs_global_state_is_as_it_was():
    script = f"""
import csv, decimal, gc, logging, multiprocessing, os, random, signal, sys, threading, warnings
import multiprocessing.synchronize
import flint, matplotlib, numba.core.event, numpy, psutil, scipy.optimize, scipy.stats

def state():
    return dict(
        finders=[f for f in sys.meta_path if type(f).__name__ != "OldPaths"],
        path=(list(sys.path), list(sys.path_hooks), os.getcwd()),
        hooks=(sys.excepthook, sys.stdout, sys.stderr, warnings.showwarning),
        listeners={{kind: list(all) for kind, all in numba.core.event._registered.items() if all}},
        matplotlib=(dict(dict.items(matplotlib.rcParams)), "matplotlib.pyplot" in sys.modules),
        signals=[signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        mask=os.name == "posix" and signal.pthread_sigmask(signal.SIG_BLOCK, []),
        warnings=list(warnings.filters),
        logging=[(log.level, list(log.handlers), list(log.filters))
                 for log in map(logging.getLogger, ["", "worstcase"])],
        gc=(gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        environment=dict(os.environ),
        random=(random.getstate(), repr(numpy.random.get_state())),
        numbers=(flint.ctx.prec, numpy.geterr(), numpy.get_printoptions()),
        decimal=(decimal.getcontext().prec, decimal.getcontext().rounding),
        limits=(csv.field_size_limit(), sys.getrecursionlimit(), sys.get_int_max_str_digits()),
        start_method=multiprocessing.get_start_method(allow_none=True),
        contexts=dict(multiprocessing.context._concrete_contexts),
        semaphores=multiprocessing.synchronize.SemLock._make_name,
        running=(threading.enumerate(), psutil.Process().children()),
    )

flint.ctx.prec = 77
before = state()
import worstcase
{ALWAYS_SHARE}
study = worstcase.sweep(1, n="2,3", out="out", processes=2)
assert study.complete and worstcase.verify(study, processes=2)
worstcase.report(study, "report.html")
worstcase.plot("ratio", study, out="plot.svg")
worstcase.export(worstcase.solve(1, n=3), "law.csv")
worstcase.simulate("law.csv", k=1, n=3, trials=100)
print([name for name, now in state().items() if now != before[name]])
"""
    assert output_of(script) == "[]\n"


def test_no_submodule_hides_an_exported_name():
    shared = {module.name for module in pkgutil.iter_modules(w.__path__)} & set(w.__all__)
    script = f"""
import importlib, worstcase
importlib.reload(worstcase)
import worstcase.compare.static
for name in {shared}:
    importlib.import_module("worstcase." + name)
    assert callable(getattr(worstcase, name)), name
"""
    assert shared and output_of(script) == ""


def plant_modules(names):
    for name in names:
        Path(f"{name}.py").write_text(f"open({str(Path('ran').resolve())!r}, 'a').write('{name} ')")


def test_workers_run_nothing_from_the_current_folder():
    plant_modules([*sys.stdlib_module_names, "numpy", "worstcase", "sitecustomize"])
    script = f"""
import os, sys, worstcase
{ALWAYS_SHARE}
from worstcase.pool import run_locally
assert worstcase.verify({str(RESULT)!r}, processes=2)
assert worstcase.verify({str(RESULT.parent)!r}, processes=2)
sys.path.insert(0, "")  # as in a notebook
print(*(pid != os.getpid() for _, pid in run_locally(eval, ["__import__('os').getpid()"], 2)))
"""
    assert output_of(script) == "True\n" and not Path("ran").exists()


def test_python_m_leaves_the_current_folder_as_soon_as_it_can():
    plant_modules(["random", "json", "numpy", "typer", "flint", "decimal"])
    assert "Proved" in run_python("-m", "worstcase", "verify", RESULT).stdout
    assert not Path("ran").exists()


def test_matplotlibs_settings_cannot_make_us_run_latex(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it ran a program"))
    with matplotlib.rc_context({"text.usetex": True, "svg.image_inline": False}):
        for name in ("plot.svg", "plot.png", "plot.pdf"):
            w.plot("adversary", RESULT, out=name)
        assert matplotlib.rcParams["text.usetex"]
    assert len(list(Path().iterdir())) == 3


def test_a_figure_shows_in_a_notebook_that_has_not_used_pyplot():
    from IPython.core.formatters import DisplayFormatter

    shown, _ = DisplayFormatter().format(w.plot("adversary", RESULT))
    assert shown["text/plain"].startswith("<Figure") and len(shown["image/png"]) > 10_000


@needs_fork
def test_a_daemon_can_use_processes():
    script = f"""
import multiprocessing, os, worstcase
{ALWAYS_SHARE}
def work():
    study = worstcase.sweep(1, n="2,3", out="out", processes=2)
    os.environ["WORSTCASE_CACHE_DIR"] = "no-receipts"
    proved = [row[5] for row in worstcase.report("out", "r.html").brackets.rows]
    return study.computed, proved, worstcase.verify({str(RESULT)!r}, processes=2).verified
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.apply(work))
"""
    assert output_of(script) == "2 ['yes', 'yes'] True\n"


def test_a_proofs_callback_can_prove_and_can_wait_for_a_thread_that_does():
    proved = []

    def callback(*_):
        if not proved:
            with ctx.workprec(300):
                proved.append(w.solve(1, n=2).proved)
                assert ctx.prec == 300
            other = threading.Thread(target=lambda: proved.append(w.solve(1, n=3).proved))
            other.start()
            other.join(120)
            assert ctx.prec == PRECISION

    before = ctx.prec
    assert w.verify(RESULT, progress=callback) and proved == [True, True] and ctx.prec == before


def test_the_precision_is_given_back_by_the_last_proof_to_end():
    before, first = ctx.prec, working_precision()
    with ThreadPoolExecutor(1) as other:
        other.submit(first.__enter__).result()
        with working_precision():
            other.submit(first.__exit__, None, None, None).result()
            assert ctx.prec == PRECISION
    assert ctx.prec == before != PRECISION


@needs_fork
def test_a_child_forked_during_another_threads_proof_can_prove():
    script = f"""
import flint, os, signal, threading, worstcase
proving, forked = threading.Event(), threading.Event()
pause = lambda *_: (proving.set(), forked.wait())
threading.Thread(target=lambda: worstcase.verify({str(RESULT)!r}, progress=pause)).start()
proving.wait()
if os.fork() == 0:
    signal.alarm(60)
    print(flint.ctx.prec, worstcase.verify({str(RESULT)!r}).verified, flint.ctx.prec, flush=True)
    os._exit(0)
forked.set()
os.wait()
"""
    assert output_of(script) == "53 True 53\n"


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_the_tests_can_press_ctrl_c_where_it_starts_out_ignored():
    test = f"{ROOT}/tests/package/test_machines.py::test_an_interrupt_waits_for_the_end_of_a_step"
    words = "-m", "pytest", "-q", "-p", "no:cacheprovider", test
    done = run_python(*words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN))
    assert "2 passed" in done.stdout


def test_reading_in_many_threads_leaves_every_setting_as_it_was():
    def settings():
        return gc.isenabled(), csv.field_size_limit(), list(warnings.filters), threadpool_info()

    def work(turn):
        w.evaluate("p.csv", n=2, brief=True), w.evaluate(dist="poisson(3)", n=2, brief=True)
        return w.simplify(k=1, n=2 + turn % 3, atoms=3, certify=False)

    Path("p.csv").write_text("price\n" + "12.5\n7\n" * 2000)
    work(0)
    before = settings()
    with ThreadPoolExecutor(4) as threads:
        assert len(list(threads.map(work, range(12)))) == 12
    assert settings() == before


def test_the_hosts_decimal_context_changes_no_number():
    def printed():
        return repr(w.evaluate("p.csv", n=2, brief=True)), repr(
            w.simplify(k=2, n=9, atoms=4, steps=2)
        )

    Path("p.csv").write_text("share\n12.345%\n67.891%\n")
    usual = printed()
    with decimal.localcontext(prec=2, traps=[decimal.FloatOperation, decimal.Inexact]):
        assert printed() == usual
