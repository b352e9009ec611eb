"""A table as a LaTeX `tabular` that needs no package.

A cell becomes mathematics only if the whole of it has a form that we write. All else stays text.
"""

import re
import textwrap
from collections.abc import Sequence
from fractions import Fraction

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "ℓ": r"$\ell$",
    "\n": " ",
} | {character: "\\" + character for character in "&%$#_{}"}

_DECIMAL = r"\d+(?:\.\d+)?"
_NUMBER = rf"-?{_DECIMAL}(?:e[-+]\d+)?"
_QUANTITY = rf"inf|\d*n/\d+|{_NUMBER}n?"
_INEQUALITY = r"CR\((?:\d+|inf)\) [<>] CR\((?:\d+|inf)\)"
_FORMULA = rf"{_QUANTITY}|{_INEQUALITY}(?:; {_INEQUALITY})*|[kℓmnN](?: = \d+)?"
_HEADING_WIDTH = 11  # characters to a line, so that no heading is much wider than its numbers
_MOST_FULL_SIZE_COLUMNS = 7  # of the text width of an article
_RULE = "\\noalign{\\smallskip}\\hline\\noalign{\\smallskip}\n"


def _text(cell: str) -> str:
    escaped = "".join(_ESCAPES.get(character, character) for character in cell)
    # Two hyphens would become a dash, and the end of the row above would swallow a first [ or *.
    return re.sub(r"(?<=-)(?=-)|^(?=\s*[\[*])", "{}", escaped)


def _mathematics(formula: str) -> str:
    formula = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", formula)
    formula = re.sub(r"(?<![\d.])1 \\cdot ", "", formula)
    for plain, typeset in ("inf", r"\infty"), ("ℓ", r"\ell"), ("CR", r"\mathrm{CR}"):
        formula = formula.replace(plain, typeset)
    return "; ".join(f"${part}$" for part in formula.split("; "))


def _cell(cell: str) -> str:
    is_formula = re.fullmatch(_FORMULA, cell) and not re.fullmatch(_DECIMAL, cell)
    return _mathematics(cell) if is_formula else _text(cell)


def _weight(decimal: str) -> str:
    """2/3 in place of 0.6666666666666666, which is the same binary64 number."""
    fraction = Fraction(decimal).limit_denominator(1000)
    return str(fraction) if len(decimal) > 8 and float(fraction) == float(decimal) else decimal


def _weights(cell: str) -> str:
    if not re.fullmatch(rf"{_NUMBER}( {_NUMBER})*", cell):
        return _text(cell or "equal")
    return _mathematics(f"({', '.join(map(_weight, cell.split()))})")


def _heading(name: str, side: str) -> str:
    if re.fullmatch(_FORMULA, name):
        return _mathematics(name)
    name = re.sub(r" (?=\w$)", "\N{NO-BREAK SPACE}", name)  # no last letter on a line of its own
    wrapped = textwrap.wrap(name, _HEADING_WIDTH, break_long_words=False)
    lines = [" ".join(map(_cell, line.split())) for line in wrapped]
    if len(lines) < 2:
        return "".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _column(name: str, cells: Sequence[str]) -> tuple[str, list[str]]:
    """Its alignment and its cells. Numbers stand with their decimal points in line."""
    if name == "weights":
        return "l", list(map(_weights, cells))
    filled = [cell for cell in cells if cell not in ("", "none")]
    if not (filled and all(re.fullmatch(_QUANTITY, cell) for cell in filled)):
        return "l", list(map(_cell, cells))
    decimals = {cell: cell.partition(".")[2] for cell in filled if re.fullmatch(_DECIMAL, cell)}
    places = max(map(len, decimals.values()), default=0)

    def padded(cell: str) -> str:
        if cell in decimals and (missing := places - len(decimals[cell])):
            return rf"{cell}\phantom{{{'' if decimals[cell] else '.'}{'0' * missing}}}"
        return "--" if cell == "none" else _cell(cell)

    return "r", list(map(padded, cells))


def captioned(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """To `\\input` as it is. The caption is a comment, since a paper will have its own."""
    size = r"\small" if len(header) > _MOST_FULL_SIZE_COLUMNS else ""
    return f"% {caption}\n\\noindent{{{size}%\n{tabular(header, rows).rstrip()}}}\n"


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    columns = [_column(name, [row[at] for row in rows]) for at, name in enumerate(header)]
    body = ""
    for row, cells in zip(rows, zip(*(cells for _, cells in columns), strict=True), strict=False):
        exact = " ".join(dict(zip(header, row, strict=True)).get("weights", "").split())
        body += " & ".join(cells) + r" \\" + (f" % weights {exact}\n" if exact else "\n")
    sides = [side for side, _ in columns]
    alignment = r"@{\quad}".join(sides)
    opening = f"\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\hline\\noalign{{\\smallskip}}\n"
    headings = " & ".join(map(_heading, header, sides)) + " \\\\\n"
    return f"{opening}{headings}{_RULE}{body}\\noalign{{\\smallskip}}\\hline\n\\end{{tabular}}\n"
