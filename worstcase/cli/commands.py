"""Each command's flags and exit status, in the order of `--help`."""

import sys
from typing import Any

import worstcase
from worstcase.cli import options
from worstcase.cli.app import Outcome, command
from worstcase.cli.options import CERTIFY, DIST, GAP, POLICY_NAME, PROCESSES, RESULT_OUT
from worstcase.cli.problem import problem_flags
from worstcase.model.parts import states_n
from worstcase.model.parts.base import Flag

_FINITE_N = "The number of items, such as 100 or 1e4."
_OWN_RANGE = "The range of values, if not the data's own."
_METHOD = "How to search. The first is the default, and turns to Newton's method if it stalls."
_POLICY = "optimal (the default), worst-case, range, quantile, static, prophet, or your own."
_PATHS = "Result files, or folders of them; - for standard input."
_FORMS = "A table of item, picks_left and quantile; or a result."
_WORST = "A result file that holds a distribution, or an audit."
_CHECK = "Check files that are new to this machine, as is the default. Unchecked is not proved."
_UP_TO = (
    "Prove a bound for each n up to this. By default, as far as settles whether the infimum is the "
    "limit; 1000 if that is too far."
)
_KIND = (
    "Of a sweep: ratio, margin, competition or horizons. Of one case: adversary, thresholds, "
    "range or region. Of a policy: layers. The paper's: deficit, curves, static or weights."
)


@command(
    *problem_flags("solve"),
    GAP,
    Flag(str, "--method", "equilibrium|newton|lp", _METHOD),
    CERTIFY,
    RESULT_OUT,
)
def solve(**given: Any) -> Outcome:
    """Bracket the worst-case ratio CR(k, l, n), or a variant of it."""
    found = worstcase.solve(**given)
    return found, 0 if found.converged and (found.certified or not given.get("certify")) else 1


@command(
    Flag(list[str], "paths", "PATH", _PATHS, required=True),
    Flag(str, "--side", "lower|upper", "Check this side alone."),
    PROCESSES,
)
def verify(paths: list[str], **given: Any) -> Outcome:
    """Prove the claims of result files, in ball arithmetic."""
    found = worstcase.verify(*paths, **given)
    return found, 0 if found.verified else 1 if found.failed else 2  # 2 if a file cannot be read


@command(
    *problem_flags("simplify", required=()),
    Flag(str, "--atoms", "R", "Find a distribution on at most R values: 1 to 16."),
    Flag(str, "--steps", "R", "Find a policy with at most R windows: 1 to 10."),
    Flag(bool, "--ignore-picks", None, "One quantile in each window, whatever picks are left."),
    Flag(str, "--digits", "D", "Significant digits: 1 to 12, and 3 by default."),
    Flag(bool, "--ceiling", None, "Also bound the paper's quantile bound, for the policy to beat."),
    CERTIFY._replace(help="Prove the bounds, which is the default."),
    Flag(str, "--out", "FILE", "Save the bounds and witnesses as JSON, for verify."),
    Flag(str, "--adversary", "FILE", "Write the distribution, for evaluate: .csv or .json."),
    Flag(str, "--policy", "FILE", "Write the policy as CSV, for audit."),
    Flag(str, "--latex", "FILE", "Write a proposition with its table."),
    Flag(str, "--script", "FILE", "Write a check in plain Python, at a finite n."),
    Flag(str, "result", "[RESULT]", "A result file, in place of the problem's flags."),
)
def simplify(**given: Any) -> Outcome:
    """Find a distribution or policy small enough to print."""
    small = worstcase.simplify(**given)
    return small, 1 if small.interrupted else 0


@command(
    Flag(str, "policy", "POLICY", _FORMS, required=True),
    *problem_flags("audit", required=()),
    POLICY_NAME,
    Flag(bool, "--brief", None, "No search for the best guarantee, and no proof."),
    CERTIFY,
    RESULT_OUT,
    Flag(str, "--adversary", "FILE", "Write the worst distribution: .csv or .json."),
    options.RARE,
    options.SCALE,
    Flag(str, "--plot", "FILE", "Draw each layer's ratio: .png, .svg or .pdf."),
    *options.READING_A_TABLE,
)
def audit(**given: Any) -> Outcome:
    """The worst case of your own policy."""
    return worstcase.audit(**given), 0


@command(
    *problem_flags("compare", required="kn"),
    GAP,
    Flag(float, "--tolerance", "WIDTH", "How close counts as tight: twice the gap by default."),
    CERTIFY,
    RESULT_OUT,
)
def compare(**given: Any) -> Outcome:
    """Set the bracket against the paper's bounds: are they tight?"""
    found = worstcase.compare(**given)
    return found, 0 if found.solution.converged and not found.solution.interrupted else 1


@command(
    *problem_flags("infimum", n=None),
    Flag(str, "--up-to", "LAST", _UP_TO),
    GAP._replace(help="The widest bracket on the limit: 1e-6 by default."),
    Flag(str, "--out", "FOLDER", "Keep the witnesses here; a rerun resumes."),
    PROCESSES,
)
def infimum(**given: Any) -> Outcome:
    """Bracket the infimum of CR over n, and prove it is the limit."""
    found = worstcase.infimum(**given)
    return found, 0 if found.limit.converged else 1


