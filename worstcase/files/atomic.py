"""Write a file whole or not at all, and never over one that must be kept."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from worstcase.errors import InputError

PathLike = str | os.PathLike[str]

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # seconds between tries to replace a file that is open


class FileKind(NamedTuple):
    """Something that we write. With `starts` it may have any name; without, only these suffixes."""

    name: str
    suffixes: tuple[str, ...]
    starts: tuple[bytes, ...] = ()  # how such a file begins, so that it replaces no other kind


RESULT = FileKind("a result", (".json",), (b'{"format": "worstcase',))
DISTRIBUTION = FileKind("a distribution", (".csv", ".json"))
FIGURE = FileKind("a figure", (".png", ".svg", ".pdf"))


def check_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long computation."""
    target = Path(path)
    _refuse_dash(target)
    try:
        if target.is_dir():
            raise InputError(f"cannot write {target}: it is a folder; give a file name")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {target}: it is not a regular file")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {target}: the folder {target.parent} does not exist")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from error
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {target}: the folder {target.parent} is read-only")


def _refuse_dash(path: Path) -> None:
    if str(path) == "-":
        raise InputError(
            "- is not the name of a file: nothing is written to standard output but the printed "
            "result, which --json gives as JSON"
        )


def check_output(path: PathLike | None, kind: FileKind | None = None, /, **inputs: Any) -> None:
    """Refuse a file that cannot be written, is one of the `inputs`, or holds another kind of thing.

    The input `problem` stands for the files that a problem was read from.
    """
    if path is None:
        return
    check_writable(path)
    for name, given in inputs.items():
        for role, file in (given.files if name == "problem" else {name: given}).items():
            if isinstance(file, str | os.PathLike) and _is_same_file(file, path):
                raise InputError(f"{path} is the {role} file itself; write to another file")
    if kind is None or suffix_of(path) in kind.suffixes:
        return
    endings = " or ".join(filter(None, [", ".join(kind.suffixes[:-1]), kind.suffixes[-1]]))
    if not kind.starts:
        raise InputError(f"cannot tell the format of {path}: end its name with {endings}")
    if not may_replace(path, *kind.starts):
        raise InputError(
            f"{path} holds something other than {kind.name}, which would be lost; choose a name "
            f"that ends with {endings}"
        )


def suffix_of(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _is_same_file(read: PathLike, written: PathLike) -> bool:
    """Also through a link, in another case of letters, or as "-" with the file redirected to it."""
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(0 if read == "-" else read), Path(written).stat())  # noqa: PTH116
    return os.path.realpath(read) == os.path.realpath(written)  # two outputs, not yet there


def may_replace(path: PathLike, *starts: bytes) -> bool:
    """Whether there is no such file, or it begins as one of ours does, as far as it goes."""
    try:
        with Path(path).open("rb") as file:
            found = file.read(max(map(len, starts)) + 3).removeprefix(b"\xef\xbb\xbf")
    except OSError:
        return not os.path.lexists(os.path.realpath(path))
    found = found.rstrip(b"\0")  # a crash can leave zeros where the text should be
    return any(found[: len(start)] == start[: len(found)] for start in starts)


def make_folder_for(path: Path) -> None:
    """Make the folder that is to hold this file, and refuse if the file cannot be written there."""
    _refuse_dash(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {path.parent} as a folder: {error.strerror}") from error
    check_writable(path)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces `path` if the block succeeds."""
    check_writable(path)
    target = Path(path).resolve()  # write through a symbolic link, not over it
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{suffix_of(path)}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _move(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        scratch.unlink(missing_ok=True)


def _move(scratch: Path, target: Path) -> None:
    """Windows cannot replace a file that is open. A virus scanner soon lets go; an editor won't."""
    for pause in (*_PAUSES, None):
        try:
            scratch.replace(target)
            return
        except PermissionError as error:
            if pause is None:
                advice = f"if another program has {target.name} open, close it there and try again"
                raise OSError(error.errno, f"{error.strerror or error}; {advice}") from error
            time.sleep(pause)


def write_bytes(path: PathLike, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: PathLike, text: str) -> None:
    """Write `text` as UTF-8, atomically."""
    write_bytes(path, text.encode())
