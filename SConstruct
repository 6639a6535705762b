"""Builds the C library. `scons --help` lists the options and the targets."""

import os
import sys
from dataclasses import replace
from pathlib import Path

from cdef import export_list, public_declarations
from cpu_targets import find_targets
from installation import add_install, default_prefix
from SCons.Errors import UserError
from SCons.Script import (
    ARGUMENTS,
    COMMAND_LINE_TARGETS,
    Action,
    Copy,
    Default,
    DefaultEnvironment,
    Environment,
    GetOption,
    Help,
    SetOption,
)
from systems import ELF, find_system
from toolchain import require_tools, with_float_abi, words

from firmware import add_firmware, add_generated_firmware, default_folder, find_boards, with_target

OPTIONS = {
    "target": "what to build for (default: host)",
    "board": "build the firmware that answers over serial, for this board",
    "generated": "with board: a folder with measured.c and .h, to run in place of the library",
    "build_dir": "where to put the results (default: build/TARGET, or build/boards/BOARD)",
    "float_abi": "soft, softfp or hard, on 32-bit Arm (default: the first listed below)",
    "CC": "the compiler; for the host, also read from the environment",
    "AR": "the archiver; likewise",
    "CFLAGS": "compiler flags, placed after the project's own; likewise",
    "LDFLAGS": "linker flags; likewise",
    "prefix": "where `scons install` puts things (default: /usr/local, or /usr/local/TARGET)",
    "DESTDIR": "a staging folder in front of the prefix; also read from the environment",
}
FLAGS = [
    *("-std=c99", "-pedantic", "-Wall", "-Wextra", "-O2"),
    # Lets the linker drop the algorithms that a program does not name.
    *("-ffunction-sections", "-fdata-sections"),
    # Some distributions turn these on, and both call into libc.
    *("-fno-stack-protector", "-U_FORTIFY_SOURCE"),
]
EXPORTS = "targets/host/exports.h"


def setting(name, default=""):
    # An exported CC or CFLAGS is meant for this computer, and would break a cross build.
    inherited = os.environ.get(name) if target_name == "host" else None
    return ARGUMENTS.get(name, inherited) or default


def checked(function, *arguments):
    """Turns a complaint about the user's input into one message, with no traceback."""
    try:
        return function(*arguments)
    except ValueError as error:
        print(f"scons: *** {error}", file=sys.stderr)
        sys.exit(2)


def summary(target):
    abis = f" (float_abi: {', '.join(target.float_abis)})" if target.float_abis[1:] else ""
    return target.description + abis


def columns(rows):
    return "".join(f"  {name:15}{text}\n" for name, text in rows.items())


def require_known(kind, name, known):
    if name not in known:
        raise UserError(f"unknown {kind} {name!r}; choose from {', '.join(known)}")


def write_cdef(target, source, env):
    Path(target[0].abspath).write_text(public_declarations(source[0].get_text_contents()))


def write_exports(target, source, env):
    Path(target[0].abspath).write_text(export_list(source[0].get_text_contents()))


def compile_sources(env, root, folder):
    return [
        env.Object(f"{folder}/{source.relative_to(root).with_suffix('.o')}", str(source))[0]
        for source in sorted(Path(root).rglob("*.c"))
    ]


def link_shared(env, folder, name, inputs):
    return env.Command(
        f"{folder}/lib{name}{env['SYSTEM'].suffix}",
        inputs,
        Action("$CC $OPTIONS $CFLAGS $LINKFLAGS -o $TARGET $SOURCES", "Linking $TARGET"),
        OPTIONS=list(env["SYSTEM"].link_flags),
    )


def build_python_files(env, folder, name, objects, header):
    """Links a shared library, and writes the declarations with which cffi loads it."""
    preprocessed = env.Command(
        f"{folder}/obj/{name}.i",
        header,
        Action("$CC -std=c99 -E -dD $_CPPINCFLAGS -o $TARGET $SOURCE", "Preprocessing $SOURCE"),
    )
    env.Depends(preprocessed, env.Glob(f"{Path(header).parent}/*.h"))
    declarations = env.Command(
        f"{folder}/{name}.cdef",
        [preprocessed, "site_scons/cdef.py"],
        Action(write_cdef, "Writing $TARGET"),
    )
    exports = []
    if env["SYSTEM"].lists_exports:
        exports = env.Command(
            f"{folder}/obj/{name}.def",
            [declarations, "site_scons/cdef.py"],
            Action(write_exports, "Writing $TARGET"),
        )
    link_shared(env, folder, name, [*objects, *exports])


def build_private(env, folder):
    """The libraries that only Python calls. The sources of firmware come without them."""
    env.Append(CCFLAGS=["-ffp-contract=off"])  # or some CPUs would round differently
    for name in ("scaling", "simulation"):
        if objects := compile_sources(env, name, f"{folder}/{name}"):
            header = f"{name}/include/lazyfec/{name}.h"
            build_python_files(env, folder, f"lazyfec_{name}", objects, header)


