"""The firmware's portable part, as a host program under the sanitizers.

The packets here are made from docs/protocol.md, and share no code with the harness.
"""

import itertools
import os
import random
import struct
import subprocess
import zlib
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

import lazyfec
import lazyfec.cck
from lazyfec._base.native import lib

ROOT = Path(__file__).resolve().parents[2]
MEMORY = 1 << 21
OK, RUNNING, WRONG_VERSION, NO_SESSION, UNKNOWN, MALFORMED, NO_MEMORY, NO_DECODER = range(8)
UNKNOWN_ALGORITHM, UNKNOWN_SETTING = 8, 9
HELLO, WRITE, READ, CALIBRATE = ((0, kind) for kind in range(1, 5))
CONFIGURE, DECODE, PUSH, FLUSH, RESET = ((1, kind) for kind in range(1, 6))
CONFIGURE_ANY = (1, 6)
CCK_CONFIGURE, CCK_DECODE, CCK_PUSH, CCK_FLUSH, CCK_RESET = ((2, kind) for kind in range(1, 6))
CHIPS_INT16 = 32
HEADER = struct.Struct("<BBHHBBI")
Reply = namedtuple("Reply", "version kind sequence length family result session body")
Outcome = namedtuple("Outcome", "status count empty stack taken written bits")
sequences = itertools.cycle(range(1 << 16))


def stuff(packet):
    stuffed = b""
    for piece in packet.split(b"\0"):
        while len(piece) >= 254:
            stuffed, piece = stuffed + b"\xff" + piece[:254], piece[254:]
        stuffed += bytes([len(piece) + 1]) + piece
    return b"\0" + stuffed + b"\0"


def parse(stuffed):
    packet = b""
    while stuffed:
        run = stuffed[0]
        assert run <= len(stuffed)
        packet, stuffed = packet + stuffed[1:run], stuffed[run:]
        if stuffed and run < 255:
            packet += b"\0"
    assert packet[-4:] == struct.pack("<I", zlib.crc32(packet[:-4]))
    reply = Reply(*HEADER.unpack_from(packet), packet[HEADER.size : -4])
    assert (reply.version, reply.length) == (1, len(reply.body))
    return reply


def request(message, body=b"", *, version=1, session=7, sequence=None, length=None):
    family, kind = message
    sequence = next(sequences) if sequence is None else sequence
    length = len(body) if length is None else length
    packet = HEADER.pack(version, kind, sequence, length, family, 0, session) + body
    return stuff(packet + struct.pack("<I", zlib.crc32(packet)))


def write(offset, data):
    return request(WRITE, struct.pack("<IH", offset, len(data)) + data)


def read(offset, size):
    return request(READ, struct.pack("<IH", offset, size))


def settings(*, stream=0, buffer=0, algorithm=b"viterbi", pattern=(0, 0), taps=(0o133, 0o171)):
    names = bytes([len(algorithm)]) + algorithm + b"\0"
    numbers = [0, 0 if stream else 256, 0, 0, 0, 0, 7, len(taps), 0, 0, *pattern, *taps]
    return struct.pack("<BI", stream, buffer) + names + struct.pack(f"<{len(numbers)}I", *numbers)


def matrix_settings(rows, *, pattern=(0, 0), shape=None):
    """The body of CONFIGURE_ANY, for mma with m = 6 and details."""
    inputs, outputs = shape or np.shape(rows)
    numbers = [lib.LFEC_DETAILS, 256, 0, 0, 0, 0, 0, outputs, 0, 0, *pattern, 6, 0, 0, inputs]
    entries = np.array(rows, "<u2").tobytes()
    return struct.pack("<BI", 0, 0) + b"\3mma\0" + struct.pack("<16I", *numbers) + entries


def call(symbols, output, *, pattern=(0, 0), report=1):
    """The body of DECODE and FLUSH; PUSH ignores the frame at its end."""
    return struct.pack("<B10I", report, *symbols, *output, *pattern, 0, 0, 0, 0)


def cck_settings(*, buffer=0, algorithm=b"exact", flags=0, rate=0):
    names = bytes([len(algorithm)]) + algorithm + b"\0"
    return struct.pack("<I", buffer) + names + struct.pack("<4I", flags, rate, 0, 0)


def cck_call(chips, output, reference=(1, 0)):
    """The body of DECODE; PUSH and FLUSH ignore the reference at its end."""
    return struct.pack("<B4I2h", 1, *chips, *output, *reference)


def outcome(reply):
    assert reply.result == OK
    return Outcome(*struct.unpack_from("<iQIIIIQ", reply.body))


