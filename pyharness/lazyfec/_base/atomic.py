"""Writes a file whole or not at all."""

from __future__ import annotations

import errno
import itertools
import os
import secrets
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Union

FilePath = Union[str, "os.PathLike[str]"]

# On Windows, virus scanners and indexers hold a file open for a moment.
_TRIES, _SECONDS_BETWEEN_TRIES = 20, 0.05


def _open_draft(path: FilePath) -> tuple[Path, Path, BinaryIO]:
    name = os.fspath(path)
    target = Path(os.path.realpath(name))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), name)
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)
    draft = target.with_name(f".lazyfec-{secrets.token_hex(8)}.part")
    try:
        return target, draft, draft.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None


def check_writable(path: FilePath) -> None:
    """Raise now the OSError that `replacing` would raise later, and change nothing."""
    _, draft, file = _open_draft(path)
    file.close()
    draft.unlink()


def in_use(path: FilePath) -> bool:
    """Tell whether a program has the file open, which only on Windows bars replacing it."""
    if sys.platform == "win32" and os.path.isfile(path):
        import _winapi

        try:
            alone = _winapi.CreateFile(
                os.fspath(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0
            )
        except PermissionError:
            return True
        _winapi.CloseHandle(alone)
    return False


def put_in_place(draft: Path, target: Path) -> None:
    """Replace a file. If a program holds it open, keep the draft beside it and say so."""
    for _ in range(_TRIES):
        try:
            draft.replace(target)
        except PermissionError:
            if sys.platform != "win32":
                raise
            time.sleep(_SECONDS_BETWEEN_TRIES)
        else:
            return
    numbered = (target.with_stem(f"{target.stem}-{number}") for number in itertools.count(2))
    spare = draft.rename(next(name for name in numbered if not os.path.lexists(name)))
    reason = f"it is open in another program or locked, so the output is in {spare.name} beside it"
    raise PermissionError(errno.EACCES, reason, str(target))


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Write beside a file, and take its place only on success."""
    target, draft, file = _open_draft(path)
    try:
        with file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
        put_in_place(draft, target)
    finally:
        draft.unlink(missing_ok=True)
