"""Decode a small turbo code with two soft decoders, which pass each other what they have learnt."""

import numpy as np

import lazyfec

EBN0_DB, FRAMES, BITS, ROUNDS = 1.5, 50, 1024, 8
SCALE = 24  # One factor for both decoders, so that their values have the same units.
DAMPING = 0.75  # Max-log-MAP is too sure of itself.

rng = np.random.default_rng(1)
# The first output equals the feedback, so it is the data bit itself. The second is its parity.
code = lazyfec.Code.from_taps(["1011", "1101"], feedback="1011")
parity_only = code.with_puncture("01")
order = rng.permutation(BITS)
back = np.argsort(order)

data = rng.integers(0, 2, (FRAMES, BITS), dtype=np.uint8)
sent = [code.encode(data), parity_only.encode(data[:, order])]
rate = BITS / sum(part.shape[-1] for part in sent)
sigma = np.sqrt(1 / (2 * rate * 10 ** (EBN0_DB / 10)))
straight, shuffled = (1.0 - 2 * part + rng.normal(0, sigma, part.shape) for part in sent)

first = lazyfec.SoftDecoder(code, scale=SCALE)
second = lazyfec.SoftDecoder(parity_only, scale=SCALE)
heard = lazyfec.quantize(straight, scale=SCALE)[:, : 2 * BITS : 2].astype(np.int32)
from_second = np.zeros(data.shape, np.int32)
errors = []
for number in range(1, ROUNDS + 1):
    # Each passes on only what its own parity adds. The second has no symbols for the data bits, so
    # what was heard of those goes into its prior.
    from_first = first.decode(straight, prior=from_second) - from_second - heard
    prior = np.rint(DAMPING * from_first) + heard
    values = second.decode(shuffled, prior=prior[:, order])[:, back]
    from_second = np.rint(DAMPING * (values - prior)).astype(np.int32)
    errors.append(np.count_nonzero((values < 0) != data))
    print(f"round {number}: {errors[-1]} errors in {data.size} bits")

if errors[-1] > errors[0] / 100:
    raise SystemExit("The rounds should have removed nearly all of the errors.")
