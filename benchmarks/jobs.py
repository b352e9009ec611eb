"""One measurement to a process, so that peak memory is that measurement's own.

Reads [name, arguments] as JSON from standard input, and prints one JSON object.
"""

import json
import resource
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import worstcase
from worstcase.display import bracket_text


def timed(work: Callable[[], Any], budget: float = 4.0) -> tuple[float, Any]:
    """The median of up to nine runs, or of as many as start within the budget."""
    seconds: list[float] = []
    while len(seconds) < 9 and sum(seconds) < budget:
        result = None  # so that the last run's arrays do not count towards the peak
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def _bracket(k: int, l: int, n: int, method: str) -> tuple[float, float]:
    solution = worstcase.solve(k, l, n, method=method, certify=False)
    return solution.lower, solution.upper


def method(name: str, k: int, l: int, n: int) -> dict[str, Any]:
    if name in ("equilibrium", "newton", "lp"):
        search = partial(_bracket, method=name)
    else:
        import baselines

        search = getattr(baselines, name)
    search(1, 1, 2)  # start-up is measured on its own
    search(2, 2, 3)
    seconds, (lower, upper) = timed(partial(search, k, l, n))
    return {"seconds": seconds, "lower": lower, "upper": upper}


def scale(k: int, l: int, n: int, out: str) -> dict[str, Any]:
    worstcase.solve(2, 2, 3000, certify=False)
    seconds, solution = timed(partial(worstcase.solve, k, l, n, certify=False), 3.0)
    peak, problem = _peak(), solution.problem

    def both_bounds() -> None:
        worstcase.guarantee(problem, solution.policy)
        worstcase.ratio_on(problem, solution.adversary)

    floor, _ = timed(both_bounds, 1.0)
    saving, _ = timed(partial(worstcase.save, solution, out), 0.01)
    return {
        "seconds": seconds,
        "gap": solution.gap,
        "floor": floor,
        "solve_mib": peak,
        "save": saving,
    }


def load(path: str) -> dict[str, Any]:
    return {"seconds": timed(partial(worstcase.load, path), 0.01)[0]}


def proof(k: int, l: int, n: int | str, out: str) -> dict[str, Any]:
    solution = worstcase.solve(k, l, n, certify=False, out=out)
    seconds, verification = timed(partial(worstcase.verify, out), 1.0)
    return {
        "seconds": seconds,
        "states": solution.states,
        "gap": solution.gap,
        "proved": bool(verification),
    }


def samples(path: str, n: int) -> dict[str, Any]:
    worstcase.evaluate([1, 2, 3], 2, 2, 12)
    return {"seconds": timed(partial(worstcase.evaluate, path, 2, 2, n))[0]}


def read(path: str, column: str | None) -> dict[str, Any]:
    data = np.load(path) if path.endswith(".npy") else path
    worstcase.evaluate([1, 2], n=1, brief=True)
    seconds, result = timed(partial(worstcase.evaluate, data, n=1, brief=True, column=column))
    return {"seconds": seconds, "mean": result.gambler}


def one(case: dict[str, Any]) -> dict[str, Any]:
    worstcase.solve(
        **case | {"k": 2, "l": 2, "n": "inf" if case["n"] == "inf" else 3000, "certify": False}
    )
    seconds, solution = timed(partial(worstcase.solve, **case, certify=False), 4.0)
    return {"seconds": seconds, "steps": solution.iterations}


def newton(k: int, l: int, n: int | str, weights: list[float]) -> dict[str, Any]:
    worstcase.solve(1, 1, 3, method="newton")
    solve = partial(worstcase.solve, k, l, n, weights=weights, method="newton", certify=False)
    seconds, solution = timed(solve, 1.0)
    bracket = bracket_text(solution.lower, solution.upper)
    return {"seconds": seconds, "bracket": bracket, "steps": solution.iterations}


def cases(method: str, problems: list[dict[str, Any]]) -> dict[str, Any]:
    """Solve each. A case is good if it meets its gap, and the default method's bracket."""
    for warm_up in {method, "equilibrium", "newton"}:
        worstcase.solve(1, 1, 3, method=warm_up)
    worstcase.solve(**problems[0], method=method, certify=False)
    if "horizon" in problems[0]:  # a wide one loads the kernels of the proximal rounds
        worstcase.solve(2, horizon="randint(1, 301)", certify=False)
    warnings.simplefilter("ignore", worstcase.GapWarning)
    runs, reports = [], []
    for case in problems:
        reports.clear()
        start = time.perf_counter()
        solution = worstcase.solve(
            **case, method=method, certify=False, progress=lambda text, *_: reports.append(text)
        )
        seconds = time.perf_counter() - start
        other = solution if method == "equilibrium" else worstcase.solve(**case, certify=False)
        good = (
            solution.converged and solution.lower <= other.upper and other.lower <= solution.upper
        )
        by_newton = any("Newton" in text for text in reports)
        runs.append({"gap": solution.gap, "seconds": seconds, "good": good, "newton": by_newton})
    return {"runs": runs}


def horizon(case: dict[str, Any], out: str) -> dict[str, Any]:
    """One cold solve and its proof, by processor time. Each law is tabulated only once."""
    worstcase.solve(2, horizon="randint(1, 301)", certify=False)
    start = time.process_time()
    solution = worstcase.solve(**case, certify=False)
    search = time.process_time() - start
    worstcase.save(solution, out)
    start = time.process_time()
    verification = worstcase.verify(out, processes=1)
    return {
        "search": search,
        "steps": solution.iterations,
        "gap": solution.gap,
        "proof": time.process_time() - start,
        "proved": bool(verification),
    }


def _peak() -> float:
    per_mebibyte = 1024**2 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_mebibyte


if __name__ == "__main__":
    name, arguments = json.load(sys.stdin)
    print(json.dumps(globals()[name](*arguments) | {"mib": _peak()}))
