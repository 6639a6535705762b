"""A target's archive, and the programs that are linked with it and run under QEMU."""

from __future__ import annotations

import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from cpu_targets import Emulator, Target, find_targets

ROOT = Path(__file__).resolve().parents[2]
TARGETS = {
    name: target for name, target in find_targets(ROOT / "targets").items() if target.emulator
}
C_FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1"]
INCLUDES = [f"-I{ROOT / 'csrc/include'}", f"-I{ROOT / 'csrc'}"]
BARE_METAL = ROOT / "examples/bare_metal"
SEMIHOSTING = ["-display", "none", "-monitor", "none", "-serial", "none", "-semihosting", "-kernel"]
COMPILER_OPTIONS = ("--specs", "-D", "-I", "-O", "-Wno-", "-f")
TIMEOUT_SECONDS = 300


class CommandError(Exception):
    pass


def run(*command: str | Path, cwd: Path = ROOT, strict: bool = False) -> str:
    """The standard output of a command that must succeed, and if strict, give no warning."""
    if not shutil.which(command[0]):
        raise CommandError(f"cannot find {command[0]}; see tools/setup/debian-packages.txt")
    result = subprocess.run(
        command,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_SECONDS,
    )
    if result.returncode != 0 or (strict and "warning:" in result.stderr):
        output = result.stdout[-2000:] + result.stderr
        raise CommandError(f"{command[0]} ended with status {result.returncode}:\n{output}")
    return result.stdout


def scons(*arguments: str) -> str:
    # Not by -Werror, which would keep a compiler cache from sharing objects with other builds.
    return run(sys.executable, "-m", "SCons", "-Q", *arguments, strict=True)


def startup_flags(emulator: Emulator) -> list[str | Path]:
    if emulator.ram_start is None:
        return [*emulator.link_flags]
    return [
        *emulator.link_flags,
        *("-nostartfiles", "--specs=nano.specs", "--specs=rdimon.specs"),
        f"-Wl,--defsym=RAM_START={emulator.ram_start},--defsym=RAM_SIZE=4M",
        *("-T", BARE_METAL / "memory.ld", BARE_METAL / "startup.c"),
    ]


@dataclass(frozen=True)
class Build:
    name: str
    folder: Path

    @property
    def target(self) -> Target:
        return TARGETS[self.name]

    @property
    def emulator(self) -> Emulator:
        assert self.target.emulator is not None
        return self.target.emulator

    @property
    def archive(self) -> Path:
        return self.folder / "liblazyfec.a"

    def scons(self, *arguments: str) -> str:
        return scons(f"target={self.name}", f"build_dir={self.folder}", *arguments)

    def binutil(self, tool: str, *arguments: str | Path) -> str:
        """Runs the target's nm, objdump or size."""
        return run(self.target.archiver.removesuffix("ar") + tool, *arguments)

    def cc(self, *arguments: str | Path) -> None:
        run(*shlex.split(self.target.compiler), *self.target.flags, *C_FLAGS, *INCLUDES, *arguments)

    def link(self, program: Path, *arguments: str | Path) -> Path:
        """Each source is compiled alone, so that a compiler cache keeps those that are shared."""
        inputs = [*startup_flags(self.emulator), *arguments]
        options = [each for each in inputs if str(each).startswith(COMPILER_OPTIONS)]
        for index, each in enumerate(inputs):
            if str(each).endswith(".c"):
                inputs[index] = f"{program}-{index}.o"
                self.cc(*options, "-c", each, "-o", inputs[index])
        self.cc(*inputs, self.archive, "-lm", "-o", program)
        return program

    def emulate(self, program: Path) -> str:
        options = SEMIHOSTING if self.emulator.ram_start else []
        return run(*self.emulator.command, *options, program)
