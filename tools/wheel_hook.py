"""Hatchling's part in the build: runs SCons and puts the library into the wheel."""

from __future__ import annotations

import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parents[1]
LOADED_FILES = (
    *("liblazyfec.so", "lazyfec.cdef"),
    *("liblazyfec_scaling.so", "lazyfec_scaling.cdef"),
    *("liblazyfec_simulation.so", "lazyfec_simulation.cdef"),
)
# Firmware is built on the user's machine, from a copy of these.
FIRMWARE_SOURCES = ("SConstruct", "site_scons", "csrc", "targets")


def library_version() -> str:
    header = (ROOT / "csrc/include/lazyfec/version.h").read_text(encoding="utf-8")
    return ".".join(re.findall(r"#define LFEC_VERSION_(?:MAJOR|MINOR|PATCH) (\d+)", header))


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        subprocess.run([sys.executable, "-m", "SCons", "-Q"], cwd=ROOT, check=True)
        if version == "editable":
            return  # The package then loads build/host/, so that running SCons updates it.
        # cffi's ABI mode ties the wheel to a platform, but to no version of Python.
        build_data["tag"] = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
        build_data["pure_python"] = False
        for name in LOADED_FILES:
            build_data["force_include"][str(ROOT / "build/host" / name)] = f"lazyfec/_lib/{name}"
        for name in FIRMWARE_SOURCES:
            build_data["force_include"][str(ROOT / name)] = f"lazyfec/_sources/{name}"
