"""Writes an sdist, and cross-builds the wheels from it. Publishes nothing."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Any other variable, such as CFLAGS, SCONSFLAGS or CPATH, could tie a wheel to this computer.
INHERITED = ("PATH", "HOME", "TMPDIR", "LD_LIBRARY_PATH", "CCACHE_DIR", "SOURCE_DATE_EPOCH")


@dataclass(frozen=True)
class Platform:
    tag: str
    toolchain: str
    baseline: str  # named, since some distributions' compilers assume a later CPU


PLATFORMS = {
    "x86_64": Platform("manylinux_2_17_x86_64", "x86_64-linux-gnu", "x86-64"),
    "aarch64": Platform("manylinux_2_17_aarch64", "aarch64-linux-gnu", "armv8-a"),
    "win_amd64": Platform("win_amd64", "x86_64-w64-mingw32", "x86-64"),
}


def run_module(*arguments: str | Path, folder: Path, variables: dict[str, str]) -> str:
    inherited = {name: os.environ[name] for name in INHERITED if name in os.environ}
    result = subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        env={**inherited, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if result.returncode:
        sys.exit(f"{result.stdout}tools/wheels: {arguments[0]} failed")
    return result.stdout


def build(kind: str, source: Path, output: Path, variables: dict[str, str]) -> Path:
    run_module("hatchling", "build", "-t", kind, "-d", output, folder=source, variables=variables)
    (built,) = output.iterdir()
    return built


def tool(platform: Platform, name: str) -> str:
    """Outside Debian, the tools for this computer's own CPU may have only their short names."""
    prefixed = f"{platform.toolchain}-{name}"
    is_native = platform.toolchain == f"{os.uname().machine}-linux-gnu"
    return name if is_native and not shutil.which(prefixed) else prefixed


def build_wheel(platform: Platform, sdist: Path, work: Path) -> Path:
    subprocess.run(["tar", "-xf", sdist, "--strip-components=1"], cwd=work, check=True)
    variables = {
        "_PYTHON_HOST_PLATFORM": platform.tag,
        "CC": tool(platform, "gcc"),
        "AR": tool(platform, "ar"),
        "CFLAGS": f"-march={platform.baseline}",
    }
    return build("wheel", work, work / "dist", variables)


def glibc_version(tag: str) -> tuple[int, int] | None:
    match = re.match(r"manylinux_(\d+)_(\d+)_", tag)
    return (int(match[1]), int(match[2])) if match else None


def audit(wheel: Path, tag: str) -> None:
    """Stop unless auditwheel finds that a Linux wheel needs no more than its tag says."""
    if claimed := glibc_version(tag):
        report = run_module("auditwheel", "show", wheel, folder=wheel.parent, variables={})
        verdict = re.search(r'platform\s+tag:\s+"(\w+)"', report)
        needed = glibc_version(verdict[1]) if verdict else None
        if needed is None or needed > claimed:
            sys.exit(f"{report}tools/wheels: auditwheel does not confirm {tag}")


def deliver(built: Path, output: Path) -> None:
    print(shutil.copyfile(built, output / built.name), flush=True)


def main() -> None:
    known = ", ".join(PLATFORMS)
    parser = argparse.ArgumentParser(prog="tools/wheels", description=__doc__)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=f"{known} (default: all)")
    parser.add_argument(
        "-o", "--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="default: dist"
    )
    arguments = parser.parse_args()
    for name in arguments.platforms:
        if name not in PLATFORMS:
            parser.error(f"unknown platform {name!r}; choose from {known}")
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {arguments.output}: {error.strerror}")

    with tempfile.TemporaryDirectory(prefix="lazyfec-wheels-") as work:
        sdist = build("sdist", ROOT, Path(work), {})
        deliver(sdist, arguments.output)
        for name in dict.fromkeys(arguments.platforms or PLATFORMS):
            print(f"Building the wheel for {name}", file=sys.stderr)
            Path(work, name).mkdir()
            wheel = build_wheel(PLATFORMS[name], sdist, Path(work, name))
            audit(wheel, PLATFORMS[name].tag)
            deliver(wheel, arguments.output)


if __name__ == "__main__":
    main()
