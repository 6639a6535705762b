"""A conversation that uses every message of the protocol, and meets every result."""

import re
import struct

import lazyfec
from pinning import decoding, wire

_OUTPUT = 2048
_NO_MEMORY = 6


def answer(line, sequence, request, messages):
    """Sends a request as the transcript spells it, and spells the replies."""
    family, kind = map(int, request["message"].split("."))
    version, session = request.get("version", 1), request.get("session", 77)
    packet = wire.Packet(
        version, kind, sequence, family, 0, session, bytes.fromhex(request["body"])
    )
    replies = line.exchange(packet)
    for reply in replies:
        assert reply._replace(result=0, body=b"") == (1, kind | wire.REPLY, *packet[2:6], b"")
    layout = messages[request["message"]][1] if replies[-1].result == wire.OK else ""
    layout = "needed:Q available:Q" if replies[-1].result == _NO_MEMORY else layout
    fields, _ = wire.unpack(layout, replies[-1].body)
    return {"results": [reply.result for reply in replies]} | fields


def _send(note, message, **values):
    return note, {"message": message, "body": wire.pack(wire.MESSAGES[message][0], values).hex()}


def _write(data, offset=0):
    return _send("write", "0.2", offset=offset, data=bytes(data).hex())


def _call(note, message, size, read, **values):
    call = {"report": 1, "input_size": size, "output_offset": _OUTPUT, "capacity": 256}
    yield _send(note, message, **call | values)
    if read:
        yield _send("read", "0.3", offset=_OUTPUT, size=read)


def _link():
    yield _send("before hello", "0.3", size=1)
    yield "another version", {"message": "0.1", "body": "", "version": 200}
    yield _send("hello", "0.1")
    yield "another session", {"message": "0.4", "body": "01000000", "session": 5}
    yield from (("unknown", {"message": name, "body": ""}) for name in ("0.127", "1.127", "200.1"))
    yield _write(range(16))
    yield "longer body", {"message": "0.3", "body": "020000000400" + "00" * 4}
    yield _send("past the end", "0.3", offset=2**32 - 8, size=4)
    yield _send("calibrate", "0.4", iterations=10)
    yield from (
        ("short body", {"message": name, "body": "01"}) for name in ("0.2", "1.1", "2.1", "3.1")
    )
    for family in "123":
        yield from _call("no decoder", f"{family}.3", 0, 0)
    yield _send("unknown algorithm", "1.1", algorithm="?", outputs=2, taps=[25, 27])
    yield from (
        _send("unknown algorithm", name, algorithm="?", channels=1) for name in ("2.1", "3.1")
    )


def _convolutional():
    gsm = lazyfec.Code.named("gsm")
    taps = [int(taps, 2) for taps in gsm.taps]
    code = {"constraint_length": 5, "outputs": 2, "taps": taps, "kernel": "scalar"}
    frames = code | {"max_bits": 64, "flags": 2, "algorithm": "viterbi"}
    soft = decoding.symbols(gsm, 64)
    yield _write(soft.tobytes())
    yield _send("bad code", "1.1", **frames | {"constraint_length": 1})
    yield _send("bad kernel", "1.1", **frames | {"kernel": "?"})
    yield _send("no room", "1.1", **frames, buffer=2**32 - 1)
    yield from _call("dropped decoder", "1.2", soft.size, 0)
    yield _send("viterbi", "1.1", **frames)
    yield from _call("decode", "1.2", soft.size, 8)
    yield from _call("no report", "1.2", soft.size, 4, report=0, bits=32, termination=2)
    yield from _call("small output", "1.2", soft.size, 0, capacity=1)
    yield from _call("overlap", "1.2", soft.size, 0, output_offset=8)
    yield from _call("push to frames", "1.3", soft.size, 0)
    for algorithm in decoding.CONVOLUTIONAL[1:]:
        settings = {"astar": {"max_nodes": 4000}, "fano": {"work_limit": 200}}.get(algorithm, {})
        settings |= {"algorithm": algorithm, "m": 4 * algorithm.endswith("ma")}
        yield _send(algorithm, "1.6", **frames | settings)
        yield from _call("decode", "1.2", soft.size, 8)
    yield _send("stream", "1.1", **code, algorithm="viterbi", stream=1, delay=16)
    yield from _call("push", "1.3", 30, 0)
    yield _send("reset", "1.5")
    yield from _call("push", "1.3", soft.size, 8)
    yield from _call("flush", "1.4", 0, 8, termination=1)
    yield _write([0b11100100], 1024)
    yield _send("punctured", "1.1", **frames, pattern_offset=1024, pattern_length=6, invert=2)
    yield from _call("decode", "1.2", 72, 6)
    matrix = {"constraint_length": 0, "inputs": 2, "outputs": 3, "taps": [5, 1, 2, 2, 7, 3]}
    yield _send("matrix", "1.6", **frames | matrix | {"algorithm": "minimal"})
    yield from _call("decode", "1.2", 102, 8)


