"""An MkDocs hook: typeset GitHub's $`…`$ and ```math as MathML, which needs no script or network.

latex2mathml passes on what it does not understand, and leaves TeX's spacing to the browser. So we
check what it returns, and then space it as TeX would.
"""

import html
import re
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markdown import Extension
from markdown.inlinepatterns import InlineProcessor
from markdown.treeprocessors import Treeprocessor
from mkdocs.exceptions import PluginError
from pymdownx.superfences import SuperFencesException

# The environments that we take, each with the name under which latex2mathml lays it out.
ENVIRONMENTS = {"aligned": "align*", "gathered": "matrix"} | {
    name: name for name in ("align*", "array", "bmatrix", "cases", "matrix", "pmatrix")
}
ARGUMENTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2}
ARGUMENTS |= {"msubsup": 3, "munderover": 3}
SCRIPTED = ARGUMENTS.keys() - {"mfrac", "mroot"}
OPENING, CLOSING = set("([{⌊⌈⟨"), set(")]}⌋⌉⟩")
ORDINARY = set("./|‖∞∂∇…⋯!′″‴")  # TeX puts no space round these
TIGHT = OPENING | CLOSING | ORDINARY
OPERATORS = {":": ":", "~": "∼", "±": "±", "⟺": "⟺", "⧵": "∖"}
SIGNS = set("+−±")
BOLD_DIGITS = str.maketrans("0123456789", "𝟎𝟏𝟐𝟑𝟒𝟓𝟔𝟕𝟖𝟗")
THIN = "0.1667em"


def typeset(tex: str, display: str = "inline") -> str:
    """The formula as MathML. TeX that cannot be converted whole raises a PluginError."""
    body, tag = re.fullmatch(r"(.*?)(?:\\tag\{([^{}]*)\}\s*)?", tex, re.S).groups()
    try:
        math = convert_to_element(_prepared(body, display), display=display)
        for node in math.iter():
            node.text = node.text and html.unescape(node.text)
            _check(node)
        for node in math.iter():
            _restyle(node)
    except Exception as error:  # latex2mathml's errors have no common base
        raise PluginError(f"cannot typeset {tex.strip()}: {error!r}") from error
    _space(math)
    del math.attrib["xmlns"]
    markup = tostring(math, encoding="unicode", method="html")
    if display == "inline":
        return markup
    label = f'<span class="tag">({html.escape(tag)})</span>' if tag else ""
    return f'<div class="formula">{markup}{label}</div>'


def _prepared(tex: str, display: str) -> str:
    """The same formula, in the words that latex2mathml knows."""
    depth = 0
    for token in re.findall(r"\\.|[{}]", tex):
        depth += {"{": 1, "}": -1}.get(token, 0)
        if depth < 0:
            break
    if depth:
        raise ValueError("the braces do not match")
    if re.search(r"(?<!\\)%", tex):
        raise ValueError("a bare % would hide the rest of its line")
    if r"\tag" in tex:
        raise ValueError("a formula takes one tag, at its very end")
    tex = re.sub(r"\\(begin|end)\{(.*?)\}", lambda m: rf"\{m[1]}{{{ENVIRONMENTS[m[2]]}}}", tex)
    tex = re.sub(r"(?<=\\\\)\[[\d.]+(pt|mm|em|ex)\]", "", tex)  # the style sheet spaces the rows
    if display == "inline":
        tex = tex.replace(r"\binom", r"\tbinom")
    tex = re.sub(r"(?<=\d)\{,\}(?=\d)", r"\\text{,}", tex)
    return re.sub(r"'{2,}", lambda primes: "^{" + r"\prime" * len(primes[0]) + "}", tex)


def _check(node: Element) -> None:
    text = node.text or ""
    if "\\" in text or (node.tag == "mi" and text == "&") or node.get("linebreak"):
        raise ValueError(f"{text or 'a line break'} is unknown, or out of place")
    if len(node) != ARGUMENTS.get(node.tag, len(node)):
        raise ValueError("an argument is missing")


