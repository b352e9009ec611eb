"""A receipt is good only for the checker that gave it."""

import shutil
from pathlib import Path

import pytest
from support import run_python

import worstcase as w
from worstcase.study import receipts
from worstcase.study.sweep.folder import finished_folder

PACKAGE = Path(w.__file__).parent


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("certify/policy.py", True),
        ("certify/new/folder/file.py", True),
        ("progress.py", True),
        ("pool.py", True),
        ("compare/ceiling.py", True),
        ("optimise/search.py", False),
    ],
)
def test_the_digest_follows_the_trusted_files(name, counts):
    copy = shutil.copytree(PACKAGE, Path("copy"), ignore=shutil.ignore_patterns("__pycache__"))
    assert receipts.source_digest(copy) == receipts.CHECKER
    (copy / name).parent.mkdir(parents=True, exist_ok=True)
    with (copy / name).open("a") as source:
        source.write("# mended\n")
    assert (receipts.source_digest(copy) != receipts.CHECKER) == counts


def test_another_checker_checks_again(monkeypatch):
    w.sweep(1, n=2, out="out", processes=1)
    assert finished_folder("out", certify=False).cases[0].proved
    monkeypatch.setattr(receipts, "CHECKER", "mended")
    assert not finished_folder("out", certify=False).cases[0].proved
    assert finished_folder("out").cases[0].proved


def test_all_that_verify_imports_is_trusted():
    script = """
import sys, worstcase.verbs.verify
print(*(m.__file__ for n, m in sys.modules.items() if n.startswith("worstcase.")), sep="\\n")"""
    loaded = {Path(line) for line in run_python("-c", script).stdout.splitlines()}
    trusted = [set(PACKAGE.glob(pattern)) for pattern in receipts.TRUSTED]
    assert all(trusted) and {path.name for path in loaded.difference(*trusted)} == {"__init__.py"}
