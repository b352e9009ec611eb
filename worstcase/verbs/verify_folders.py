"""Which files `verify` checks, when it is given files and folders."""

import os
from pathlib import Path

from worstcase.certify.infimum import STATEMENT
from worstcase.errors import InputError

PathLike = str | os.PathLike[str]


def is_folder(path: PathLike) -> bool:
    return path != "-" and os.path.isdir(path)  # noqa: PTH112  (Path raises where it cannot look)


def _identity(path: Path) -> Path:
    """A key that two spellings of one name share. Only the system knows where `link/..` leads."""
    return path.parent.resolve() / path.name if is_folder(path.parent) else path


def result_files(sources: list[PathLike]) -> tuple[list[Path], dict[str, str]]:
    """Each file once, and what was skipped. A statement about an infimum brings those beside it."""
    files: dict[Path, Path] = {}
    skipped: dict[Path, str] = {}
    for source in sources:
        if source == "-":
            raise InputError("standard input can only be verified by itself")
        found = [Path(source)]
        if is_folder(source):
            found, left_out = _json_files(source)
            if not found:
                but = "".join(f"; skipped {path}, {why}" for path, why in left_out.items())
                raise InputError(f"{source} holds no result file{but}")
            skipped |= left_out
        elif found[0].name == STATEMENT:
            found += _json_files(found[0].parent, deep=False)[0]
        files.update((_identity(file), file) for file in found)
    named = {_identity(Path(source)) for source in sources}
    unopened = {str(path): why for path, why in skipped.items() if _identity(path) not in named}
    return list(files.values()), unopened


def _json_files(folder: PathLike, deep: bool = True) -> tuple[list[Path], dict[Path, str]]:
    """The result files, and why each other name that could hold a result is left out."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}")

    files, skipped = [], {}
    for parent, folders, names in os.walk(folder, onerror=refuse):
        for path in (Path(parent, name) for name in sorted(names)):
            if path.name.lower().endswith(".json") and path.name.startswith("."):
                skipped[path] = "a hidden file"
            elif path.name.lower().endswith(".json"):
                files.append(path)
        for path in (Path(parent, name) for name in sorted(folders)):
            if path.name.startswith(".") or path.is_symlink():
                skipped[path] = "a linked folder" if path.is_symlink() else "a hidden folder"
        folders[:] = sorted(name for name in folders if deep and Path(parent, name) not in skipped)
    return files, skipped