def _restyle(node: Element) -> None:
    """Mend the symbols that would come out in the wrong face, and the limits of operators."""
    if node.tag in ("mi", "mo") and node.text in OPERATORS:
        node.tag, node.text = "mo", OPERATORS[node.text]
    elif node.tag == "mi" and re.fullmatch("[Α-Ω]", node.text or ""):
        node.set("mathvariant", "normal")
    elif node.tag == "mn" and node.get("mathvariant") == "bold":  # Chromium knows only "normal"
        node.text = node.text.translate(BOLD_DIGITS)
    elif node.tag == "msub" and re.match("lim|inf|sup|min|max", node[0].text or ""):
        node.tag = "munder"
        node[0].set("movablelimits", "true")  # which puts them back at the side in running text


def _nucleus(node: Element) -> Element:
    return _nucleus(node[0]) if node.tag in SCRIPTED else node


def _is_name(node: Element) -> bool:
    """Whether it is the name of an operator, such as log or min."""
    text = node.text or ""
    return text[:1].isascii() and text[:1].isalpha() and len(text) > (node.tag != "mo")


def _expects_operand(node: Element) -> bool:
    return node.tag == "mo" and node.text not in CLOSING | ORDINARY


def _space(row: Element, in_script: bool = False) -> None:
    """Space everything inside a node by TeX's rules."""
    for place, child in enumerate(row):
        _space(child, in_script or (row.tag in SCRIPTED and place > 0))
    atoms = [_nucleus(child) for child in row if child.tag != "mspace"]
    for before, atom, after in zip([None, *atoms], atoms, [*atoms[1:], None], strict=False):
        if row.tag in ARGUMENTS or atom.tag not in ("mi", "mo"):
            continue
        starts = before is None or _expects_operand(before)
        if _is_name(atom):
            bare = after is None or (after.tag == "mo" and not _is_name(after))
            atom.tag = "mo"
            atom.set("lspace", "0" if starts or before.text == "/" else THIN)
            atom.set("rspace", "0" if bare else THIN)
        elif atom.tag == "mo" and (
            atom.text in TIGHT or in_script or (atom.text in SIGNS and starts)
        ):
            atom.attrib |= {"lspace": "0", "rspace": "0"}
        if atom.text in TIGHT and not {"fence", "minsize"} & {*atom.attrib}:
            atom.set("stretchy", "false")


class _InlineFormula(InlineProcessor):
    def handleMatch(self, match, data):
        if match[1]:  # a code span, which may quote the notation itself
            return None, match.start(), match.end()
        markup = f'<span class="unbroken">{typeset(match[2])}{match[3]}</span>'
        return self.md.htmlStash.store(markup), match.start(), match.end()


class _BarsInCells(Treeprocessor):
    r"""In a table, GitHub reads \| as | even inside code and formulas."""

    def run(self, root: Element) -> None:
        for cell in (*root.iter("td"), *root.iter("th")):
            cell.text = re.sub("`.*?`", lambda code: code[0].replace(r"\|", "|"), cell.text or "")


class _Formulas(Extension):
    def extendMarkdown(self, md) -> None:
        # Both must run before Markdown's own code spans, whose priorities are 190 and 20.
        pattern = r"(`+).+?\1|\$`([^`]+)`\$([.,:;]*)"  # punctuation stays on the formula's line
        md.inlinePatterns.register(_InlineFormula(pattern, md), "formula", 195)
        md.treeprocessors.register(_BarsInCells(md), "bars_in_cells", 25)


def _displayed(source: str, *_, **__) -> str:
    try:
        return typeset(source, "block")
    except PluginError as error:  # SuperFences would swallow any other kind
        raise SuperFencesException(error.message) from error


def on_config(config):
    config.markdown_extensions.append(_Formulas())
    fence = {"name": "math", "class": "formula", "format": _displayed}
    config.mdx_configs.setdefault("pymdownx.superfences", {})["custom_fences"] = [fence]
    return config
