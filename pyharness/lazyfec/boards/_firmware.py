"""Builds firmware from the sources that come with the package, into the user's cache."""

from __future__ import annotations

import configparser
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from lazyfec._base.extras import lack_of
from lazyfec.boards._errors import BoardError

_SOURCE_FOLDERS = ("csrc", "server", "site_scons", "targets")
_IMAGE = "firmware.elf"
DECODER_ALONE = "decoder.bin"  # beside the image, if that holds a generated decoder
# These are meant for the user's own programs, and would change the figures unseen.
_IGNORED_VARIABLES = ("CC", "AR", "CFLAGS", "LDFLAGS", "SCONSFLAGS")


class Generated(NamedTuple):
    """A generated decoder's files, and the compiler's flag for their optimisation."""

    files: dict[str, str]
    level: str


def source_folder() -> Path:
    """Find the installed copy of the sources, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_sources"
    return installed if installed.is_dir() else package.parents[1]


def read_ini(path: Path) -> configparser.ConfigParser:
    """Read the description of a board or a CPU target."""
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(path.read_text(encoding="utf-8"), str(path))
    return parser


def require_posix() -> None:
    """Refuse on Windows, where a child process can inherit neither a lock nor a socket."""
    if sys.platform == "win32":
        raise BoardError(
            "emulated boards do not run on Windows: use WSL, or give the port of a board, "
            "such as COM3 or socket://HOST:PORT"
        )


def _cache_folder() -> Path:
    if chosen := os.environ.get("LAZYFEC_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "lazyfec"


def _read_sources() -> dict[Path, bytes]:
    root = source_folder()
    paths = [path for folder in _SOURCE_FOLDERS for path in (root / folder).rglob("*")]
    return {
        path.relative_to(root): path.read_bytes()
        for path in sorted([root / "SConstruct", *paths])
        if path.is_file() and "__pycache__" not in path.parts
    }


def _compiler_version(target: str) -> bytes:
    """Identify the compiler. If it is missing, the build will say what to install."""
    ini = read_ini(source_folder() / "targets" / target / "target.ini")
    name = shlex.split(ini["target"]["compiler"])[0]
    if not shutil.which(name):
        return b""
    return subprocess.run([name, "--version"], capture_output=True, check=False).stdout


def _key(sources: dict[Path, bytes], target: str, options: list[str]) -> str:
    digest = hashlib.sha256(_compiler_version(target) + " ".join(options).encode())
    for path, content in sources.items():
        digest.update(b"\0%s\0%d\0%s" % (bytes(path), len(content), content))
    return digest.hexdigest()[:16]


def firmware(board: str, target: str, generated: Generated | None = None) -> Path:
    """Return a board's ELF image, which is built unless these sources have been built before."""
    require_posix()
    import fcntl

    sources, options = _read_sources(), []
    if generated:
        sources |= {
            Path("generated", name): text.encode() for name, text in generated.files.items()
        }
        options = ["generated=generated", f"CFLAGS={generated.level}"]
    folder = _cache_folder() / "firmware" / f"{board}-{_key(sources, target, options)}"
    if not (folder / _IMAGE).is_file():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with (folder / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not (folder / _IMAGE).is_file():
                    _build(board, options, sources, folder, lock.fileno())
        except OSError as error:
            raise BoardError(
                f"cannot build firmware in {folder}: {error.strerror or error}; "
                "LAZYFEC_CACHE names another folder"
            ) from None
    return folder / _IMAGE


def _build(
    board: str, options: list[str], sources: dict[Path, bytes], folder: Path, lock: int
) -> None:
    """Build the very bytes that were hashed, and let the image appear only when it is whole."""
    if lack := lack_of("boards", "building firmware", "SCons"):
        raise BoardError(lack)
    work = folder / "work"
    shutil.rmtree(work, ignore_errors=True)
    for path, content in sources.items():
        (work / path).parent.mkdir(parents=True, exist_ok=True)
        (work / path).write_bytes(content)
    result = subprocess.run(
        [sys.executable, "-m", "SCons", "--silent", f"board={board}", "build_dir=build", *options],
        cwd=work,
        env={name: value for name, value in os.environ.items() if name not in _IGNORED_VARIABLES},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        pass_fds=[lock],  # so that a build which outlives this process keeps the folder its own
        check=False,
    )
    if result.returncode:
        log = folder / "build.log"
        log.write_bytes(result.stdout)
        lines = result.stdout.decode(errors="replace").splitlines() or ["SCons was stopped"]
        cause = next((line for line in lines if "error" in line), lines[-1])
        shutil.rmtree(work)
        raise BoardError(
            f"cannot build the firmware for {board}: {cause.removeprefix('scons: *** ')} "
            f"(see {log})"
        )
    for name in (DECODER_ALONE, _IMAGE):
        if (work / "build" / name).exists():
            (work / "build" / name).replace(folder / name)
    shutil.rmtree(work)
