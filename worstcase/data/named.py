"""Parse the name of a SciPy distribution, such as lognorm(s=1.5). Nothing is run as code."""

import ast
import difflib
from typing import Any

from worstcase.errors import InputError

_EXAMPLE = 'write a scipy.stats name with numbers for arguments, such as "lognorm(s=1.5)"'


def _number(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return value if abs(value) < 2**53 else float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_number(operand)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _number(left) / _number(right)
        case ast.Name(id="inf"):
            return float("inf")
    raise InputError(f"{ast.unparse(node)!r} is not a number; {_EXAMPLE}")


def named_distribution(text: str) -> Any:
    """The frozen distribution."""
    from scipy import stats

    if len(text) > 300:
        raise InputError(f"the distribution's name is too long; {_EXAMPLE}")
    try:
        tree = ast.parse(text.strip().removeprefix("scipy.").removeprefix("stats."), mode="eval")
    except (SyntaxError, ValueError):
        raise InputError(f"cannot read {text!r}; {_EXAMPLE}") from None
    call = tree.body if isinstance(tree.body, ast.Call) else ast.Call(tree.body, [], [])
    if not isinstance(call.func, ast.Name) or any(word.arg is None for word in call.keywords):
        raise InputError(f"cannot read {text!r}; {_EXAMPLE}")
    kinds = (stats.rv_continuous, stats.rv_discrete)
    families = {name: law for name, law in vars(stats).items() if isinstance(law, kinds)}
    if (name := call.func.id) not in families:
        close = difflib.get_close_matches(name.lower(), families, n=3, cutoff=0.55)
        hint = f"did you mean {' or '.join(close)}?" if close else _EXAMPLE
        raise InputError(f"scipy.stats has no distribution {name!r}; {hint}")
    family = families[name]
    try:
        keywords = {str(word.arg): _number(word.value) for word in call.keywords}
        arguments = list(map(_number, call.args))
    except ArithmeticError as error:
        raise InputError(f"cannot read {text!r}: {error}") from None
    try:
        return family(*arguments, **keywords)
    except (TypeError, ValueError):
        optional = "loc and scale" if isinstance(family, stats.rv_continuous) else "loc"
        needed = f"{family.shapes}, and optionally" if family.shapes else "only"
        takes = f"{name} takes {needed} {optional}"
        raise InputError(f"the arguments of {text!r} do not fit: {takes}") from None
