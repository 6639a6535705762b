"""References for the relay detectors: the link as matrices, and searches for the best symbols."""

import numpy as np

from lazyfec import relay
from lazyfec.relay._description import describe

MODULATIONS = ["bpsk", "qpsk", "8psk"]
PEAK = 8191


def random_taps(rng, count):
    return (rng.normal(size=count) + 1j * rng.normal(size=count)) / np.sqrt(2 * count)


def random_link(rng, case, modulation="qpsk", period=None):
    """Whitening is a gain in case 1, finite in 2 and endless in 3; case 0 has no relay.

    Unless a period is given, the whole trellis of cases 0 to 2 is within the default limit.
    """
    options = {"modulation": modulation, "noise_destination": rng.uniform(0.05, 0.5)}
    if case == 0:
        return relay.Channel(random_taps(rng, rng.integers(1, 5)), **options)
    deepest = {"bpsk": 10, "qpsk": 6, "8psk": 4}[modulation]
    while True:
        turn = period or int(rng.integers(1, 5))
        direct, heard = rng.integers(1, 4, 2)
        onward = {1: 1, 2: rng.integers(2, min(turn, 3) + 2), 3: turn + rng.integers(2, 4)}[case]
        finite = max(2 * turn + heard + onward - 3, turn + direct + onward - 3)
        if period or {1: turn + heard - 1, 2: finite, 3: turn + 1}[case] <= deepest:
            paths = (random_taps(rng, count) for count in (direct, heard, onward))
            return relay.Channel(*paths, period=turn, noise_relay=rng.uniform(0.02, 0.5), **options)


def points(link):
    return np.exp(2j * np.pi * np.arange(link.order) / link.order)


def matrices(link, length):
    """H and C for the first `length` samples, as products of the paths' matrices."""

    def path(taps):
        return sum(tap * np.eye(length, k=-delay) for delay, tap in enumerate(taps))

    channel, covariance = path(link.h_sd), link.noise_destination * np.eye(length)
    if link.h_sr is None:
        return channel, covariance
    forwards = np.arange(length) // link.period % 2
    onward = path(link.h_rd) @ (link.gain * forwards[:, None] * np.eye(length, k=-link.period))
    relayed_noise = link.noise_relay * onward @ onward.conj().T
    return channel + onward @ path(link.h_sr), covariance + relayed_noise


def every_sequence(link, count):
    return np.indices((link.order,) * count, np.uint8).reshape(count, -1).T


def float_cost(link, received, indices):
    """The whitened squared error of one block's `indices`, whose leading axes are candidates."""
    channel, covariance = matrices(link, len(received))
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    taps = whitening @ channel[:, : np.shape(indices)[-1]]
    errors = whitening @ received - points(link)[indices] @ taps.T
    return (errors.real**2 + errors.imag**2).sum(axis=-1)


def best_float_cost(link, received, count):
    return float_cost(link, received, every_sequence(link, count)).min()


def row_terms(description, sample):
    """The taps and the weights of a sample, each a list of (delay, i, q)."""
    lead = description.lead
    row = sample if sample < lead else lead + sample % (len(description.rows) - lead)
    first, taps, weights = description.rows[row].tolist()
    terms = description.terms[first : first + taps + weights].tolist()
    return terms[:taps], terms[taps:]


def integer_whitened(description, pairs):
    """C's whitened samples, as complex numbers with whole parts."""
    samples, whitened = [complex(i, q) for i, q in pairs.tolist()], []
    for n in range(len(samples)):
        weights = row_terms(description, n)[1]
        total = sum(complex(i, q) * samples[n - delay] for delay, i, q in weights if delay <= n)
        parts = np.floor(np.array([total.real, total.imag]) / 2**description.shift + 0.5)
        whitened.append(complex(*parts.clip(-PEAK, PEAK)))
    return np.array(whitened)


def _products(i, q, order):
    turned = complex(int((i - q) * 23170 / 32768), int((i + q) * 23170 / 32768))
    return np.outer([1, 1j, -1, -1j], [complex(i, q), turned]).reshape(-1)[:: 8 // order]


def integer_cost(link, received, indices, description=None):
    """As `float_cost`, in C's arithmetic. Pass `describe(link).simpler` for that one's metric."""
    description, indices = description or describe(link), np.asarray(indices)
    total = np.zeros(indices.shape[:-1], np.int64)
    for n, error in enumerate(integer_whitened(description, link.quantize(received))):
        for delay, i, q in row_terms(description, n)[0]:
            if 0 <= n - delay < indices.shape[-1]:
                error = error - _products(i, q, link.order)[indices[..., n - delay]]
        total += (error.real**2 + error.imag**2).astype(np.int64) >> 6
    return total[()]


def best_integer_cost(link, received, count, description=None):
    return integer_cost(link, received, every_sequence(link, count), description).min()


def float_ml(link, received, count):
    """The likeliest symbols. Leading axes are a batch, and many short blocks are quickest.

    Links with paths no longer than the example's take any length; others are searched whole.
    """
    blocks = np.reshape(received, (-1, np.shape(received)[-1]))
    if link.h_sr is not None and len(link.h_sd) == len(link.h_rd) == 1 and len(link.h_sr) <= 2:
        found = _follow_chain(link, blocks, count)
    else:
        sequences = every_sequence(link, count)
        found = np.array([sequences[float_cost(link, y, sequences).argmin()] for y in blocks])
    return found.reshape(*np.shape(received)[:-1], count)


def _follow_chain(link, blocks, count):
    """Viterbi over pairs of samples P apart. A pair holds the symbol before, which is the state,
    a symbol that the relay hears, and one that it misses."""
    period, order, (batch, length) = link.period, link.order, blocks.shape
    size = -(-length // (2 * period)) * 2 * period
    samples = np.pad(blocks, ((0, 0), (0, size - length)))[..., None, None, None]
    values = np.outer(np.arange(size + 1) < count, points(link))  # row -1 is before the start
    now, before = link.gain * link.h_rd[0] * np.append(link.h_sr, 0)[:2]
    relayed_noise = link.noise_relay * abs(link.gain * link.h_rd[0]) ** 2
    direct, every = link.h_sd[0], np.arange(batch)

    def cost(n, expected, variance):
        error = samples[:, n] - expected
        return (error.real**2 + error.imag**2) * ((n < length) / variance)

    metrics, steps = np.zeros((batch, order)), []
    for n in np.flatnonzero(np.arange(size) // period % 2 == 0):
        old, heard, missed = values[n - 1][:, None, None], values[n][:, None], values[n + period]
        mixed = direct * missed + now * heard + before * old
        cube = (
            metrics[..., None, None]
            + cost(n, direct * heard, link.noise_destination)
            + cost(n + period, mixed, link.noise_destination + relayed_noise)
        )
        # The next state is the heard symbol, or the missed one where the turn ends.
        kept, other = (n + period, n) if n % period == period - 1 else (n, n + period)
        cube = np.moveaxis(cube, 2 if kept == n else 3, 1).reshape(batch, order, -1)
        metrics = cube.min(axis=-1)
        steps.append((kept, other, cube.argmin(axis=-1)))
    found, state = np.zeros((batch, size), np.uint8), metrics.argmin(axis=-1)
    for kept, other, choices in reversed(steps):
        found[:, kept] = state
        state, found[:, other] = np.divmod(choices[every, state], order)
    return found[:, :count]