def build_libfec(env, folder):
    """libfec's Viterbi functions, which firmware's sources also come without.

    Returns the results by the folder in which each is installed.
    """
    objects = compile_sources(env, "compat/libfec", f"{folder}/libfec")
    if not objects:
        return {}
    objects += env.Object(f"{folder}/libfec/cpu.o", "csrc/platform/cpu.c")
    name, header = "lazyfec-libfec", "include/lazyfec/libfec.h"
    shared = link_shared(env, folder, name, objects)
    copy = env.Command(f"{folder}/{header}", f"compat/libfec/{header}", Copy("$TARGET", "$SOURCE"))
    return {"lib": shared + env.StaticLibrary(f"{folder}/{name}", objects), "include/lazyfec": copy}


def build_server(env, folder):
    """The measuring server for other programs to embed. Boards compile it with their firmware."""
    env.Append(CPPPATH=["server/include"])
    objects = compile_sources(env, "server", f"{folder}/server")
    return env.StaticLibrary(f"{folder}/lazyfec-server", objects)


def build(target, folder, board=None):
    # MinGW-w64 does not always come with a `cc`.
    compiler = "gcc" if os.name == "nt" and target.compiler == "cc" else target.compiler
    env = Environment(
        tools=["cc", "ar"],
        ENV=dict(os.environ),
        CC=setting("CC", compiler),
        AR=setting("AR", target.archiver),
        CFLAGS=[*FLAGS, *target.flags, *words(setting("CFLAGS"))],
        LINKFLAGS=words(setting("LDFLAGS")),
        CPPPATH=["csrc/include", "csrc"],
        SYSTEM=ELF,
        OBJSUFFIX=".o",
        ARFLAGS="rcs",
        RANLIBCOM="",
        CCCOMSTR="Compiling $SOURCE",
        ARCOMSTR="Archiving $TARGET",
    )
    if target.shared and not GetOption("help"):
        env["SYSTEM"] = checked(find_system, env["CC"], list(env["CFLAGS"]))
    if not GetOption("help") and not GetOption("clean"):
        checked(require_tools, target, env["CC"], env["AR"])
    os.makedirs(folder, exist_ok=True)
    env.SConsignFile(os.path.abspath(f"{folder}/.sconsign"))
    extras = {}
    if target.shared:
        env.Append(CCFLAGS=list(env["SYSTEM"].compile_flags))
        build_private(env.Clone(), folder)
        extras = build_libfec(env.Clone(), folder)
        env.Append(CCFLAGS=["-include", EXPORTS])
    if "generated" in ARGUMENTS:
        checked(add_generated_firmware, env, board, target, folder, ARGUMENTS["generated"])
        Default(folder)
        return
    objects = compile_sources(env, "csrc", f"{folder}/obj")
    library = env.StaticLibrary(f"{folder}/lazyfec", objects)
    if board:
        add_firmware(env, board, target, folder, library)
    if target.shared:
        env.Depends(objects, [EXPORTS, env.Glob("csrc/include/lazyfec/*.h")])
        build_python_files(env, folder, "lazyfec", objects, "csrc/include/lazyfec/lazyfec.h")
    if "install" in COMMAND_LINE_TARGETS:
        prefix = ARGUMENTS.get("prefix") or default_prefix(target_name)
        staging = ARGUMENTS.get("DESTDIR", os.environ.get("DESTDIR", ""))
        extras.setdefault("lib", []).extend(build_server(env.Clone(), folder))
        extras.setdefault("include/lazyfec", []).append("server/include/lazyfec/server.h")
        add_install(env, folder, prefix, staging, extras)
    Default(folder)


TARGETS = checked(find_targets, Path("targets"))
BOARDS = checked(find_boards, Path("targets/boards"))
DefaultEnvironment(tools=[])
SetOption("num_jobs", os.cpu_count() or 1)
Help("Usage: scons [install] [NAME=VALUE ...]\n\nOptions:\n" + columns(OPTIONS))
Help("\nTargets:\n" + columns({name: summary(target) for name, target in TARGETS.items()}))
Help("\nBoards:\n" + columns({name: board.description for name, board in BOARDS.items()}))

for option in ARGUMENTS:
    require_known("option", option, OPTIONS)
board = None
if "board" in ARGUMENTS:
    require_known("board", ARGUMENTS["board"], BOARDS)
    board = checked(with_target, BOARDS[ARGUMENTS["board"]], ARGUMENTS.get("target"), TARGETS)
target_name = board.target if board else ARGUMENTS.get("target", "host")
require_known("target", target_name, TARGETS)
chosen = checked(with_float_abi, TARGETS[target_name], ARGUMENTS.get("float_abi"))
if board:
    build(replace(chosen, shared=False), ARGUMENTS.get("build_dir", default_folder(board)), board)
else:
    build(chosen, ARGUMENTS.get("build_dir", f"build/{target_name}"))