@command(
    Flag(str, "result", "FILE", _WORST, required=True),
    Flag(str, "--out", "FILE", "A .csv or .json file to write."),
    options.RARE,
    options.SCALE,
    Flag(str, "-n", "N", "The number of items, for a result at inf."),
)
def export(progress: object, **given: Any) -> Outcome:
    """Write a result's adversary as values and probabilities."""
    return worstcase.export(**given), 0


def _data(file: str | None, given: dict[str, Any]) -> str | None:
    """The file, or standard input if something is piped in and nothing else is named."""
    from worstcase.verbs.saved import result_format

    if "k" not in given and not result_format(file):
        raise worstcase.InputError("-k is missing: only a result file brings its own problem")
    return "-" if file is None and "dist" not in given and not sys.stdin.isatty() else file


@command(
    *problem_flags("evaluate", required=(), n=_FINITE_N, range=_OWN_RANGE),
    DIST,
    Flag(str, "--policy", "FILE", "A policy of your own, in quantiles or prices."),
    POLICY_NAME,
    options.POLICY_COLUMN,
    Flag(str, "--thresholds", "FILE", "Write every policy's thresholds as CSV."),
    Flag(str, "--out", "FILE", "Prove the bound that this distribution gives, and save it."),
    Flag(bool, "--brief", None, "Only the prophet, the optimal policy and yours."),
    *options.READING_VALUES,
    options.DATA,
)
def evaluate(data: str | None = None, **given: Any) -> Outcome:
    """The ratio and the best thresholds on your own distribution."""
    return worstcase.evaluate(_data(data, given), **given), 0


@command(
    *problem_flags("simulate", required=(), n=_FINITE_N, range=_OWN_RANGE),
    DIST,
    Flag(str, "--policy", "NAME|FILE", _POLICY),
    POLICY_NAME,
    options.POLICY_COLUMN,
    Flag(str, "--trials", "COUNT", "100,000 by default; fewer at large n."),
    Flag(int, "--seed", "SEED", "The same seed gives the same result: 0 by default."),
    Flag(float, "--confidence", "LEVEL", "The interval's level: 0.95 by default."),
    *options.READING_VALUES,
    options.DATA,
)
def simulate(data: str | None = None, **given: Any) -> Outcome:
    """A seeded Monte Carlo of a policy, with a confidence interval."""
    return worstcase.simulate(_data(data, given), **given), 0


@command(
    *problem_flags(
        "sweep",
        required=(),
        lists=True,
        k="A list, such as 1..5 or 2,4,8. Without it, the cases in DIR.",
        l="A list; l = k by default.",
        n="A list, such as 10,100,inf or 10..200:10.",
    ),
    Flag(str, "--out", "DIR", "The folder of results; a rerun resumes there.", required=True),
    GAP,
    Flag(float, "--limit-gap", "WIDTH", "The width at inf, if not --gap."),
    CERTIFY,
    PROCESSES,
    Flag(str, "--scheduler", "ADDRESS", "Run on this Dask cluster."),
)
def sweep(**given: Any) -> Outcome:
    """Solve many cases, resumably, and write DIR/summary.csv."""
    if "k" in given and not states_n(given):
        raise worstcase.InputError("-n is missing: give numbers of items, or inf for the limit")
    study = worstcase.sweep(**given)
    return study, 0 if study.complete else 1


@command(
    Flag(str, "folder", "DIR", "The folder of a sweep.", required=True),
    Flag(list[str], "--out", "FILE", ".html, .csv, .md or .tex; may be repeated.", required=True),
    Flag(str, "--title", "TEXT", "The page's title."),
    Flag(int, "--digits", "COUNT", "Decimal places; bounds round outwards."),
    Flag(str, "--columns", "NAMES", "Only these columns, such as k,l,n,lower,upper."),
    Flag(str, "--grid", "ITEMS", "A k by l grid of the cases with this n."),
    CERTIFY._replace(help=_CHECK),
)
def report(**given: Any) -> Outcome:
    """A sweep as one HTML page, or as CSV, Markdown or LaTeX tables."""
    made = worstcase.report(**given)
    return made, 1 if made.refuted else 0


@command(
    Flag(str, "kind", "KIND", _KIND, required=True),
    *problem_flags("plot", required=()),
    Flag(str, "--out", "FILE", ".png, .svg or .pdf.", required=True),
    DIST,
    *options.READING_VALUES,
    Flag(str, "source", "SOURCE", "A sweep's folder, a result file, a policy, or data."),
    has_json=False,
)
def plot(**given: Any) -> Outcome:
    """Draw a sweep, a worst case, or the paper's figures."""
    worstcase.plot(**given)
    return f"Wrote {given['out']}", 0


@command(
    *problem_flags("write-lp", n=_FINITE_N),
    Flag(str, "--out", "FILE", "A .mps or .lp file to write.", required=True),
    Flag(str, "--cells", "COUNT", "Cells of equal mass: 400 by default."),
)
def write_lp(progress: object, **given: Any) -> Outcome:
    """Write the cell LP for other solvers."""
    return worstcase.write_lp(**given), 0
