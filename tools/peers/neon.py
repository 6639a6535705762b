"""Counts the instructions that each decoder takes on 64-bit Arm, under QEMU. They are not time."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import lazyfec

from .decoders import PEERS
from .shim import BUILD, SOURCE, Call
from .targets import FRAME_BITS, markdown
from .workload import Workload, simulate

CODES = ("ccsds", "dab")
EBN0_DB = 3
FRAMES = 32
PEER_FRAMES = 1  # A peer takes one frame at a time, so more would count the same.
COMPILER, EMULATOR, TARGET = "aarch64-linux-gnu-gcc", "qemu-aarch64", "cortex-a53"
CROSS_LIBC = "/usr/aarch64-linux-gnu"


def library_path(root: Path) -> str:
    folders = [root / "usr/lib/aarch64-linux-gnu", root / "lib/aarch64-linux-gnu"]
    return ":".join(map(str, [f"{CROSS_LIBC}/lib", *folders]))


def build(program: Path, root: Path | None) -> None:
    """`root` holds the peers' arm64 packages, unpacked."""
    for tool in (COMPILER, EMULATOR):
        if not shutil.which(tool):
            raise ValueError(f"--neon needs {tool}; see tools/setup/debian-packages.txt")
    scons = [sys.executable, "-m", "SCons", "-s", f"target={TARGET}"]
    command = [COMPILER, "-O2", f"-mcpu={TARGET}", "-Icsrc/include", "-o", str(program)]
    command += [str(SOURCE.with_name("neon_driver.c")), str(BUILD / TARGET / "liblazyfec.a")]
    if root:
        path = library_path(root)
        command += ["-DWITH_PEERS", str(SOURCE), "-idirafter", str(root / "usr/include")]
        command += [f"-L{folder}" for folder in path.split(":")]
        command += [f"-Wl,-rpath-link,{path}", "-lvolk", "-losmocore", "-lfec", "-lm"]
    for step in (scons, command):
        result = subprocess.run(step, cwd=BUILD.parent, capture_output=True, text=True, check=False)
        if result.returncode:
            raise ValueError(f"the build for 64-bit Arm failed:\n{result.stderr}")


def instructions_in(log: Iterable[bytes]) -> int:
    """QEMU lists each block's instructions when it translates it, and then each run of a block."""
    sizes: dict[bytes, int] = {}
    runs: Counter[bytes] = Counter()
    listed = 0
    for line in log:
        if line.startswith(b"Trace"):
            runs[line] += 1
            if listed:
                sizes[line], listed = listed, 0
        elif line.startswith(b"0x"):
            listed += 1
    return sum(sizes[block] * count for block, count in runs.items())


class Counting:
    def __init__(self, folder: Path, root: Path | None) -> None:
        self._folder, self._root = folder, root
        build(folder / "driver", root)

    def _argument(self, index: int, value: NDArray[np.generic] | int | str) -> str:
        if not isinstance(value, np.ndarray):
            return value if isinstance(value, str) else str(int(value))
        value.tofile(self._folder / str(index))
        return str(index)

    def _count(self, arguments: Sequence[str]) -> int:
        command = [EMULATOR, "-cpu", TARGET, "-L", CROSS_LIBC, "-d", "in_asm,exec,nochain"]
        command += ["-E", f"LD_LIBRARY_PATH={library_path(self._root)}"] if self._root else []
        command += ["-D", "/dev/stdout", "./driver", *arguments]
        with subprocess.Popen(command, cwd=self._folder, stdout=subprocess.PIPE) as emulator:
            count = instructions_in(emulator.stdout or ())
        if emulator.returncode:
            raise ValueError(f"{arguments[0]} ended with status {emulator.returncode} under QEMU")
        return count

    def per_bit(
        self,
        function: str,
        workload: Workload,
        symbols: NDArray[np.generic],
        extra: Sequence[NDArray[np.generic] | int | str],
        data: NDArray[np.uint8],
    ) -> float:
        """Counts one more decoding, which leaves out all that is done once. It fills `data`."""
        code, (frames, bits) = workload.code, workload.shape
        given = [
            code.constraint_length,
            code.outputs,
            frames,
            workload.steps,
            bits,
            symbols,
            "data",
        ]
        arguments = [self._argument(*each) for each in enumerate([*given, *extra])]  # type: ignore[arg-type]
        before = int(function.startswith("run_"))  # A peer's first call sets it up.
        fewer, more = (self._count([function, str(before + n), *arguments]) for n in (0, 1))
        data.flat[:] = np.fromfile(self._folder / "data", np.uint8, data.size)
        return (more - fewer) / (frames * bits)


def rows(counting: Counting, name: str, workload: Workload, peers: bool) -> Iterator[list[str]]:
    assert workload.sent is not None
    found = []
    few = replace(workload, soft=workload.soft[:PEER_FRAMES], sent=workload.sent[:PEER_FRAMES])
    for peer in PEERS.values() if peers else ():
        for contender in peer(few)[:1]:
            call = contender.run
            assert isinstance(call, Call)
            count = counting.per_bit(call.name, few, call.symbols, call.extra, call.data)
            found.append((contender.name, count, contender.bits() != few.sent))
    best = min((count for _, count, _ in found), default=None)
    for algorithm in ("viterbi", "auto"):
        data = np.empty(workload.shape, np.uint8)
        count = counting.per_bit(algorithm, workload, workload.soft, [name], data)
        found.append((f"`{algorithm}`", count, data != workload.sent))
    for decoder, count, wrong in found:
        share = f"{count / best:.2f}" if best else "-"
        yield [f"`{name}`", decoder, f"{count:.1f}", share, f"{wrong.sum()} of {wrong.size}"]


def neon_table(root: Path | None, bits: int | None, seed: int) -> str:
    """Counts every decoder on every code, and gives Markdown."""
    table = [["Code", "Decoder", "Instructions a bit", "Times the best peer's", "Bit errors"]]
    shape = max(1, bits // FRAME_BITS) if bits else FRAMES, FRAME_BITS
    with tempfile.TemporaryDirectory() as folder:
        counting = Counting(Path(folder), root and root.resolve())
        for name in CODES:
            workload = simulate(lazyfec.Code.named(name), "zero", shape, EBN0_DB, seed)
            table += rows(counting, name, workload, peers=root is not None)
    return markdown(*table)