def message(name, termination="zero"):
    """Packed data, and its noiseless symbols."""
    bits = np.random.default_rng(1).integers(0, 2, 240, dtype=np.uint8)
    coded = lazyfec.Code.named(name).encode(bits, termination=termination)
    return np.packbits(bits).tobytes(), np.where(coded, -32, 32).astype(np.int8).tobytes()


def build(compiler, program, *sources):
    command = [
        *(compiler, "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-g1"),
        *("-fsanitize=address,undefined", "-fno-sanitize-recover=all"),
        *("-Icsrc/include", "-Iserver/include", "-Itargets", *sources, "-o", program),
    ]
    subprocess.run(command, cwd=ROOT, check=True, timeout=120)
    return program


def run(program, given=b""):
    environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run(program, input=given, capture_output=True, env=environment, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


@pytest.fixture(scope="module", params=["gcc", "clang"])
def line(request, tmp_path_factory):
    """Sends bytes to a board that has just started, and gives every packet that comes back."""
    program = tmp_path_factory.mktemp("firmware") / "firmware"
    sources = [*ROOT.glob("server/*.c"), *ROOT.glob("targets/firmware/*.c")]
    build(request.param, program, *sources, "tests/firmware/pipe_port.c", "build/host/liblazyfec.a")

    def send(*pieces):
        return [parse(piece) for piece in run(program, b"".join(pieces)).split(b"\0") if piece]

    return send


@pytest.fixture
def ask(line):
    """Says HELLO first, and gives only the final replies to the rest."""

    def send(*pieces):
        return [reply for reply in line(request(HELLO), *pieces)[2:] if reply.result != RUNNING]

    return send


def results(replies):
    return [reply.result for reply in replies]


def test_start_is_announced_and_needs_a_session(line):
    start, *replies = line(
        read(0, 1),
        request(HELLO, session=0),
        request(HELLO),
        read(0, 1),
        request(HELLO, session=8),
        read(0, 1),
    )
    assert start == Reply(1, 0x80, 0, 0, 0, NO_SESSION, 0, b"")
    assert results(replies) == [NO_SESSION, NO_SESSION, OK, OK, OK, NO_SESSION]


def test_a_matrix_and_its_pattern_outlive_the_request(ask):
    code = lazyfec.Code.named("muniz-3-2-4").with_puncture("111110")
    bits = np.random.default_rng(1).integers(0, 2, 240, dtype=np.uint8)
    soft = lazyfec.from_bits(code.encode(bits))
    *_, decoded, data = ask(
        write(MEMORY - 1, b"\xf8"),  # inside what becomes the decoder's share
        request(CONFIGURE_ANY, matrix_settings(code.matrix, pattern=(MEMORY - 1, 6))),
        write(0, soft.tobytes()),
        request(DECODE, call((0, soft.size), (1000, 30))),
        read(1000, 30),
    )
    assert (outcome(decoded).status, data.body[2:]) == (0, np.packbits(bits).tobytes())
    host = lazyfec.Decoder(code, algorithm="mma", m=6, details=True)
    host.decode(soft)
    report = host.report
    counts = report.states_reached, report.additions, report.comparisons, 3, *report.section_states
    assert decoded.body.endswith(struct.pack("<3QB3Q", *counts))


def test_a_matrix_that_is_cut_short_or_too_large_is_refused(ask):
    shapes = [(2, 3), (9, 16), (8, 17), (1 << 31, 2), (2, 0)]
    short, *replies = ask(
        *(request(CONFIGURE_ANY, matrix_settings([[5, 1, 2]], shape=shape)) for shape in shapes)
    )
    assert short.result == MALFORMED
    assert {struct.unpack_from("<i", each.body)[0] for each in replies} == {lib.LFEC_ERROR_MATRIX}


def test_hello_describes_the_board_and_cuts_long_texts(ask):
    (reply,) = ask(request(HELLO))
    assert struct.unpack_from("<HIIBBI", reply.body) == (512, MEMORY, 0b1111, 2, 64, 1000)
    texts, rest = [], reply.body[16:]
    for _ in range(6):
        texts.append(rest[1 : 1 + rest[0]].decode())
        rest = rest[1 + rest[0] :]
    board, target, compiler, flags, library, conditions = texts
    assert (board[:10], target[:10], len(flags)) == ("pipe-board", "any-target", 255)
    assert "GCC" in compiler or "Clang" in compiler
    assert library == lazyfec.__version__
    assert (conditions[:10], reply.length) == ("cold cold ", 512)
    assert rest == bytes(9)  # No wrap goes unseen, and there is nothing to note.


def test_another_version_is_told_ours(ask):
    (reply,) = ask(request(HELLO, b"later", version=2, sequence=9, session=5))
    assert reply == Reply(1, 0x81, 9, 0, 0, WRONG_VERSION, 5, b"")


@pytest.mark.parametrize("filler", [b"\0", b"\xff", b"\1\0\2"])
def test_every_length_survives_the_stuffing(ask, filler):
    blobs = [(filler * size)[:size] for size in range(507)]
    replies = ask(*(write(3, blob) + read(3, len(blob)) for blob in blobs))
    assert [reply.body[2:] for reply in replies[1::2]] == blobs


def test_a_byte_lost_doubled_or_flipped_costs_only_its_packet(ask):
    packet = write(0, b"\0wrong\0\0")
    damaged = []
    for at in range(1, len(packet) - 1):
        before, byte, after = packet[:at], packet[at], packet[at + 1 :]
        changes = [[], [byte, byte], [0], *([byte ^ 1 << bit] for bit in range(8))]
        damaged += [before + bytes(change) + after for change in changes]
    replies = ask(*(bad + read(0, 8) for bad in damaged))
    assert [reply.body[2:] for reply in replies] == [bytes(8)] * len(damaged)


def test_noise_long_packets_wrong_lengths_and_echoes_are_dropped(ask):
    dropped = [
        random.Random(2).randbytes(20000),
        b"\1" * 5000,
        request(HELLO, bytes(513)),
        request(HELLO, b"x", length=2),
        request((0, 0x81)),
        stuff(struct.pack("<I", zlib.crc32(b""))),
    ]
    assert results(ask(*dropped, request(HELLO, bytes(512)))) == [OK]


def test_a_repeated_push_is_answered_again_but_runs_once(line):
    data, soft = message("wifi", "truncated")
    push = request(PUSH, call((0, len(soft)), (1000, 0)))
    replies = line(
        request(HELLO),
        request(CONFIGURE, settings(stream=1)),
        write(0, soft),
        push,
        request(HELLO, version=2),
        push,
        request(FLUSH, call((0, 0), (1000, 100))),
        read(1000, len(data)),
    )[4:]
    assert results(replies) == [RUNNING, OK, WRONG_VERSION, OK, RUNNING, OK, OK]
    assert replies[1] == replies[3]
    assert outcome(replies[1]).taken == len(soft)
    assert outcome(replies[5]).written == 8 * len(data)
    assert replies[6].body[2:] == data


def test_reset_forgets_the_stream(ask):
    replies = ask(
        request(CONFIGURE, settings(stream=1)),
        request(PUSH, call((0, 20), (1000, 100))),
        request(RESET),
        request(FLUSH, call((0, 0), (1000, 100))),
    )
    assert (outcome(replies[1]).taken, outcome(replies[3]).written) == (20, 0)


@pytest.mark.parametrize("algorithm", [b"viterbi", b"lazy", b"auto"])
def test_frames_take_the_codes_pattern_or_their_own(ask, algorithm):
    data, soft = message("wifi-3/4")
    _, other_soft = message("wifi-2/3")
    replies = ask(
        write(0, bytes([0b11100100])),
        request(CONFIGURE, settings(algorithm=algorithm, pattern=(0, 6))),
        write(0, bytes([0b11100000]) + soft),  # the board has its own copy of the first pattern
        request(DECODE, call((1, len(soft)), (1001, 30))),
        write(1, other_soft),
        request(DECODE, call((1, len(other_soft)), (1031, 30), pattern=(0, 4), report=0)),
        read(1001, 60),
    )
    first, second = outcome(replies[3]), outcome(replies[5])
    assert (first.status, first.bits, second.status, second.bits) == (0, 240, 0, 0)
    assert (first.empty, first.count) == (1, 2 << 32 | 2)
    assert 0 < first.stack < 1 << 15
    assert replies[6].body[2:] == data + data


def test_too_little_memory_gives_both_figures(ask):
    fitted, beyond, refused, far = ask(
        request(CONFIGURE, settings()),
        write(MEMORY - 1, b"x"),
        request(CONFIGURE, settings(buffer=MEMORY)),
        read(0xFFFFFFFF, 2),
    )
    status, workspace, buffer = struct.unpack_from("<iII", fitted.body)
    share = MEMORY - buffer
    assert status == 0
    assert 0 <= share - workspace < 8
    for reply, needed in ((beyond, MEMORY + share), (refused, MEMORY + share), (far, 2**32 + 1)):
        assert (reply.result, reply.body) == (NO_MEMORY, struct.pack("<QQ", needed, MEMORY))


def test_refusals(ask):
    frames = request(CONFIGURE, settings())
    cases = [
        (request((255, 1)), UNKNOWN),
        (request((2, 6)), UNKNOWN),
        (request((0, 5)), UNKNOWN),
        (request((1, 0)), UNKNOWN),
        (read(0, 511), MALFORMED),
        (request(CALIBRATE, bytes(4)), MALFORMED),
        (request(CONFIGURE, settings(stream=2)), MALFORMED),
        (request(CONFIGURE, settings(algorithm=b"viterbi" * 9)), UNKNOWN_ALGORITHM),
        (request(DECODE, call((0, 20), (20, 9))), NO_DECODER),
        (frames, OK),
        (request(PUSH, call((0, 20), (20, 9))), NO_DECODER),
        (request(RESET), NO_DECODER),
        (request(DECODE, call((0, 20), (19, 9))), MALFORMED),
        (request(DECODE, call((0, 20), (20, 9), pattern=(28, 1))), MALFORMED),
        (request(DECODE, call((0, 20), (20, MEMORY))), NO_MEMORY),
        (request(HELLO), OK),
        (request(DECODE, call((0, 20), (20, 9))), NO_DECODER),
    ]
    assert results(ask(*(packet for packet, _ in cases))) == [result for _, result in cases]


def test_the_librarys_complaint_is_passed_on_and_leaves_no_decoder(ask):
    _, refused, decoded = ask(
        request(CONFIGURE, settings()),
        request(CONFIGURE, settings(taps=[0o133] * 9)),
        request(DECODE, call((0, 20), (20, 9))),
    )
    assert struct.unpack("<iIIII", refused.body) == (3, 0, MEMORY, 0, 0)  # LFEC_ERROR_OUTPUTS
    assert decoded.result == NO_DECODER


def test_cck_takes_little_endian_samples_at_any_offset_and_leaves_them(ask):
    data = bytes(range(100, 108))
    chips = lazyfec.cck.modulate(np.unpackbits(np.frombuffer(data, np.uint8)), phase=3)
    samples = np.rint(500 * np.stack([chips.real, chips.imag], -1)).astype("<i2").tobytes()
    replies = ask(
        request(CCK_CONFIGURE, cck_settings(flags=CHIPS_INT16)),
        write(1, samples),
        request(CCK_DECODE, cck_call((1, 256), (300, 8), (0, -700))),
        request(CCK_RESET, struct.pack("<2h", 0, -700)),
        request(CCK_PUSH, cck_call((1, 44), (308, 8))),
        request(CCK_PUSH, cck_call((45, 212), (309, 7))),
        read(300, 16),
        read(1, 256),
    )
    assert [outcome(reply)[4:] for reply in replies[4:6]] == [(11, 8, 1), (53, 56, 7)]
    assert [reply.body[2:] for reply in replies[6:]] == [data + data, samples]


def test_cck_refusals(ask):
    symbol = cck_call((0, 32), (32, 2))
    cases = [
        (request(CCK_DECODE, symbol), NO_DECODER),
        (request(CCK_CONFIGURE, cck_settings(algorithm=b"viterbi")), UNKNOWN_ALGORITHM),
        (request(CCK_CONFIGURE, cck_settings(buffer=MEMORY)), NO_MEMORY),
        (request(CCK_CONFIGURE, cck_settings()), OK),
        (request(CCK_DECODE, cck_call((0, 17), (32, 2))), MALFORMED),
        (request(CCK_CONFIGURE, cck_settings(flags=CHIPS_INT16)), OK),
        (request(CCK_PUSH, cck_call((0, 18), (32, 2))), MALFORMED),
        (request(CCK_DECODE, cck_call((0, 32), (31, 2))), MALFORMED),
        (request(CCK_DECODE, cck_call((8, 0xFFFFFFE0), (0, 2))), NO_MEMORY),
        (request(CCK_FLUSH, cck_call((0, 0), (32, MEMORY))), NO_MEMORY),
        (request(CONFIGURE, settings()), OK),
        (request(CCK_RESET, bytes(4)), NO_DECODER),
        (request(CCK_CONFIGURE, cck_settings()), OK),
        (request(DECODE, call((0, 20), (20, 9))), NO_DECODER),
        (request(CCK_CONFIGURE, cck_settings(rate=9)), OK),
        (request(CCK_DECODE, symbol), NO_DECODER),
    ]
    assert results(ask(*(packet for packet, _ in cases))) == [result for _, result in cases]


def test_cck_lengths_that_the_library_refuses_are_passed_on(ask):
    _, *replies = ask(
        request(CCK_CONFIGURE, cck_settings()),
        request(CCK_DECODE, cck_call((0, 18), (32, 2))),
        request(CCK_DECODE, cck_call((0, 32), (32, 1))),
        request(CCK_PUSH, cck_call((0, 18), (32, 2))),
        request(CCK_FLUSH, cck_call((0, 0), (32, 2))),
    )
    part, full = lib.LFEC_ERROR_PART_SYMBOL, lib.LFEC_ERROR_OUTPUT_FULL
    assert [outcome(reply).status for reply in replies] == [part, full, 0, part]


BODIES = {
    WRITE: struct.pack("<IH", 0, 3) + b"abc",
    READ: struct.pack("<IH", 0, 3),
    CALIBRATE: struct.pack("<I", 3),
    CONFIGURE: settings(),
    DECODE: call((0, 100), (100, 100)),
    CCK_CONFIGURE: cck_settings(),
    CCK_DECODE: cck_call((0, 96), (100, 100)),
    CCK_PUSH: cck_call((0, 96), (100, 100))[:-4],
    CCK_FLUSH: cck_call((0, 0), (100, 100))[:-4],
    CCK_RESET: bytes(4),
}


def test_short_bodies_are_refused_and_trailing_fields_ignored(ask):
    short = [request(kind, body[:end]) for kind, body in BODIES.items() for end in range(len(body))]
    long = [request(kind, body + b"later fields") for kind, body in BODIES.items()]
    assert results(ask(*short, *long)) == [MALFORMED] * len(short) + [OK] * len(long)


def test_every_mutated_request_is_answered(ask):
    generator = random.Random(3)
    packets = []
    for _ in range(1000):
        stream = generator.randrange(2)
        algorithm = generator.choice([b"viterbi", b"lazy", b"auto"])
        for kind, body in (
            (WRITE, struct.pack("<IH", 0, 100) + generator.randbytes(100)),
            (CONFIGURE, settings(stream=stream, algorithm=algorithm, pattern=(0, 12 * stream))),
            *((kind, BODIES[DECODE]) for kind in ([PUSH, FLUSH] if stream else [DECODE])),
            *((kind, body) for kind, body in BODIES.items() if kind >= CCK_CONFIGURE),
        ):
            mutated = bytearray(body)
            mutated[generator.randrange(len(body))] = generator.choice([0, 1, 2, 3, 127, 255])
            packets.append(request(kind, bytes(mutated)))
    replies = ask(*packets)
    assert len(replies) == len(packets)
    assert {OK, MALFORMED, NO_MEMORY, NO_DECODER, UNKNOWN_ALGORITHM} == set(results(replies))


def test_mem_functions_equal_the_c_librarys(tmp_path):
    run(build("gcc", tmp_path / "program", "tests/firmware/test_memory.c"))


def test_every_mutated_matrix_request_is_answered(ask):
    body = matrix_settings([[5, 1, 2], [2, 7, 3]])
    packets = []
    for at, value in itertools.product(range(len(body)), (0, 1, 2, 255)):
        mutated = body[:at] + bytes([value]) + body[at + 1 :]
        packets += [request(CONFIGURE_ANY, mutated), request(DECODE, call((0, 60), (60, 9)))]
    replies = ask(*packets)
    assert len(replies) == len(packets)
    assert {OK, MALFORMED, NO_MEMORY, NO_DECODER, UNKNOWN_ALGORITHM} == set(results(replies))


def keys(**values):
    """What ends a CONFIGURE_KEYED."""
    pairs = (struct.pack(f"<{len(key) + 1}pI", key.encode(), values[key]) for key in values)
    return bytes([len(values)]) + b"".join(pairs)


def test_a_key_sets_its_field_and_an_unknown_one_is_refused(ask):
    code = lazyfec.Code.named("muniz-3-2-4")
    fixed, keyed = matrix_settings(code.matrix), (1, 7)
    bodies = [keys(), keys(m=12), keys(unheard_of=1, m=12), keys(m=12)[:-1], b""]
    plain, raised, *refused = ask(*(request(keyed, fixed + body) for body in bodies))
    (six,) = ask(request(CONFIGURE_ANY, fixed))
    assert plain.body == six.body
    assert struct.unpack_from("<iI", raised.body) > struct.unpack_from("<iI", six.body)
    assert struct.unpack_from("<i", raised.body) == (0,)
    assert results(refused) == [UNKNOWN_SETTING, MALFORMED, MALFORMED]
    cck = [request((2, 7), cck_settings() + body) for body in (keys(), keys(m=1))]
    assert results(ask(*cck)) == [OK, UNKNOWN_SETTING]
