"""Runs each of an installed package's libraries, and prints JSON. The argument is a recording."""

import contextlib
import hashlib
import io
import json
import sys

import numpy as np

import lazyfec
from lazyfec._cli import run

BER = "ber --code gsm --ebn0 2 --frame-bits 256 --max-bits 2e4 --workers 1 --json --channel"


def error_counts(channel):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())) as output:
        assert run([*BER.split(), channel]) == 0
        output.seek(0)
        return [(point["bits"], point["bit_errors"]) for point in json.load(output)]


def scaled(dtype):
    values = np.random.default_rng(1).integers(-30000, 30000, (4, 1000)) / 7
    return hashlib.sha256(lazyfec.quantize(values.astype(dtype)).tobytes()).hexdigest()


assert run(["receive", sys.argv[1], "--framing=ccsds", "--output=packets.bin", "--quiet"]) == 0
results = {
    "errors": [error_counts(channel) for channel in ("awgn", "rayleigh")],
    "scaled": [scaled(dtype) for dtype in (np.int16, np.float32, np.float64)],
}
print(json.dumps({"file": lazyfec.__file__, "kernels": lazyfec.kernels(), "results": results}))
