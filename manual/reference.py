"""An MkDocs hook: fill reference.md with every name that the package exports."""

import ast
from pathlib import Path

STUB = Path(__file__).parent.parent / "worstcase" / "__init__.pyi"

# These sections come first, in this order. Every other name is placed by its folder.
CHOSEN = {
    "The verbs": """solve verify simplify audit evaluate simulate export compare infimum sweep
        report plot write_lp load save read_horizon""",
    "What they return": """Solution Verification BatchVerification Simplification Audit
        Evaluation Simulation Adversary Comparison Infimum Sweep Report LinearProgramFile""",
}
BY_FOLDER = {"model": "The model", "compare": "The paper's algorithms", "errors": "Errors"}
PLUMBING = "Supporting types"
ONLY_TYPES = ("HasDistribution", "Kind", "Layers")  # in the model, but seldom named by a user


def on_page_markdown(markdown: str, page, **_) -> str:
    if page.file.src_uri != "reference.md":
        return markdown
    modules = {
        name.name: line.module
        for line in ast.parse(STUB.read_text("utf-8")).body
        if isinstance(line, ast.ImportFrom)
        for name in line.names
    }
    sections = {heading: names.split() for heading, names in CHOSEN.items()}
    chosen = {name for names in sections.values() for name in names}
    sections |= {heading: [] for heading in (*BY_FOLDER.values(), PLUMBING)}
    for name in sorted(modules.keys() - chosen, key=str.swapcase):  # functions first
        folder = modules[name].partition(".")[0]
        sections[PLUMBING if name in ONLY_TYPES else BY_FOLDER.get(folder, PLUMBING)].append(name)
    for heading, names in sections.items():
        markdown += f"\n## {heading}\n"
        markdown += "".join(f"\n::: worstcase.{modules[name]}.{name}\n" for name in names)
    return markdown
