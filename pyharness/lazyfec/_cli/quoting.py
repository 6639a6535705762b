"""Writes commands that the user can paste into this system's shell."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Iterable

# A line feed harms no terminal, and the shell would drop it from the output of a command.
_CONTROLS = re.compile(r"([\x00-\x09\x0b-\x1f\x7f-\x9f]+)")
# Neither cmd.exe nor PowerShell gives these a meaning. The latter splits words at a comma.
_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:+-]+", re.ASCII)


def for_posix(word: str) -> str:
    """Quote for any POSIX shell, with no control character for a terminal to obey."""

    def spelt(piece: str) -> str:
        if not _CONTROLS.match(piece):
            return shlex.quote(piece)
        octal = "".join(f"\\{octet:03o}" for octet in os.fsencode(piece))
        return f"\"$(printf '{octal}')\""

    return "".join(map(spelt, filter(None, _CONTROLS.split(word)))) or "''"


def for_windows(word: str) -> str:
    """Quote for cmd.exe. PowerShell reads it alike, unless the word has a $, a ` or a %."""

    def spelt(piece: str) -> str:
        if piece == "%":
            return piece  # The quotes that follow it spoil any variable's name.
        if _PLAIN_ON_WINDOWS.fullmatch(word):
            return piece
        # Backslashes are special only before a quote, and a doubled quote keeps cmd.exe in step.
        return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""') + '"'

    return "".join(map(spelt, filter(None, re.split("(%)", word)))) or '""'


def command_line(words: Iterable[str]) -> str:
    """Join a program's name and its arguments."""
    return " ".join(map(for_windows if sys.platform == "win32" else for_posix, words))
