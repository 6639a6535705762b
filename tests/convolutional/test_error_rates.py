"""Error rates: `viterbi` against reference figures, and the others against `viterbi`."""

from dataclasses import replace

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS, WIFI
from support.impairments import changing_level, erased, fading, gaussian, hard, impulses

MOST_ERRORS = {"lazy": 1.05, "auto": 1.10}
LEAST_SAMPLE = 2000
# Whole periods of every pattern, so that frames laid end to end are a stream.
STEPS = 2100
CODES = SPECS | {"wifi-7/8": replace(WIFI, puncture="11101010011001")}

# Code, channel, Eb/N0 and frames. Ties add sampling error, so coarse input gets more errors.
CASES = {
    "k7": ("ccsds", gaussian(32), 2.5, 1200),
    "k9": ("is95", gaussian(32), 2.0, 700),
    "gsm": ("gsm", gaussian(32), 3.0, 1500),
    "rate-3/4": ("wifi-3/4", gaussian(32), 3.5, 1500),
    "rate-5/6": ("wifi-5/6", gaussian(32), 4.0, 1500),
    "amplitude-4": ("ccsds", gaussian(4), 2.2, 1500),
    "amplitude-10": ("ccsds", gaussian(10), 2.3, 1200),
    "amplitude-64": ("ccsds", gaussian(64), 2.5, 1200),
    "amplitude-127": ("ccsds", gaussian(127), 2.5, 1200),
    "hard-1": ("ccsds", hard(1), 4.0, 2000),
    "hard-127": ("ccsds", hard(127), 4.0, 2000),
    "fades": ("ccsds", fading(8), 7.0, 1000),
    "erasures": ("ccsds", erased(0.35), 6.5, 1500),
    "level-changes": ("ccsds", changing_level(700), 2.5, 1200),
    "level-changes-fast": ("ccsds", changing_level(32), 3.5, 600),
    "level-changes-k9": ("is95", changing_level(100), 2.2, 400),
    "amplitude-20": ("ccsds", gaussian(20), 2.2, 800),
    "amplitude-44": ("ccsds", gaussian(44), 2.2, 800),
    "hard-127-k9": ("is95", hard(127), 3.7, 400),
    "k3": ("k3", gaussian(32), 3.0, 500),
    "rate-7/8": ("wifi-7/8", gaussian(32), 4.0, 600),
    "fades-fast-unweighted": ("ccsds", fading(1, weighted=False), 5.0, 600),
    "erasure-bursts": ("ccsds", erased(0.2, 4), 12, 800),
    "erasures-heavy": ("ccsds", erased(0.4), 20, 400),
    "zeros": ("ccsds", gaussian(32), 2.2, 800),
    "zeros-erasures": ("ccsds", erased(0.35), 6.5, 800),
    # Here the clean stage decides most steps.
    "fades-slow": ("ccsds", fading(200), 18, 400),
    "fades-slow-unweighted": ("ccsds", fading(200, weighted=False), 18, 400),
    "impulses": ("ccsds", impulses, 12, 300),
    "impulses-k3": ("k3", impulses, 12, 400),
    "impulses-rate-3/4": ("wifi-3/4", impulses, 12, 200),
}


def check_ratios(data, decode, frame_errors=False):
    """Only `auto` depends on the kernel."""
    exact = decode("viterbi", None) != data
    assert LEAST_SAMPLE <= np.count_nonzero(exact) < 0.02 * data.size
    for algorithm, kernel in [("lazy", None), *(("auto", name) for name in lazyfec.kernels())]:
        wrong, most = decode(algorithm, kernel) != data, MOST_ERRORS[algorithm]
        assert np.count_nonzero(wrong) <= most * np.count_nonzero(exact), (algorithm, kernel)
        if frame_errors:
            assert wrong.any(axis=1).sum() <= most * exact.any(axis=1).sum(), (algorithm, kernel)


@pytest.fixture(scope="module", params=CASES)
def transmission(request):
    name, channel, ebn0, frames = CASES[request.param]
    spec, rng = CODES[name], np.random.default_rng(list(request.param.encode()))
    data = channels.random_bits(rng, frames, STEPS - spec.memory)
    if request.param.startswith("zeros"):  # Ties favour them, and every decoder must gain alike.
        data[:] = 0
    return spec, data, channel(rng, spec, model.encode(spec, data), ebn0)


def test_frames(transmission):
    spec, data, soft = transmission
    check_ratios(
        data, lambda algorithm, kernel: library.decoder(spec, algorithm, kernel=kernel).decode(soft)
    )


def test_streams(transmission):
    spec, data, soft = transmission
    with_tails = np.pad(data, [(0, 0), (0, spec.memory)]).ravel()
    check_ratios(
        with_tails,
        lambda algorithm, kernel: library.drain(
            library.stream(spec, algorithm, kernel=kernel), soft.ravel()
        ),
    )


def test_a_pattern_given_with_the_call(rng):
    spec = SPECS["wifi-5/6"]
    data, soft = channels.noisy(rng, spec, (1500, 2048), 4)
    check_ratios(
        data,
        lambda algorithm, kernel: library.decoder(WIFI, algorithm, kernel=kernel).decode(
            soft, puncture=spec.puncture
        ),
    )


@pytest.mark.parametrize(
    ("name", "frames", "bits", "ebn0"),
    [
        ("lte", 12_000, 16, 2),
        ("lte", 20_000, 40, 1.5),
        ("lte", 800, 1000, 1.5),
        ("gsm", 24_000, 32, 2.5),
        ("ccsds", 12_000, 40, 2.3),
        ("ccsds", 1200, 256, 1.5),
        ("is95", 3000, 100, 1.5),
    ],
)
def test_tail_biting(rng, name, frames, bits, ebn0):
    spec = SPECS[name]
    data, soft = channels.noisy(rng, spec, (frames, bits), ebn0, "tail-biting")

    def decode(algorithm, kernel):
        return library.decoder(spec, algorithm, "tail-biting", kernel=kernel).decode(soft)

    check_ratios(data, decode, frame_errors=True)


# Measured with other exact decoders. Errors come in bursts, so the last figure, which rests on
# some 300 errors here, has a standard error near 20%.
@pytest.mark.parametrize(
    ("name", "ebn0", "reference", "tolerance"),
    [
        ("ccsds", 2, 5.1e-3, 0.15),
        ("ccsds", 3, 3.4e-4, 0.25),
        ("is95", 2, 2.1e-3, 0.25),
        ("is95", 3, 6.8e-5, 0.6),
    ],
)
def test_viterbi_has_the_known_coding_gain(rng, name, ebn0, reference, tolerance):
    data, soft = channels.noisy(rng, SPECS[name], (2000, 2048), ebn0)
    decoded = library.decoder(SPECS[name], "viterbi").decode(soft)
    assert np.mean(decoded != data) == pytest.approx(reference, rel=tolerance)
