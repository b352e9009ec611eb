"""Every example runs: fenced blocks in the docs, and the notebooks."""

import re
import shlex
import shutil
import subprocess

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, run

import worstcase as w

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    blocks = re.findall(r"^```(sh|python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [(kind, code) for kind, code in blocks if "-m venv" not in code]  # .ci/run installs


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
            command, _, shown = code.removeprefix("$ worstcase ").partition("\n")
            # The last digits of a bracket depend on the machine's mathematics library.
            printed, shown = (
                re.sub(r"(\.\d{4})\d+|\d\.\de-\d+", r"\1", text)
                for text in (run(command).stdout, shown)
            )
            assert printed == shown
        else:
            for line in code.splitlines():
                program, *words = shlex.split(line)
                if program == "worstcase":
                    assert run("", *words).exit_code == 0, line
                else:
                    subprocess.run(line, shell=True, check=True)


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
