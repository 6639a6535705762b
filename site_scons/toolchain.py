"""Applies the user's choices to a target, and checks that its tools are there."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
from dataclasses import replace

from cpu_targets import Target


def words(text: str) -> list[str]:
    """Split as a shell does, but keep the backslashes of Windows paths."""
    return shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)


def with_float_abi(target: Target, abi: str | None) -> Target:
    if not abi:
        return target
    if not target.float_abis:
        raise ValueError("this target has no choice of float ABI; leave out float_abi")
    if abi not in target.float_abis:
        choices = ", ".join(target.float_abis)
        raise ValueError(f"float_abi {abi!r} does not fit this target; choose from {choices}")
    return replace(target, float_abis=[abi])


def has_c_library(compiler: str) -> bool:
    """A cross compiler can be installed without one."""
    command = [*words(compiler), "-E", "-"]
    probe = subprocess.run(command, input=b"#include <string.h>\n", capture_output=True)
    return probe.returncode == 0


def require_tools(target: Target, compiler: str, archiver: str) -> None:
    for kind, option, command, default in (
        ("compiler", "CC", compiler, target.compiler),
        ("archiver", "AR", archiver, target.archiver),
    ):
        program = (words(command) or [""])[0]
        if shutil.which(program):
            continue
        advice = f"Name another with {option}=."
        if command == default and target.packages:
            advice = f"On Debian: apt-get install {' '.join(target.packages)}. {advice}"
        raise ValueError(f"cannot find the {kind} {program!r}. {advice}")
    if target.is_bare_metal and compiler == target.compiler and not has_c_library(compiler):
        advice = f" On Debian: apt-get install {' '.join(target.packages)}."
        raise ValueError(
            f"the compiler {words(compiler)[0]!r} cannot find its C library."
            f"{advice if target.packages else ''} Name another compiler with CC=."
        )
