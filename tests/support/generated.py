"""Compiles generated decoders for the host, and calls them."""

import ctypes
import io
import re
import struct
import subprocess
from pathlib import Path

import numpy as np

import lazyfec
from support.sanitizers import ENVIRONMENT

DRIVER = Path(__file__).resolve().parents[1] / "generate/driver.c"
SANITIZED = ("gcc", "-Og", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
WARNINGS = ("-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-Werror")
NOTHING = np.empty(0, np.uint8)


def write(folder, code, name="radio", **options):
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in lazyfec.generate(code, name, **options).items():
        (folder / file).write_text(text)
    return folder / f"{name}.c"


def stated_ram(source):
    return int(re.search(r"RAM: (\d+) bytes", source.read_text())[1])


def _pointer(array):
    return ctypes.c_void_p(array.ctypes.data)


class Compiled:
    """Its state starts as rubbish, since it is said to need no set-up."""

    def __init__(self, folder, code, level="-O2", **options):
        source = write(folder, code, **options)
        library = folder / "radio.so"
        subprocess.run(["gcc", level, "-shared", "-fPIC", source, "-o", library], check=True)
        self.library = ctypes.CDLL(str(library))
        self.state = np.full(stated_ram(source), 0xA5, np.uint8)

    def decode(self, soft, bits):
        data = np.empty((len(soft), (bits + 7) // 8), np.uint8)
        decode, state, count = (
            self.library.radio_decode,
            _pointer(self.state),
            ctypes.c_size_t(bits),
        )
        for frame, out in zip(np.ascontiguousarray(soft), data):
            assert decode(state, _pointer(frame), count, _pointer(out)) == 0
        return np.unpackbits(data, axis=1)[:, :bits]

    def drain(self, soft):
        library, state = self.library, _pointer(self.state)
        soft, data = np.ascontiguousarray(soft), np.empty(soft.size // 8 + 1000, np.uint8)
        library.radio_reset(state)
        bits = library.radio_push(state, _pointer(soft), ctypes.c_size_t(soft.size), _pointer(data))
        bits += library.radio_flush(state, _pointer(data[bits // 8 :]))
        return np.unpackbits(data)[:bits]


class Program:
    """tests/generate/driver.c around a generated decoder, by default under the sanitizers."""

    def __init__(self, folder, code, compiler=SANITIZED, emulator=(), **options):
        self.source = write(folder, code, **options)
        self._command = [*emulator, folder / "driver"]
        sources = [f"-I{folder}", self.source, DRIVER, "-o", folder / "driver"]
        subprocess.run([*compiler, "-std=c99", *WARNINGS, *sources], check=True)

    def ask(self, requests):
        """Give the result and the bytes of each (letter, count, array)."""
        sent = b"".join(
            letter.encode() + struct.pack(">II", count, array.size) + array.tobytes()
            for letter, count, array in requests
        )
        replies = io.BytesIO(subprocess.check_output(self._command, input=sent, env=ENVIRONMENT))
        answers = []
        while head := replies.read(8):
            result, size = struct.unpack(">II", head)
            answers.append((result, np.frombuffer(replies.read(size), np.uint8)))
        assert len(answers) == len(requests)
        return answers
