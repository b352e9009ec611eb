"""Stored result files, and altered copies of them."""

import json
from pathlib import Path

from support import DATA, ROOT

from worstcase.certify.claim import read_claim
from worstcase.compare.stored import comparison_in
from worstcase.files.results import solution_of

CERTIFICATE = ROOT / "certificates" / "k2-l2-ninf.json"


def stored(name="finite"):
    (path,) = [CERTIFICATE] if name == "certificate" else DATA.glob(f"format-*/{name}.json")
    return json.loads(path.read_text())


def saved(document, name="r.json"):
    Path(name).write_text(json.dumps(document))
    return name


def load_comparison(path):
    claim = read_claim(path)
    return comparison_in(claim, solution_of(claim))


def changed(document, *path_and_value):
    """Set the field at that path to a value, or to a function of the old one."""
    *path, last, value = path_and_value
    holder = document
    for key in path:
        holder = holder[key]
    holder[last] = value(holder[last]) if callable(value) else value
    return document


def altered(name, *path_and_value):
    return saved(changed(stored(name), *path_and_value))


def without(document, *names):
    return {name: part for name, part in document.items() if name not in names}
