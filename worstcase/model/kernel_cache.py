"""Keep compiled kernels between runs, and never run one that is stale or damaged.

A compiled kernel has the kernels that it calls and the constants that it reads built in, but
Numba's own cache checks only the file that defines it. Its index can also pair a signature with
another's code when two processes compile at once. Here each signature has one file, replaced
whole, that is headed by a digest of its contents and of everything that went into them.

This leans on private parts of Numba. If a release changes them, that only costs a compile.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize

from worstcase.errors import LOG

_NEWEST_TESTED_NUMBA = 0, 68
_DIGEST_BYTES = hashlib.sha256().digest_size
_VERSIONED = {"numba", "numpy", *sys.stdlib_module_names}  # their versions are in the key


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_versioned(module: str) -> bool:
    return module.partition(".")[0] in _VERSIONED


def _ingredients(thing: Any, seen: set[object], names: tuple[str, ...] = ()) -> object:
    """All that the compiler takes from `thing`, as plain values whose repr is stable.

    It is read from the loaded code, since a source file may have changed since its import.
    `names` are those that the code in hand looks up, in its own module or in another.
    """

    def each(things: Any, names: tuple[str, ...] = names) -> list[object]:
        return [_ingredients(one, seen, names) for one in things]

    def looked_up(scope: dict[str, Any], names: tuple[str, ...]) -> list[object]:
        return each([(name, scope[name]) for name in names if name in scope], names)

    if isinstance(thing, numba.core.dispatcher.Dispatcher):
        return sorted(thing.targetoptions.items()), each([thing.py_func, thing.locals])
    if isinstance(thing, FunctionType):
        title = thing.__module__, thing.__qualname__
        if thing in seen or _is_versioned(thing.__module__):
            return title
        seen.add(thing)
        used = tuple(_names(thing.__code__))
        enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
        parts = [thing.__code__, thing.__defaults__, thing.__kwdefaults__, enclosed]
        return title, each(parts, used), looked_up(thing.__globals__, used)
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, thing.co_varnames, each(thing.co_consts)
    if isinstance(thing, ModuleType):
        if (thing, names) in seen or _is_versioned(thing.__name__):
            return thing.__name__
        seen.add((thing, names))
        return looked_up(vars(thing), names)
    if isinstance(thing, numba.types.Dispatcher):
        return each([thing.dispatcher])
    if isinstance(thing, numba.types.BaseTuple):  # its name leaves out the order of the fields
        return each([getattr(thing, "instance_class", None), *thing.types])
    if isinstance(thing, type) and issubclass(thing, tuple):
        fields = [getattr(thing, name, None) for name in ("_fields", "_field_defaults")]
        return repr(thing), each(fields)
    if isinstance(thing, np.ndarray):
        return repr(thing.dtype), thing.shape, thing.tobytes()
    if isinstance(thing, tuple | list):
        return each([type(thing), *thing])
    if isinstance(thing, frozenset):
        return sorted(map(repr, thing))
    return repr(thing)


def _digest(description: object, payload: bytes = b"") -> bytes:
    return hashlib.sha256(repr(description).encode() + payload).digest()


@cache
def _say_not_kept(reason: str, remedy: str) -> None:
    LOG.info(f"the compiled kernels cannot be kept for later runs ({reason}); {remedy}")


def _prepare_to_load(target_context: Any) -> None:
    """Numba would import its whole compiler here, which takes a third of a small solve's time.

    Up to the version that we have tested, compiled code needs only its memory allocator.
    """
    if numba.version_info[:2] <= _NEWEST_TESTED_NUMBA:
        from numba.core.runtime import rtsys

        rtsys.initialize(target_context)
    else:
        target_context.refresh()


def _is_steered_from_here() -> bool:
    """Whether a settings file in the current folder may have chosen the cache.

    A cached kernel is code, and that folder may be a stranger's.
    """
    return Path(".numba_config.yaml").exists() and any(
        getattr(numba.config, name, "") not in ("", os.environ.get(f"NUMBA_{name}"))
        for name in ("CACHE_DIR", "CACHE_LOCATOR_CLASSES")
    )


class KernelCache(caching.FunctionCache):
    """Stands in for Numba's cache of one kernel, in the folder that Numba would use.

    Raises:
        RuntimeError: if no folder can be both written and trusted.
    """

    def __init__(self, dispatcher: Any, on_miss: Callable[[], None]) -> None:
        if _is_steered_from_here():
            raise RuntimeError("the current folder chooses the cache")
        super().__init__(dispatcher.py_func)
        self._dispatcher, self._on_miss = dispatcher, on_miss

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, object]:
        """The file and its key. Machines that share a folder use different files."""
        function = self._dispatcher.py_func
        target = str(signature), codegen.magic_tuple(), sys.implementation.cache_tag
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        switches = numba.config.BOUNDSCHECK, numba.config.OPT
        key = target, tools, switches, _ingredients([self._dispatcher, signature], set())
        return Path(self.cache_path, f"{name}-{_digest(target).hex()[:16]}.nbc"), key

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # whatever is wrong, compiling mends it
            _prepare_to_load(target_context)
            path, key = self._entry(sig, target_context.codegen())
            stored = path.read_bytes()
            payload = stored[_DIGEST_BYTES:]
            if stored[:_DIGEST_BYTES] == _digest(key, payload):
                return self._impl.rebuild(target_context, pickle.loads(payload))
        self._on_miss()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            self._save(sig, data)
        except OSError as error:
            _say_not_kept(error.strerror or str(error), "set NUMBA_CACHE_DIR to a writable folder")
        except Exception as error:
            _say_not_kept(type(error).__name__, f"try a Numba older than {numba.__version__}")

    def _save(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        path, key = self._entry(sig, data.codegen)
        payload = serialize.dumps(self._impl.reduce(data))
        scratch = path.with_suffix(f".partial-{secrets.token_hex(6)}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(_digest(key, payload) + payload)
            scratch.replace(path)
        finally:
            with suppress(OSError):
                scratch.unlink()
