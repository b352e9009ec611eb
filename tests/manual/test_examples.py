"""Every example runs: fenced blocks in the docs, and the notebooks."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, run

import worstcase as w

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# The shell does the quoting, pipes and redirections. It hands each `worstcase` back to the test,
# which saves a second of start-up for every command.
RELAYED_COMMAND = r"""
worstcase() {
  cat >"$RELAY/in"
  printf '%s\0' "$PWD" "$@" >"$RELAY/words"
  echo >&"$LINE"
  read -r status <&"$LINE"
  cat "$RELAY/out"
  return "$status"
}
"""
needs_bash = pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="needs bash")


def examples(page):
    blocks = re.findall(r"^```(sh|python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [(kind, code) for kind, code in blocks if "-m venv" not in code]  # .ci/run installs


def in_shell(script):
    """The exit status and output of a script in bash, with `worstcase` run in this process."""
    ours, theirs = socket.socketpair()
    with ours, theirs, tempfile.TemporaryDirectory() as name:
        relay = Path(name)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        with (relay / "printed").open("w") as printed:
            shell = subprocess.Popen(
                ["bash", "-e", "-o", "pipefail", "-c", RELAYED_COMMAND + script],
                env=os.environ | {"PATH": path, "RELAY": name, "LINE": str(theirs.fileno())},
                stdin=subprocess.DEVNULL,
                stdout=printed,
                pass_fds=[theirs.fileno()],
            )
        theirs.close()
        while ours.recv(1):
            folder, *words = (relay / "words").read_text("utf-8").split("\0")[:-1]
            with contextlib.chdir(folder):
                result = run("", *words, stdin=(relay / "in").read_bytes())
            (relay / "out").write_bytes(result.stdout_bytes)
            print("worstcase", *words, "\n", result.stderr)  # which pytest shows on a failure
            ours.sendall(b"%d\n" % result.exit_code)
        return shell.wait(), (relay / "printed").read_text("utf-8")


def without_last_digits(text):
    """The last digits of a bracket depend on the machine's mathematics library."""
    return re.sub(r"(\.\d{4})\d+|\d\.\de-\d+", r"\1", text)


@needs_bash
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page):
    names = {}
    for folder in ("certificates", "examples"):
        if (ROOT / folder).is_dir():
            shutil.copytree(ROOT / folder, folder)
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
        elif kind == "console":
            prompts = re.compile(r"^\$ ((?:.*\\\n)*.*\n)", re.M)
            before, *turns = prompts.split(code)
            assert not before, code
            for command, shown in zip(turns[::2], turns[1::2], strict=True):
                _, printed = in_shell(command)
                assert without_last_digits(printed) == without_last_digits(shown), command
        else:
            assert in_shell(code)[0] == 0, code


@needs_bash
def test_the_shell_finds_missing_quotes_and_failed_commands():
    status, printed = in_shell('worstcase solve -k 1 -n 3 --horizon "poisson(2)" | cut -c 1-8')
    assert status == 0 and printed.startswith("CR(k=1, \n")
    assert in_shell("worstcase solve -k 1 -n 3 --horizon poisson(2)") == (2, "")
    assert in_shell("worstcase solve -k 3 -n 2\necho goes on") == (2, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")
    ):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def pictures_in(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_run_on_the_public_api(path):
    notebook = nbformat.read(path, as_version=4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert set(re.findall(r"\bworstcase\.(\w+)", code)) <= set(w.__all__)
    stored = pictures_in(notebook)
    assert pictures_in(NotebookClient(notebook, timeout=300).execute()) == stored > 0
