"""Past each limit in docs/limits.md comes a quick refusal, here under a cap on memory."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CAP = 1 << 30
MOST_TOUCHED = 200 << 20

PYTHON = {
    "Code.from_octal(33, [1, 2])": "32",
    "Code.from_matrix([[1] * 17])": "16",
    "ccsds.with_puncture('1' * 2**24 + '0')": "at most 16777216 symbols, not 16777217",
    "ccsds.with_puncture('1' * 2**20 + '0').trellis": r"2\^20 for its trellis",
    "ccsds.with_puncture('1' * 2**20 + '0').free_distance": "at most 32768",
    "ccsds.spectrum(10**9)": "from 1 to 32",
    "ccsds.encode(many(2**27 + 1))": "from 0 to 134217728",
    "ccsds.encode(many(2**30, 2048))": "give bits in pieces",
    "Decoder(ccsds).decode(many(2**29, dtype='f4'))": r"never over 2\^27 bits",
    "Decoder(ccsds).decode(many(2**30, 4108))": "needs 4,206,592 MiB.* in pieces",
    "Decoder(ccsds).decode([1, 2], bits=10**12)": "from 1 to 134217728",
    "Decoder(cassini, algorithm='viterbi').decode(many(6 * (2**27 + 14)))": (
        r"134217728 bits needs 2\d\d,\d+ MiB.* at most 1,024 MiB.* up to \d+ bits, or a stream"
    ),
    "Decoder(cassini, algorithm='ma', m=2**32)": "from 1 to 4294967295",
    "Decoder(cassini, algorithm='ma', m=2**31).decode(many(6 * 2**20))": r"or m=\d+, or",
    "Decoder(cassini, algorithm='astar', max_nodes=2**31).decode(many(6 * 2**20))": r"nodes=\d+",
    "StreamDecoder(ccsds, delay=8193)": "from 1 to 8192",
    "StreamDecoder(ccsds).push(many(2**40))": "in pieces",
    "StreamEncoder(ccsds).push(many(2**40))": "in pieces",
    "cck.modulate(many(2**40))": "in pieces",
    "reed_muller.encode([0] * 16, q=4, m=7)": "2 to 6",
    "relay.example(4, period=10**9)": "4096",
    "relay.example(4).detect(many(2**27 + 1, dtype='c8'))": "from 0 to 134217728",
    "relay.example(4).detect(many(2**28, dtype='c8'), 2**28)": "from 0 to 134217728",
    "relay.Detector(relay.example(4, period=4096), algorithm='mlse')": "these would fit",
}
COMMANDS = {
    "decode soft.s8 --code ccsds --frame-bits 1e12": "--frame-bits",
    "decode soft.s8 --code ccsds --frame-bits 1000000000000": "134217728",
    "decode soft.s8 --code cassini --algorithm viterbi --frame-bits 134217728": r"\d+ bits, or a",
    "decode soft.s8 --code cassini --frame-bits 134217728": r"up to \d+ symbols",
    "encode soft.s8 --code cassini --frame-bits 134217728": r"up to \d+ symbols",
    "decode soft.s8 --code ccsds --algorithm ma --m 1000000000000": "4294967295",
    "encode soft.s8 --code ccsds --frame-bits 1000000000000": "134217728",
    "bench --code ccsds --frames 1000000000": r"lower --frames or --frame-bits, to \d+ bits",
    "bench --code ccsds --frames 100000 --stream": "lower --frames",
    "bench --code cck-11 --frames 100000": "lower --frames",
    "bench --code relay --frames 100000": "lower --frames",
    "bench --code cassini --algorithm viterbi --frame-bits 1000000": r"up to \d+ bits",
    "bench --code relay --period 1000000": "4096",
    "ber --code ccsds --frame-bits 134217728": "from 1 to 16777216",
    "ber --code cassini --algorithm viterbi --frame-bits 16777216": r"up to \d+ bits",
    "ber --code ccsds --ebn0 0:100:1e-9": "over 1000 levels",
    "inspect --code ccsds --terms 1000000000": "32",
}

# One process imports lazyfec, and forks for each case.
RUNNER = f"""
import json, os, resource, sys
import numpy as np
from lazyfec import *
from lazyfec._cli import run

ccsds, cassini = Code.named("ccsds"), Code.named("cassini")

def many(*shape, dtype="i1"):
    return np.broadcast_to(np.ones(1, dtype), shape)

def attempt(case):
    if "(" not in case:
        return run(case.split())
    try:
        eval(case)
    except (ValueError, MemoryError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0

outcomes = {{}}
for case in sys.argv[1:]:
    if os.fork() == 0:
        resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP}))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(os.open("errors", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
        os._exit(attempt(case))
    _, status, usage = os.wait4(-1, 0)
    outcomes[case] = os.waitstatus_to_exitcode(status), usage.ru_maxrss << 10, open("errors").read()
print(json.dumps(outcomes))
"""


@pytest.fixture(scope="module")
def outcomes(shared_folder):
    with shared_folder("limits") as folder:
        results = folder / "outcomes.json"
        if not results.exists():
            folder.mkdir(exist_ok=True)
            (folder / "soft.s8").write_bytes(bytes(range(256)) * 16)
            command = [sys.executable, "-c", RUNNER, *PYTHON, *COMMANDS]
            environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each reserves memory
            output = subprocess.check_output(command, cwd=folder, env=environment, timeout=300)
            results.write_bytes(output)
        return json.loads(results.read_bytes())


@pytest.mark.parametrize(
    ("case", "words"), {**PYTHON, **COMMANDS}.items(), ids=[*PYTHON, *COMMANDS]
)
def test_a_limit_is_refused_in_one_line_and_little_memory(outcomes, case, words):
    status, touched, message = outcomes[case]
    assert (status, message.count("\n")) == (2, 1), message
    assert re.search(words, message), message
    assert len(message) < 500
    assert touched < MOST_TOUCHED


def test_the_frame_that_a_refusal_suggests_fits():
    program = f"""
import re, resource
import numpy as np, lazyfec
resource.setrlimit(resource.RLIMIT_AS, ({CAP}, {CAP}))
code = lazyfec.Code.named("cassini")
decoder = lazyfec.Decoder(code, algorithm="viterbi")
try:
    decoder.decode(np.zeros(code.frame_symbols(10**6), np.int8))
except MemoryError as error:
    bits = int(re.search(r"up to (\\d+) bits", str(error))[1])
decoder.decode(np.zeros((0, code.frame_symbols(bits)), np.int8))
assert decoder.workspace_bytes > {CAP} // 4
assert decoder.decode(lazyfec.from_bits(code.encode([1, 0, 1]))).tolist() == [1, 0, 1]
"""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-c", program], check=True, env=environment, timeout=60)


def test_the_page_names_every_limit_of_the_headers():
    root = Path(__file__).resolve().parents[2]
    headers = "".join(path.read_text() for path in root.glob("csrc/include/lazyfec/*.h"))
    limits = set(re.findall(r"\bLFEC_MAX_\w*[A-Z]\b", headers))
    page = (root / "docs/limits.md").read_text()
    assert {name for name in limits if f"`{name}`" not in page} == set()
