"""Shared by tests/ and by the examples in the package's docstrings."""

import signal

import pytest


def pytest_configure():
    """Under `nohup … &` Ctrl-C starts out ignored, here and in every process that a test starts."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """The record of checked files stays out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORSTCASE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield
