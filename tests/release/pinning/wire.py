"""The board protocol, written from docs/protocol.md and sharing nothing with the harness."""

import os
import select
import struct
import subprocess
import tty
import zlib
from collections import namedtuple

from pinning.decoding import CCK, CONVOLUTIONAL, RELAY

Packet = namedtuple("Packet", "version kind sequence family result session body")
OK, RUNNING, REPLY = 0, 1, 0x80
_HEADER = struct.Struct("<BBHHBBI")

# A field is a name, and after a colon its type as `struct` spells it. The default is u32.
_MEASURED = "status:i count:Q empty stack"
_CALL = "report:B input_offset input_size output_offset capacity"
_FRAME = f"{_CALL} pattern_offset pattern_length bits termination start_state:i end_state:i"
_CODE = (
    "stream:B buffer algorithm:text kernel:text flags max_bits termination start_state:i "
    "end_state:i delay constraint_length outputs invert feedback pattern_offset pattern_length"
)
_READY = "status:i workspace buffer"
_BITS = (
    f"{_MEASURED} taken written bits:Q expansions:Q clean_steps:Q lazy_steps:Q viterbi_steps:Q "
    "compared:Q corrected:Q metric:Q ok:B kernel:text states_reached:Q additions:Q comparisons:Q "
    "sections:B section_states:list"
)
_CHIPS = f"{_MEASURED} taken written symbols:Q fallbacks:Q kernel:text"
_SAMPLES = (
    f"{_MEASURED} taken written symbols:Q expansions:Q branches:Q exact:B ok:B algorithm:text"
)
_HELLO = (
    "max_body:H memory families counter:B counter_bits:B counter_hz board:text target:text "
    "compiler:text flags:text library:text"
)
# "family.kind" gives the fields of the request and of the reply.
MESSAGES = {
    "0.1": ["", _HELLO],
    "0.2": ["offset data:blob", ""],
    "0.3": ["offset size:H", "data:blob"],
    "0.4": ["iterations", f"{_MEASURED} instructions:Q"],
    "1.1": [f"{_CODE} taps:list", f"{_READY} delay latency"],
    "1.2": [_FRAME, _BITS],
    "1.3": [_CALL, _BITS],
    "1.4": [_FRAME, _BITS],
    "1.5": ["", "status:i"],
    "1.6": [f"{_CODE} m max_nodes work_limit inputs taps:list", f"{_READY} delay latency"],
    "2.1": ["buffer algorithm:text kernel:text flags rate numerator denominator", _READY],
    "2.2": [f"{_CALL} i:h q:h", _CHIPS],
    "2.3": [_CALL, _CHIPS],
    "2.4": [_CALL, _CHIPS],
    "2.5": ["i:h q:h", "status:i"],
    "3.1": [
        "buffer algorithm:text max_symbols delay work_limit max_states max_workspace "
        "description_bytes channels:B",
        f"{_READY} latency",
    ],
    "3.2": [f"{_CALL} symbols", _SAMPLES],
    "3.3": [_CALL, _SAMPLES],
    "3.4": [_CALL, _SAMPLES],
    "algorithms": {"1": ["auto", *CONVOLUTIONAL], "2": CCK, "3": ["auto", *RELAY]},
}


def _fields(layout):
    return [(*field.split(":"), "I")[:2] for field in layout.split()]


def _list_format(values):
    if "sections" in values:
        return f"<{values['sections']}Q"
    entries = values.get("inputs", 0) * values["outputs"]
    return f"<{entries}H" if entries else f"<{values['outputs']}I"


def pack(layout, values):
    """A field that is not given is 0, and a blob is given in hexadecimal."""
    body = b""
    for name, kind in _fields(layout):
        if kind == "text":
            body += bytes([len(values.get(name, ""))]) + values.get(name, "").encode()
        elif kind == "blob":
            body += struct.pack("<H", len(values[name]) // 2) + bytes.fromhex(values[name])
        elif kind == "list":
            body += struct.pack(_list_format(values), *values[name])
        else:
            body += struct.pack(f"<{kind}", values.get(name, 0))
    return body


def unpack(layout, body):
    """The fields that the body holds, and the bytes that they take."""
    values, at = {}, 0
    for name, kind in _fields(layout):
        shape = {"text": "B", "blob": "<H"}.get(kind, f"<{kind}")
        shape = _list_format(values) if kind == "list" else shape
        if at + struct.calcsize(shape) > len(body):
            break
        numbers = struct.unpack_from(shape, body, at)
        at += struct.calcsize(shape)
        values[name] = list(numbers) if kind == "list" else numbers[0]
        if kind in ("text", "blob"):
            data, at = body[at : at + numbers[0]], at + numbers[0]
            values[name] = data.decode() if kind == "text" else data.hex()
    return values, at


def encode(packet):
    data = _HEADER.pack(*packet[:3], len(packet.body), *packet[3:6]) + packet.body
    stuffed = b""
    for piece in (data + struct.pack("<I", zlib.crc32(data))).split(b"\0"):
        while len(piece) >= 254:
            stuffed, piece = stuffed + b"\xff" + piece[:254], piece[254:]
        stuffed += bytes([len(piece) + 1]) + piece
    return b"\0" + stuffed + b"\0"


def decode(stuffed):
    data = b""
    while stuffed:
        size = stuffed[0]
        data, stuffed = data + stuffed[1:size], stuffed[size:]
        data += b"\0" if stuffed and size < 255 else b""
    version, kind, sequence, length, *rest = _HEADER.unpack_from(data)
    assert data[-4:] == struct.pack("<I", zlib.crc32(data[:-4]))
    assert length == len(data) - _HEADER.size - 4
    return Packet(version, kind, sequence, *rest, data[_HEADER.size : -4])


class Firmware:
    """The Linux firmware, running on a pty."""

    def __init__(self, program):
        self._line, self._far = os.openpty()
        tty.setraw(self._far)
        self._process, self._unread = subprocess.Popen([program, os.ttyname(self._far)]), b""
        self.announcement = self._receive()

    def _receive(self):
        while b"\0" not in self._unread.lstrip(b"\0"):
            assert select.select([self._line], [], [], 30)[0], "the firmware is silent"
            self._unread += os.read(self._line, 4096)
        stuffed, _, self._unread = self._unread.lstrip(b"\0").partition(b"\0")
        return decode(stuffed)

    def exchange(self, request):
        os.write(self._line, encode(request))
        replies = [self._receive()]
        while replies[-1].result == RUNNING:
            replies.append(self._receive())
        return replies

    def close(self):
        self._process.kill()
        self._process.wait()
        os.close(self._line)
        os.close(self._far)


class Port:
    """An open serial port for `Board`, at whose other end a function answers each request."""

    name, timeout = "loopback", None

    def __init__(self, exchange):
        self._exchange, self._unread = exchange, b""

    @property
    def in_waiting(self):
        return len(self._unread)

    def write(self, data):
        for stuffed in filter(None, bytes(data).split(b"\0")):
            self._unread += b"".join(map(encode, self._exchange(decode(stuffed))))

    def read(self, size):
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def reset_input_buffer(self):
        self._unread = b""

    close = reset_input_buffer


def as_released(exchange, messages, hello):
    """Makes today's firmware know no more than a release's did.

    What the release did not know is replaced by what no firmware knows, so that the refusal and
    its effect on the board's state are the firmware's own.
    """

    def limited(request):
        layouts = messages.get(f"{request.family}.{request.kind}")
        if request.version != 1:
            return exchange(request._replace(version=0xFF))
        if not layouts:
            replies = exchange(request._replace(kind=0x7F))
            return [reply._replace(kind=request.kind | REPLY) for reply in replies]
        values, size = unpack(layouts[0], request.body)
        body = request.body[:size]
        if "algorithm" in values and len(values) == len(layouts[0].split()):
            if values["algorithm"] not in messages["algorithms"][str(request.family)]:
                values["algorithm"] = "?"
            body = pack(layouts[0], values)
        *interim, reply = exchange(request._replace(body=body))
        if reply.result == OK:
            body = reply.body[: unpack(layouts[1], reply.body)[1]]
            is_hello = (request.family, request.kind) == (0, 1)
            reply = reply._replace(body=pack(layouts[1], hello) if is_hello else body)
        return [*interim, reply]

    return limited
