"""A Windows Python under Wine, with the Windows wheel installed in a virtual environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# NumPy 1's default integer is the C long, of 4 bytes here. pip would not fetch colorama on Linux.
PACKAGES = ["numpy<2", "colorama"]
RANDOM_BYTES = Path(__file__).parents[1] / "platforms/process_prng.c"


def _required(program, advice):
    return shutil.which(program) or pytest.fail(f"this test needs {program}: {advice}")


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Windows:
    """Runs programs in one Wine prefix. Their standard streams are never the terminal."""

    def __init__(self, folder):
        self.folder, self.scripts = folder, folder / "venv/Scripts"
        self.wine = _required("wine", "run tools/test --slow, which installs it")
        kept = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        self.environment = {
            **kept,
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            # Microsoft's C runtime comes with Python, and Wine's lacks the complex functions.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe=d",
            "WINEPATH": windows_path(self.scripts),
        }

    def run(self, *command, cwd=None, status=0, input=b"", **environment):
        result = subprocess.run(
            [self.wine, *map(str, command)],
            cwd=cwd or self.folder,
            env={**self.environment, **environment},
            input=input,
            capture_output=True,
            timeout=300,
        )
        assert result.returncode == status, (result.stdout[-2000:], result.stderr[-2000:])
        return result

    def python(self, *arguments, **options):
        return self.run(self.scripts / "python.exe", *arguments, **options)

    def lazyfec(self, *arguments, **options):
        return self.run(self.scripts / "lazyfec.exe", *arguments, **options)

    def start(self):
        """Boots Wine apart, since its services would hold the first program's pipes open."""
        (self.folder / "prefix").mkdir(parents=True, exist_ok=True)
        for command in (["wineserver", "--persistent=30"], [self.wine, "winecfg", "-v", "win10"]):
            silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            subprocess.run(command, env=self.environment, check=False, **silent)

    def install(self, wheel):
        micromamba = _required("micromamba", "it fetches conda-forge's Python for Windows")
        base, wheels = self.folder / "python", self.folder / "wheels"
        conda = ["--yes", "--quiet", "--channel=conda-forge", "--platform=win-64"]
        subprocess.run([micromamba, "create", *conda, "-p", base, "python=3.11"], check=True)
        stand_in = ["-shared", RANDOM_BYTES, "-o", base / "bcryptprimitives.dll"]
        subprocess.run(["x86_64-w64-mingw32-gcc", *stand_in], check=True)
        platform = ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", wheels]
        subprocess.run([*download, *platform, f"{wheel}[plot]", *PACKAGES], check=True)
        self.run(base / "python.exe", "-m", "venv", "venv")
        offline = ["--no-index", "--find-links=wheels"]
        self.python("-m", "pip", "install", *offline, "lazyfec[plot]")
