"""Builds the firmware for a board, each described by a file targets/boards/NAME/board.ini."""

from __future__ import annotations

import configparser
import json
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cpu_targets import Target
from SCons.Action import Action  # type: ignore[import-untyped]

SERVER = Path("server")
PORTABLE = Path("targets/firmware")
BARE_METAL = PORTABLE / "bare_metal"
GENERATED = PORTABLE / "generated"
# The files of SERVER and PORTABLE that call the library's decoders.
DECODER_FAMILIES = (
    "algorithms",
    "convolutional",
    "lists",
    "cck",
    "relay",
    "relay_description",
    "decoding",
)
GENERATED_ENTRIES = ("measured_decode", "measured_reset", "measured_push", "measured_flush")
ALWAYS_ON_BARE_METAL = ["start", "caches", "counter", "memory"]
# These would only crowd the flags that the board reports.
UNREPORTED_FLAGS = ("-W", "-pedantic")


@dataclass(frozen=True)
class Board:
    folder: Path
    description: str
    target: str
    drivers: list[str]  # files in BARE_METAL, without their suffix
    hosted: bool  # runs under Linux, on any target that has it

    @property
    def sources(self) -> list[Path]:
        drivers = [] if self.hosted else [*ALWAYS_ON_BARE_METAL, *self.drivers]
        return [
            *sorted(SERVER.glob("*.c")),
            *sorted(PORTABLE.glob("*.c")),
            *(BARE_METAL / f"{name}.c" for name in drivers),
            *sorted(self.folder.glob("*.c")),
        ]


def read_board(path: Path) -> Board:
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(path.read_text(encoding="utf-8"), str(path))
        return Board(
            folder=path.parent,
            description=parser.get("board", "description"),
            target=parser.get("board", "target"),
            drivers=parser.get("board", "drivers", fallback="").split(),
            hosted=parser.getboolean("board", "hosted", fallback=False),
        )
    except (configparser.Error, ValueError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def find_boards(folder: Path) -> dict[str, Board]:
    return {path.parent.name: read_board(path) for path in sorted(folder.glob("*/board.ini"))}


def with_target(board: Board, name: str | None, targets: dict[str, Target]) -> Board:
    if name is None or name == board.target:
        return board
    if not board.hosted:
        raise ValueError(f"{board.folder.name} has the CPU {board.target}; leave out target")
    choices = [key for key, target in targets.items() if not target.is_bare_metal]
    if name not in choices:
        raise ValueError(f"target {name!r} does not run Linux; choose from {', '.join(choices)}")
    return replace(board, target=name)


def default_folder(board: Board) -> str:
    suffix = f"-{board.target}" if board.hosted and board.target != "host" else ""
    return f"build/boards/{board.folder.name}{suffix}"


def write_text(target: Any, source: Any, env: Any) -> None:
    Path(target[0].abspath).write_text(source[0].read(), encoding="utf-8")


def build_description(board: Board, flags: list[str]) -> str:
    reported = shlex.join(flag for flag in flags if not flag.startswith(UNREPORTED_FLAGS))
    texts = {"board": board.folder.name, "target": board.target, "flags": reported}
    return "".join(
        f"const char build_{name}[] = {json.dumps(text)};\n" for name, text in texts.items()
    )


def compile_firmware(env: Any, board: Board, folder: str, sources: list[Path]) -> list[Any]:
    description = env.Command(
        f"{folder}/obj/build.c",
        env.Value(build_description(board, list(env["CFLAGS"]))),
        Action(write_text, "Writing $TARGET"),
    )
    env = env.Clone()
    # Optimising across files would inline the port, which emulators replace by symbol.
    env.Append(CPPPATH=[".", "targets", "server/include"], CCFLAGS=["-fno-lto"])
    if not board.hosted:
        # Or the mem functions' loops would be turned into calls of themselves.
        env.Append(CCFLAGS=["-ffreestanding"])
    return [
        env.Object(f"{folder}/obj/build.o", description),
        *(env.Object(f"{folder}/obj/{path.with_suffix('.o')}", str(path)) for path in sources),
    ]


def link(env: Any, board: Board, program: str, inputs: list[Any], *overrides: Path) -> Any:
    memory = [board.folder / "memory.ld", *overrides]
    scripts = [] if board.hosted else [*memory, BARE_METAL / "sections.ld"]
    options = ["-Wl,--gc-sections", *(f"-T{script}" for script in scripts)]
    if not board.hosted:
        options.append("-nostartfiles")
    elif board.target == "host":
        options.append("-Wl,-z,now")  # or a call's first memcpy would count the dynamic linker
    else:
        options.append("-static")
    command = "$CC $CFLAGS $OPTIONS $LINKFLAGS -o $TARGET $SOURCES"
    linked = env.Command(program, inputs, Action(command, "Linking $TARGET"), OPTIONS=options)
    env.Depends(linked, [str(script) for script in scripts])
    return linked


def add_image(env: Any, target: Target, program: Any, image: str, form: str) -> None:
    # It comes with the archiver, in binutils.
    archiver = env["AR"] if env["AR"].endswith(("-eabi-ar", "-elf-ar")) else target.archiver
    objcopy = archiver.removesuffix("ar") + "objcopy"
    action = Action(f"{objcopy} -O {form} $SOURCE $TARGET", "Writing $TARGET")
    env.Command(image, program, action)


def add_firmware(env: Any, board: Board, target: Target, folder: str, library: Any) -> None:
    objects = compile_firmware(env, board, folder, board.sources)
    program = link(env, board, f"{folder}/firmware.elf", [*objects, library])
    if not board.hosted:
        add_image(env, target, program, f"{folder}/firmware.bin", "binary")
        add_image(env, target, program, f"{folder}/firmware.hex", "ihex")


def add_generated_firmware(
    env: Any, board: Board | None, target: Target, folder: str, generated: str
) -> None:
    """Also links the decoder alone, with the toolchain's C library: decoder.bin is its flash."""
    if board is None or board.hosted:
        raise ValueError("generated goes with a bare-metal board, such as board=microbit")
    env.Append(CPPPATH=[generated])
    decoder = env.Object(f"{folder}/obj/measured.o", f"{generated}/measured.c")
    sources = [path for path in board.sources if path.stem not in DECODER_FAMILIES]
    sources += [GENERATED / "generated.c", Path("csrc/platform/version.c")]
    objects = compile_firmware(env, board, folder, sources)
    link(env, board, f"{folder}/firmware.elf", [*objects, decoder], GENERATED / "stack.ld")

    alone = env.Clone()
    alone.Append(LINKFLAGS=["-Wl,-e,0", *(f"-Wl,-u,{name}" for name in GENERATED_ENTRIES)])
    program = link(alone, board, f"{folder}/decoder.elf", [decoder])
    add_image(env, target, program, f"{folder}/decoder.bin", "binary")
