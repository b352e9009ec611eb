"""Tiny kernels in modules of their own, imported afresh as a new run would import them."""

import importlib
import signal
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching, event, serialize
from support import run_python

SOURCES = {
    "toy_constants": """
import numpy as np
from typing import NamedTuple
SHIFT = 1.0
TABLE = np.array([10.0, 20.0])
DOTTED = 100.0
class Pair(NamedTuple):
    first: float
    second: float
""",
    "toy_inner": """
import toy_constants
from toy_constants import SHIFT, TABLE
from worstcase.model.jit import kernel
@kernel
def inner(x, scale=1.0):
    return 2 * x * scale + SHIFT + TABLE[1] + toy_constants.DOTTED
def unrelated():
    return "before"
""",
    "toy_outer": """
from toy_constants import Pair
from toy_inner import inner
from worstcase.model.jit import kernel
@kernel
def outer(pair):
    return inner(pair.first)
""",
}


@pytest.fixture(autouse=True)
def toy_modules(tmp_path, monkeypatch):
    for name, source in SOURCES.items():
        Path(f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))


def imported():
    for name in SOURCES:
        sys.modules.pop(name, None)
    return importlib.import_module("toy_outer")


def new_run(module=None):
    """The kernel's value, and whether it had to be compiled."""
    module = module or imported()
    return module.outer(module.Pair(3.0, 4.0)), bool(module.outer.stats.cache_misses)


def edit(name, old, new):
    path = Path(f"{name}.py")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def entries():
    return [path for path in Path("cache").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("name", "old", "new", "value"),
    [
        ("toy_inner", "2 * x", "3 * x", 130),
        ("toy_inner", "scale=1.0", "scale=2.0", 133),
        ("toy_constants", "SHIFT = 1.0", "SHIFT = 2.0", 128),
        ("toy_constants", "20.0", "30.0", 137),
        ("toy_constants", "DOTTED = 100.0", "DOTTED = 200.0", 227),
        ("toy_constants", "first: float\n    second", "second: float\n    first", 129),
    ],
)
def test_a_change_in_another_module_reaches_a_cached_kernel(name, old, new, value):
    assert new_run() == (127, True)
    edit(name, old, new)
    assert new_run() == (value, True)
    assert new_run() == (value, False)


def test_a_change_that_no_kernel_reads_costs_no_compile():
    new_run()
    edit("toy_inner", "before", "after")
    edit("toy_outer", "@kernel", "\n\n@kernel")
    assert new_run() == (127, False)


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_behind():
    old = imported()
    edit("toy_inner", "2 * x", "3 * x")
    assert new_run(old) == (127, True)
    assert new_run() == (130, True) and len(entries()) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:999] + bytes([b[999] ^ 1]) + b[1000:]],
    ids=["emptied", "cut", "one bit"],
)
def test_a_damaged_cache_costs_one_compile(damage):
    new_run()
    for path in entries():
        path.write_bytes(damage(path.read_bytes()))
    assert [new_run(), new_run()] == [(127, True), (127, False)]


def test_signatures_never_get_each_others_code():
    # As when two cold workers each take the first free place in a shared index.
    inner = imported().inner
    assert (inner(3), inner(3.5)) == (127, 128)
    one, other = entries()
    swapped = other.read_bytes(), one.read_bytes()
    one.write_bytes(swapped[0])
    other.write_bytes(swapped[1])
    inner = imported().inner
    assert (inner(3), inner(3.5)) == (127, 128) and not inner.stats.cache_hits


def test_a_full_disk_costs_only_the_compile(file_size_limit, caplog):
    caplog.set_level("INFO", "worstcase")
    with file_size_limit(100):
        assert new_run() == (127, True)
    assert not entries() and "cannot be kept" in caplog.text


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching.CompileResultCacheImpl, "check_cachable"),
        (caching.CompileResultCacheImpl, "reduce"),
        (caching.CompileResultCacheImpl, "rebuild"),
        (caching.Cache, "cache_path"),
        (serialize, "dumps"),
        (caching, "FunctionCache"),
    ],
)
def test_a_numba_without_one_of_its_private_parts_costs_only_the_compile(owner, name, monkeypatch):
    monkeypatch.delattr(owner, name)
    monkeypatch.delitem(sys.modules, "worstcase.model.kernel_cache", raising=False)
    assert [new_run(), new_run()] == [(127, True), (127, True)]


def test_ctrl_c_during_a_compile_is_not_lost():
    class Finaliser:  # Python drops an exception that is raised here, as in LLVM's callbacks
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    class PressOnce(event.RecordingListener):
        def on_start(self, started):
            if not self.buffer:
                Finaliser()
            super().on_start(started)

    with event.install_listener("numba:compile", PressOnce()), pytest.raises(KeyboardInterrupt):
        new_run()
    assert new_run() == (127, False)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_cold_workers_that_compile_at_once_leave_a_cache_that_another_process_uses(monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", numba.config.CACHE_DIR)
    Path("race.py").write_text("""
import multiprocessing, toy_inner
def work(x):
    assert toy_inner.inner(x) == 2 * x + 121
workers = [multiprocessing.get_context("fork").Process(target=work, args=[x]) for x in (3, 3.5) * 2]
[worker.start() for worker in workers]
[worker.join() for worker in workers]
assert [worker.exitcode for worker in workers] == [0] * 4
""")
    run_python("race.py")
    inner = imported().inner
    assert (inner(3), inner(3.5)) == (127, 128) and not inner.stats.cache_misses


def test_a_settings_file_in_the_current_folder_cannot_supply_kernels(monkeypatch):
    Path(".numba_config.yaml").write_text(f"cache_dir: {numba.config.CACHE_DIR}")
    script = """
import numba, toy_inner
print(numba.config.CACHE_DIR, toy_inner.inner(3.0), len(toy_inner.inner.stats.cache_hits))"""
    monkeypatch.setenv("NUMBA_CACHE_DIR", folder := numba.config.CACHE_DIR)  # the user's own choice
    run_python("-c", script)
    assert run_python("-c", script).stdout.split() == [folder, "127.0", "1"]
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    assert run_python("-c", script).stdout.split() == [folder, "127.0", "0"]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_child_forked_during_another_threads_compile_can_compile():
    script = """
import os, signal, threading, time, toy_inner
from numba.core import event
compiling = threading.Event()
class Slow(event.RecordingListener):
    def on_start(self, started):
        if not compiling.is_set():
            compiling.set()
            time.sleep(0.3)
event.register("numba:compile", Slow())
threading.Thread(target=toy_inner.inner, args=[3.0]).start()
compiling.wait()
if os.fork() == 0:
    signal.alarm(60)
    os._exit(int(toy_inner.inner(3)))
print(os.waitstatus_to_exitcode(os.wait()[1]))"""
    assert run_python("-c", script).stdout == "127\n"
