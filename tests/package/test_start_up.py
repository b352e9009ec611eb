import os
import re
import shutil
from pathlib import Path

from support import run, run_python

import worstcase as w

PACKAGE = Path(w.__file__).parent


def test_help_loads_nothing_heavy():
    loaded = run_python("-X", "importtime", "-m", "worstcase", "--help").stderr
    assert "typer" in loaded and not re.search(r"\| +(numpy|numba|scipy|matplotlib)$", loaded, re.M)


def test_every_command_has_a_function_of_its_name():
    commands = re.findall(r"^  ([a-z-]+) ", run("--help").stdout.split("Commands:")[1], re.M)
    assert len(commands) == 13 and all(callable(getattr(w, c.replace("-", "_"))) for c in commands)


def test_with_nowhere_to_cache_it_says_that_it_compiles_and_runs():
    # A file where each cache folder should be blocks even a user who may write anywhere.
    shutil.copytree(PACKAGE, "worstcase", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in list(Path("worstcase").glob("**/")):
        if folder.is_dir():
            (folder / "__pycache__").touch()
    Path("home").touch()
    home = str(Path("home").resolve())
    environment = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": home, "XDG_CACHE_HOME": home}
    done = run_python("-m", "worstcase", "solve", "-k", "1", "-n", "2", env=environment)
    assert "0.853553390" in done.stdout and "compiling" in done.stderr
    assert "NUMBA_CACHE_DIR" in done.stderr
