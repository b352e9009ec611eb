"""Find and prove the worst case of i.i.d. prophet inequalities.

A gambler sees n independent values from one known distribution, one at a time, and keeps k of
them. A prophet sees them all and takes the best l. CR(k, l, n) is the least ratio, over all
distributions, of the gambler's mean per pick to the prophet's.

    solve      bracket CR, with the best policy and the worst distribution as witnesses;
               also for values in a range, other numbers of items, and the ex-ante prophet
    simplify   a distribution or a policy that is small enough to print, with its bound
    verify     prove a result from its witnesses, without any solver
    audit      the worst case of your own policy
    compare    set a bracket against the published bounds
    infimum    prove a bracket that holds over every n at once
    export     turn the worst case into a table of values and probabilities
    evaluate   the ratio and the best thresholds on your own data
    simulate   play a policy on random draws
    sweep      many cases into a folder; `report` and `plot` show them

Examples:
    >>> import worstcase
    >>> solution = worstcase.solve(k=2, l=2, n=100)
    >>> round(solution.lower, 6), solution.proved
    (0.83986, True)
"""

import sys
from importlib import import_module
from types import ModuleType

import lazy_loader

from worstcase.moved import OldPaths

__version__ = "0.4.0"

# Names load on first use, so that `--help` is instant and `verify` imports no solver.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackage `compare` must not hide the function of that name.
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __reduce__(self) -> tuple[object, tuple[str]]:
        # joblib and Dask pickle the modules that a function names, but know only the plain type.
        return import_module, (self.__name__,)


sys.modules[__name__].__class__ = _Package
if OldPaths not in map(type, sys.meta_path):
    sys.meta_path.append(OldPaths())
