"""Writes so that a failure loses nothing."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NoReturn

import typer

from lazyfec._base.atomic import replacing
from lazyfec._cli.messages import tell
from lazyfec._files.source import STANDARD as STANDARD
from lazyfec._files.source import Source

_STANDARD_OUTPUT = (STANDARD, "/dev/stdout")
_INTERRUPTED = 130

Write = Callable[[bytes], None]


def _abandon_standard_output() -> None:
    # Python would otherwise complain when it flushes standard output at exit.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def end_quietly() -> NoReturn:
    """Stop because the reader has gone, which is no fault."""
    _abandon_standard_output()
    raise typer.Exit


@contextmanager
def interruptible() -> Iterator[None]:
    """Answer Ctrl-C with one line."""
    try:
        yield
    except KeyboardInterrupt:
        tell("interrupted; no file was replaced")
        raise typer.Exit(_INTERRUPTED) from None


@contextmanager
def _opened(name: str) -> Iterator[BinaryIO]:
    path = Path(name)
    if name in _STANDARD_OUTPUT:
        if sys.stdout is None:
            raise ValueError("standard output is closed: name a file with -o")
        yield sys.stdout.buffer
    elif path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
    else:
        with replacing(name) as replacement:
            yield replacement


def _replaces(name: str, source: Source) -> bool:
    with suppress(OSError, AttributeError):  # there is no such file yet
        status = os.fstat(sys.stdout.fileno()) if name in _STANDARD_OUTPUT else Path(name).stat()
        # Some of Windows's file systems number every file 0.
        return any(file.st_ino and os.path.samestat(status, file) for file in source.files)
    return False


def _lost_its_reader(file: BinaryIO, error: OSError) -> bool:
    """Recognise a broken pipe by the number that Windows gives it."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return on_windows and not stat.S_ISREG(os.fstat(file.fileno()).st_mode)


@contextmanager
def writing(name: str, *, source: Source | None = None) -> Iterator[Write]:
    """Open an output that is no file of the input `source`. Each write leaves at once."""
    shown = "standard output" if name == STANDARD else name
    if source is not None and _replaces(name, source):
        raise ValueError(f"{shown} is both the input and the output: name another output")
    failures: list[OSError] = []
    try:
        with _opened(name) as file:

            def write(data: bytes) -> None:
                try:
                    file.write(data)
                    file.flush()
                except OSError as error:
                    if _lost_its_reader(file, error):
                        raise BrokenPipeError from None
                    failures.append(error)
                    raise

            yield write
    except BrokenPipeError:
        end_quietly()
    except OSError:
        if not failures:
            raise
        if name in _STANDARD_OUTPUT:
            _abandon_standard_output()
        raise OSError(failures[0].errno, failures[0].strerror, shown) from None


def write_all(files: dict[str, bytes]) -> None:
    """Replace no file until all are written."""
    with ExitStack() as stack:
        writers = [stack.enter_context(writing(name)) for name in files]
        for write, contents in zip(writers, files.values()):
            write(contents)
