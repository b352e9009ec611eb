"""Write a file whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from worstcase.errors import InputError

PathLike = str | os.PathLike[str]

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # seconds between tries to replace a file that is open


def check_writable(path: PathLike) -> None:
    """Refuse a destination that cannot be written, before any long computation."""
    target = Path(path)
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


def check_output(path: PathLike | None, **inputs: Any) -> None:
    """Refuse a file that cannot be written, or that is one of the named `inputs`."""
    if path is None:
        return
    check_writable(path)
    for name, given in inputs.items():
        for kind, file in (given.files if name == "problem" else {name: given}).items():
            if isinstance(file, str | os.PathLike) and Path(file).resolve() == Path(path).resolve():
                raise InputError(f"{path} is the {kind} file itself; write to another file")


def make_folder_for(path: Path) -> None:
    """Make the folder that is to hold this file, and refuse if the file cannot be written there."""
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
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{Path(path).suffix}")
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