def _cck():
    chips = decoding.chips(64)
    yield _write(chips.tobytes())
    yield _send("bad rate", "2.1", algorithm="exact", rate=99)
    for algorithm in decoding.CCK:
        yield _send(algorithm, "2.1", algorithm=algorithm, kernel="scalar")
        yield from _call("decode", "2.2", chips.size, 8, i=1)
    yield from _call("half a chip", "2.2", 15, 0, i=1)
    yield from _call("another family", "1.2", 16, 0)
    yield _write(chips.astype("<i2").tobytes())
    yield _send("5.5 in int16", "2.1", algorithm="exact", kernel="scalar", rate=2, flags=32)
    yield _send("reset", "2.5", q=1)
    yield from _call("push", "2.3", 7 * 32, 3)
    yield from _call("flush", "2.4", 0, 1)


def _description(link):
    """The channel as the protocol carries it, from the numbers in its exported header."""
    text = link.to_c("link")
    head, rows, terms = (
        re.findall(r"\*/ (\d+),", text)[:5],
        *(re.findall(r"{(-?\d+), (-?\d+), (-?\d+)}", part) for part in text.split("_terms[]")[:2]),
    )
    body = struct.pack("<8I", 1, *map(int, head), len(rows), len(terms))
    body += b"".join(struct.pack("<IHH", *map(int, row)) for row in rows)
    body += b"".join(struct.pack("<Hhh", *map(int, term)) for term in terms)
    return body + b"\0\0" * (len(terms) % 2)


def _relay():
    link = lazyfec.relay.example(6)
    description, samples = _description(link), decoding.samples(link, 24).astype("<i2").tobytes()
    channel = {"description_bytes": len(description), "channels": 1}
    yield _write(description)
    yield _send("wrong count", "3.1", **channel | {"channels": 2}, algorithm="mlse")
    for algorithm in decoding.RELAY:
        yield _write(description)
        yield _send(algorithm, "3.1", **channel, algorithm=algorithm, max_symbols=24)
        yield _write(samples)
        yield from _call("decode", "3.2", len(samples), 24, symbols=24)
    yield _write(description)
    yield _send("stream", "3.1", **channel, algorithm="mlse", delay=8)
    yield _write(decoding.samples(link, 120).astype("<i2").tobytes())
    yield from _call("push", "3.3", 480, 24)
    yield from _call("flush", "3.4", 0, 24)
    yield _send("hello again", "0.1")
    yield from _call("dropped decoder", "3.3", 0, 0)


def _reads_only_what_was_written(request, previous):
    if request["message"] == "0.3" and previous.get("written"):
        size = previous["written"] if "branches" in previous else (previous["written"] + 7) // 8
        return request | {"body": struct.pack("<IH", _OUTPUT, size).hex()}
    return request


def record(line):
    found, reply = {}, {}
    for sequence, (note, request) in enumerate(
        [*_link(), *_convolutional(), *_cck(), *_relay()], 1
    ):
        request = _reads_only_what_was_written(request, reply)
        reply = answer(line, sequence, request, wire.MESSAGES)
        found[f"{sequence} {note}"] = [request, reply]
    return found
