"""The build targets, each described by a file targets/NAME/target.ini."""

from __future__ import annotations

import configparser
import shlex
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Emulator:
    """How the tests and the footprint table run a program that was built for a target."""

    command: list[str]
    link_flags: list[str]
    ram_start: str | None  # where a Cortex-M board has 4 MiB; None if the C library starts up


@dataclass(frozen=True)
class Target:
    description: str
    compiler: str  # a command, which may have arguments
    archiver: str
    packages: list[str]  # Debian's, for the compiler and its C library
    cpu_flags: list[str]
    float_abis: list[str]  # the values of -mfloat-abi that fit, the default first
    shared: bool  # also build what the Python package loads
    emulator: Emulator | None

    @property
    def is_bare_metal(self) -> bool:
        return "-none-" in self.compiler or "-elf-" in self.compiler

    @property
    def flags(self) -> list[str]:
        """For compiling and linking, with the first float ABI."""
        return [*self.cpu_flags, *(f"-mfloat-abi={abi}" for abi in self.float_abis[:1])]


def read_emulator(section: configparser.SectionProxy) -> Emulator:
    return Emulator(
        command=shlex.split(section["command"]),
        link_flags=shlex.split(section.get("link_flags", "")),
        ram_start=section.get("ram_start"),
    )


def read_target(path: Path) -> Target:
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(path.read_text(encoding="utf-8"), str(path))
        section = parser["target"]
        return Target(
            description=section["description"],
            compiler=section["compiler"],
            archiver=section["archiver"],
            packages=section.get("packages", "").split(),
            cpu_flags=shlex.split(section.get("flags", "")),
            float_abis=section.get("float_abis", "").split(),
            shared=section.getboolean("shared", False),
            emulator=read_emulator(parser["emulator"]) if "emulator" in parser else None,
        )
    except KeyError as error:
        raise ValueError(f"{path} lacks {error}") from None
    except (configparser.Error, ValueError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def find_targets(folder: Path) -> dict[str, Target]:
    return {path.parent.name: read_target(path) for path in sorted(folder.glob("*/target.ini"))}
