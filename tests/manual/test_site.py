"""The built manual, as a browser shows it from disk."""

import html
import json
import os
import re
import runpy
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from mkdocs.exceptions import PluginError
from support import ROOT

typeset = runpy.run_path(ROOT / "manual" / "formulas.py")["typeset"]
PAGES = sorted((ROOT / "docs").glob("*.md"))
WINDOW_WIDTH = 1280  # a small laptop's, of which the theme's side bar takes a part

# Under this policy the browser reports a request to the network, and does not make it.
PROBE = f"""<meta charset="utf-8"><meta http-equiv="Content-Security-Policy"
content="default-src file: data: blob: 'unsafe-inline' 'unsafe-eval'">
<script>{Path(__file__).with_name("probe.js").read_text("utf-8")}</script>"""
COLLECTOR = """<meta charset="utf-8"><script>const seen = {};
onmessage = ({data}) => { seen[data.page] = data; document.title = JSON.stringify(seen) }</script>
"""

SAMPLE = r"""# A heading with $`x_i`$

- A list with $`a_i * b_j * c`$, and ``$`quoted`$``.

    ```math
    \begin{aligned} a &= \binom{n}{k} \\ b &< \operatorname{Bin}(n, u) \end{aligned} \tag{7}
    ```

| Formula | Code |
| --- | --- |
| $`\begin{cases} \|x\| & \text{if x<y} \\ 0 \end{cases}`$ | `NAME\|NUMBER` |
"""
FAULTY = f"""# Faults

Here are v_{{a+1}} and *also* $\\alpha$.

| Wide |
| --- |
| {"W" * 200} |
"""


def build(folder, docs=ROOT / "docs"):
    config = ROOT / "mkdocs.yml"
    if docs != ROOT / "docs":  # the manual's own settings, on other pages
        settings = config.read_text("utf-8").partition("\nnav:")[0]
        config = folder.with_suffix(".yml")
        config.write_text(f"{settings}\ndocs_dir: {docs}".replace("manual/", f"{ROOT}/manual/"))
    words = [sys.executable, "-m", "mkdocs", "build", "-f", config, "-d", folder]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def built_from(folder, **pages):
    (folder / "docs").mkdir()
    for name, text in pages.items():
        (folder / "docs" / f"{name}.md").write_text(text, "utf-8")
    return build(folder / "site", folder / "docs")


def seen_in_browser(site):
    """What probe.js reports from each page of a built site."""
    if not shutil.which("chromium"):
        pytest.skip("needs chromium on PATH")
    frames = ""
    for page in sorted(set(site.glob("*.html")) - {site / "404.html"}):
        page.write_text(page.read_text("utf-8").replace("<head>", f"<head>{PROBE}", 1), "utf-8")
        frames += f'<iframe src="{page.name}" width="{WINDOW_WIDTH}" height="800"></iframe>'
    (site / "frames.html").write_text(COLLECTOR + frames, "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom user-data-dir=profile"
    flags += " virtual-time-budget=10000"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    words = ["chromium", *(f"--{flag}" for flag in flags.split()), (site / "frames.html").as_uri()]
    shown = subprocess.run(
        words, cwd=site, capture_output=True, encoding="utf-8", timeout=240, check=True
    ).stdout
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", shown, re.S)[1]))


def test_every_page_is_typeset_whole_and_needs_no_network(tmp_path):
    done = build(tmp_path / "site")
    assert done.returncode == 0, done.stderr
    seen = seen_in_browser(tmp_path / "site")
    faults = []
    for page in PAGES:
        report = seen[f"{page.stem}.html"]
        faults += [f"{page.name}: {' '.join(fault.split())}" for fault in report["faults"]]
        written = len(re.findall(r"\$`[^`]+`\$|```math", page.read_text("utf-8")))
        if report["formulas"] != written:
            faults.append(f"{page.name}: {report['formulas']} of {written} formulas are shown")
    assert not faults, "\n".join(faults)


def test_the_browser_passes_a_hard_page_and_finds_each_planted_fault(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        picture = f"\n![](http://127.0.0.1:{server.getsockname()[1]}/picture.png)\n"
        done = built_from(tmp_path, index=SAMPLE, faulty=FAULTY + picture)
        assert done.returncode == 0, done.stderr
        seen = seen_in_browser(tmp_path / "site")
    assert (seen["index.html"]["faults"], seen["index.html"]["formulas"]) == ([], 4)
    kinds = {fault.partition(":")[0] for fault in seen["faulty.html"]["faults"]}
    assert kinds == {"plain formula", "raw TeX", "clipped table", "request"}
    page = (tmp_path / "site" / "index.html").read_text("utf-8")
    for shown in ("<code>NAME|NUMBER</code>", "<code>$`quoted`$</code>", "x&lt;y", ">(7)</span>"):
        assert shown in page


@pytest.mark.parametrize("text", [r"$`\nonsense`$", "```math\n\\nonsense\n```"])
def test_the_build_fails_on_tex_that_it_cannot_convert(tmp_path, text):
    done = built_from(tmp_path, index=text)
    assert done.returncode != 0 and r"cannot typeset \nonsense" in done.stderr


@pytest.mark.parametrize(
    "tex",
    [
        r"\frac{a}",
        "{a",
        "a}{",
        "x_",
        "a & b",
        r"a \\ b",
        "5% of x",
        r"\left( a",
        r"\begin{unknown} a \end{unknown}",
        r"\begin{cases} a",
        r"a \tag{1} b \tag{2}",
    ],
)
def test_broken_tex_is_refused(tex):
    with pytest.raises(PluginError, match="cannot typeset"):
        typeset(tex, "block")


def test_aligned_becomes_a_table_with_no_number_of_its_own():
    markup = typeset(r"\begin{aligned} a &= b \\[4pt] c &= d \end{aligned}", "block")
    assert (markup.count("<mtr>"), markup.count("<mtd")) == (2, 4)
    assert re.sub("<.*?>", "", markup) == "a=bc=d"
