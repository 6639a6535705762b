"""Hatchling's part in the build: runs SCons and puts the library into the wheel."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parents[1]
LIBRARIES = ("lazyfec", "lazyfec_scaling", "lazyfec_simulation")
# Firmware is built on the user's machine, from a copy of these.
FIRMWARE_SOURCES = ("LICENSE", "SConstruct", "site_scons", "csrc", "server", "targets")


def library_version() -> str:
    header = (ROOT / "csrc/include/lazyfec/version.h").read_text(encoding="utf-8")
    return ".".join(re.findall(r"#define LFEC_VERSION_(?:MAJOR|MINOR|PATCH) (\d+)", header))


def macos_settings() -> tuple[str, dict[str, str]]:
    """Python may be a universal program for an old macOS, but the library is for one CPU."""
    machine = sysconfig.get_platform().rpartition("-")[2]
    if machine not in ("arm64", "x86_64"):
        machine = platform.machine()
    least = (11, 0) if machine == "arm64" else (10, 13)
    wanted = re.findall(r"\d+", os.environ.get("MACOSX_DEPLOYMENT_TARGET", ""))
    major, minor = max(least, tuple(map(int, [*wanted, 0, 0][:2])))
    # From macOS 11 on, installers accept only tags whose minor version is 0.
    return f"macosx_{major}_{minor if major < 11 else 0}_{machine}", {
        "CFLAGS": f"-arch {machine} {os.environ.get('CFLAGS', '')}",
        "MACOSX_DEPLOYMENT_TARGET": f"{major}.{minor}",
    }


def platform_settings() -> tuple[str, str, dict[str, str]]:
    """The platform's tag, the suffix of its libraries, and what SCons needs in its environment.

    A cross build names the platform in _PYTHON_HOST_PLATFORM, which sysconfig reads.
    """
    tag = re.sub(r"[-.]", "_", sysconfig.get_platform())
    if tag.startswith("macosx"):
        tag, variables = macos_settings()
        return tag, ".dylib", variables
    return tag, ".dll" if tag.startswith(("win", "mingw")) else ".so", {}


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        tag, suffix, variables = platform_settings()
        scons = [sys.executable, "-m", "SCons", "-Q"]
        if status := subprocess.run(scons, cwd=ROOT, env={**os.environ, **variables}).returncode:
            sys.exit(status)  # SCons has said why, and a traceback would bury that.
        if version == "editable":
            return  # The package then loads build/host/, so that running SCons updates it.
        # cffi's ABI mode ties the wheel to a platform, but to no version of Python.
        build_data["tag"] = f"py3-none-{tag}"
        build_data["pure_python"] = False
        included = build_data["force_include"]
        for library in LIBRARIES:
            for name in (f"lib{library}{suffix}", f"{library}.cdef"):
                included[str(ROOT / "build/host" / name)] = f"lazyfec/_lib/{name}"
        for name in FIRMWARE_SOURCES:
            included[str(ROOT / name)] = f"lazyfec/_sources/{name}"
