"""Small CMake projects that use lazyfec."""

import json
import shlex
from pathlib import Path

from cross.builds import ROOT, run

SOURCES = {folder: set(ROOT.glob(f"{folder}/**/*.c")) for folder in ("csrc", "server")}


def parent(folder, languages, lines):
    start = f"cmake_minimum_required(VERSION 3.24)\nproject(user {languages})\n"
    (folder / "CMakeLists.txt").write_text(start + lines)
    return folder


def configure(folder, *options):
    """Gives each file's compiler command, as a list of words."""
    exporting = "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"
    cmake = ["env", "-u", "CFLAGS", "-u", "CXXFLAGS", "-u", "LDFLAGS", "cmake", "-Werror=dev"]
    run(*cmake, "-S", folder, "-B", folder / "build", exporting, *options)
    entries = json.loads((folder / "build/compile_commands.json").read_text())
    return {Path(entry["file"]): shlex.split(entry["command"]) for entry in entries}
