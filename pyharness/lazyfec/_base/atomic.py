"""Writes a file whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Union

FilePath = Union[str, "os.PathLike[str]"]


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


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Write beside a file, and take its place only on success."""
    target, draft, file = _open_draft(path)
    try:
        with file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
