"""Runs a board's firmware in QEMU, with its serial line on a loopback socket."""

from __future__ import annotations

import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from lazyfec._base.arguments import choice
from lazyfec.boards._errors import BoardError
from lazyfec.boards._firmware import Generated, firmware, read_ini, require_posix, source_folder

SCHEME = "qemu:"

_USUAL_PROGRAM = "qemu-system-arm"
# Debian's packages, where they are not named after the program.
_PACKAGES = {"qemu-system-riscv32": "qemu-system-misc"}
_GUARD = Path(__file__).with_name("_guard.py")
_EXIT_SECONDS = 0.5


class Machine(NamedTuple):
    """A board that QEMU emulates, from its board.ini."""

    board: str
    target: str
    qemu_name: str
    serial_slot: int
    icount_shift: int
    options: tuple[str, ...] = ()
    program: str = _USUAL_PROGRAM
    generated: Generated | None = None

    def image(self) -> Path:
        """Build the firmware if need be, and return its ELF file."""
        return firmware(self.board, self.target, self.generated)


def machines() -> dict[str, Machine]:
    """Map each "qemu:MACHINE" to its board."""
    found = {}
    for path in sorted(source_folder().glob("targets/boards/*/board.ini")):
        ini = read_ini(path)
        if "qemu" in ini:
            qemu = ini["qemu"]
            found[SCHEME + path.parent.name] = Machine(
                board=path.parent.name,
                target=ini["board"]["target"],
                qemu_name=qemu["machine"],
                serial_slot=int(qemu["serial"]),
                icount_shift=int(qemu["icount_shift"]),
                options=tuple(qemu.get("options", "").split()),
                program=qemu.get("program", _USUAL_PROGRAM),
            )
    return found


def find_machine(name: str) -> Machine:
    """Look "qemu:MACHINE" up."""
    return choice("board", name, machines())


class Emulator(NamedTuple):
    """A running QEMU."""

    program: str
    url: str
    guard: subprocess.Popen[bytes]
    log: IO[bytes]

    def failure(self) -> str | None:
        """Tell why QEMU has ended, or give None if it has not."""
        try:
            self.guard.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            return None
        self.log.seek(0)
        words = self.log.read(1000).decode(errors="replace").split()
        return f"{self.program} ended early: {' '.join(words) or 'it gave no reason'}"


def _command(machine: Machine, listener: int) -> list[str]:
    program = shutil.which(machine.program)
    if program is None:
        package = _PACKAGES.get(machine.program, machine.program)
        raise BoardError(
            f"there is no {machine.program}: install it (on Debian: apt install {package})"
        )
    return [
        *(program, "-M", machine.qemu_name, "-display", "none", "-monitor", "none"),
        *("-kernel", str(machine.image()), "-icount", f"shift={machine.icount_shift}"),
        *machine.options,
        *("-rtc", "clock=vm"),  # The firmware finds its counter's wraps from this clock.
        # Without nodelay, each reply waits 40 ms for an acknowledgement.
        *("-chardev", f"socket,id=line,fd={listener},server=on,wait=on,nodelay=on"),
        *("-serial", "null") * machine.serial_slot,
        *("-serial", "chardev:line"),
    ]


@contextmanager
def emulate(machine: Machine) -> Iterator[Emulator]:
    """Run QEMU until the block is left or this process ends, in whatever way."""
    require_posix()
    with tempfile.TemporaryFile() as log:
        with socket.create_server(("127.0.0.1", 0)) as listener:
            url, descriptor = f"socket://127.0.0.1:{listener.getsockname()[1]}", listener.fileno()
            command = _command(machine, descriptor)
            guard = subprocess.Popen(
                [sys.executable, "-I", "-S", _GUARD, str(descriptor), *command],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[descriptor],
                start_new_session=True,  # so that no signal to our group ends the guard first
            )
        try:
            yield Emulator(machine.program, url, guard, log)
        finally:
            # Closing the pipe would not do while a forked process holds a copy of it.
            guard.communicate(b"\n")
