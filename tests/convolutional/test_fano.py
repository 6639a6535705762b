"""`fano` decodes long codes at any input level, and gives up where it should."""

import numpy as np
import pytest

import lazyfec
from support import channels, library, model
from support.codes import SPECS

# Layland and Lushbaugh's polynomials, with the newest input leftmost.
WSPR = model.Spec(tuple(f"{taps:032b}"[::-1] for taps in (0xF2D05351, 0xE4613C47)))

# The channel symbols of "K1ABC FN42 37", the example in the WSPR user manual, as quoted in the
# description of the beacon at github.com/jaesparza/radio-beacon. A symbol is 2 * data + sync.
PUBLISHED = (
    "330020001020131222100323133220200032012322002232110233210221321222033030301210212032132"
    "003323032203020201023021112330231212221332000010320132222202332323320031222"
)


def encode_long(spec, data, termination="zero"):
    """Convolution over GF(2), for registers too long for the model."""
    padded = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(spec.memory, spec.tail(termination))])
    windows = np.lib.stride_tricks.sliding_window_view(padded, spec.memory + 1, axis=-1)
    taps = np.array([[int(digit) for digit in taps[::-1]] for taps in spec.taps], np.uint8)
    coded = (windows @ taps.T & 1 ^ np.array(spec.inverted, np.uint8)).reshape(*data.shape[:-1], -1)
    return coded[..., spec.sent(windows.shape[-2])]


def noisy_long(rng, spec, shape, ebn0):
    data = channels.random_bits(rng, *shape)
    return data, channels.received(rng, spec, encode_long(spec, data), ebn0)


def wspr_message(call, grid, dbm):
    """The 50 bits of a standard message. The call sign has six places, the third a digit."""
    digits, letters = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    alphabets = [digits + letters + " ", digits + letters, digits] + [letters + " "] * 3
    number = 0
    for character, alphabet in zip(call, alphabets, strict=True):
        number = number * len(alphabet) + alphabet.index(character)
    east, north = (10 * letters.index(grid[i]) + int(grid[i + 2]) for i in (0, 1))
    place = (179 - east) * 180 + north
    return np.array([int(digit) for digit in f"{number:028b}{place:015b}{dbm + 64:07b}"], np.uint8)


def test_the_wspr_preset_matches_a_published_message():
    message = wspr_message(" K1ABC", "FN42", 37)
    reversed_bytes = (int(f"{index:08b}"[::-1], 2) for index in range(256))
    places = [place for place in reversed_bytes if place < 162]
    published = np.array([int(symbol) >> 1 for symbol in PUBLISHED], np.uint8)
    code = lazyfec.Code.named("wspr")
    interleaved = np.empty(162, np.uint8)
    interleaved[places] = code.encode(message)
    library.assert_bits(interleaved, published)

    soft = channels.antipodal(published, 1)
    soft[5::18] *= -1
    soft[70:82] = 0
    decoder = lazyfec.Decoder(code, algorithm="fano")
    library.assert_bits(decoder.decode(soft[places]), message)
    assert decoder.report.ok


@pytest.mark.parametrize("termination", ["zero", "truncated"])
@pytest.mark.parametrize("amplitude", [1, 32, 127])
def test_clean_frames_take_one_expansion_a_step(rng, termination, amplitude):
    for name, spec in SPECS.items():
        if name in ("k4-no-newest-tap", "k5-silent-step"):  # some branches look alike
            continue
        data = channels.random_bits(rng, 3, 90)
        soft = channels.antipodal(model.encode(spec, data, termination), amplitude)
        decoder = library.decoder(spec, "fano", termination, details=True)
        library.assert_bits(decoder.decode(soft, bits=90), data, name)
        report = decoder.report
        assert report.ok.all(), name
        assert not report.metric.any()
        steps = 3 * (90 + spec.tail(termination))
        assert steps <= report.expansions <= (2 if spec.puncture else 1) * steps, name
        assert steps <= report.states_reached <= report.expansions <= report.additions


@pytest.mark.parametrize("termination", ["zero", "truncated"])
def test_numbered_ends_are_kept_while_backing_up(rng, termination):
    for name in ("ccsds", "k7-recursive", "is95"):
        spec = SPECS[name]
        data = channels.random_bits(rng, 50, 60)
        coded = model.encode(spec, data, "zero", start_state=45, end_state=22)
        soft = channels.antipodal(coded)
        soft[np.arange(50), np.arange(50) % 12] *= -1
        decoder = library.decoder(spec, "fano", termination, start_state=45, end_state=22)
        library.assert_bits(decoder.decode(soft)[:, :60], data, name)
        assert decoder.report.ok.all()


@pytest.mark.parametrize(("name", "ebn0"), [("ccsds", 2.5), ("is95", 2.5), ("wifi-3/4", 3.5)])
def test_frame_errors_are_near_viterbi(rng, name, ebn0):
    data, soft = channels.noisy(rng, SPECS[name], (3000, 256), ebn0)
    exact, fano = (
        np.count_nonzero((library.decoder(SPECS[name], algorithm).decode(soft) != data).any(-1))
        for algorithm in ("viterbi", "fano")
    )
    assert exact >= 15
    assert fano <= 2 * exact


@pytest.mark.parametrize(
    ("amplitude", "ebn0", "most_work"),
    [(3, 2, 20), (32, 2, 15), (127, 2, 20), (32, 5, 1.5), ("hard", 4, 20), ("saturated", 4, 20)],
)
def test_wspr_frames_decode_at_any_level(rng, amplitude, ebn0, most_work):
    data, received = noisy_long(rng, WSPR, (300, 50), ebn0)
    levels = {"hard": np.sign(received), "saturated": 1e6 * received}
    soft = channels.to_int8(levels[amplitude] if amplitude in levels else amplitude * received)
    decoder = library.decoder(WSPR, "fano")
    library.assert_bits(decoder.decode(soft), data)
    assert decoder.report.ok.all()
    assert decoder.report.expansions <= most_work * 300 * 81


def test_a_long_code_takes_inversion_puncturing_and_erasures(rng):
    spec = model.Spec(WSPR.taps, invert=(True, False), puncture="1110")
    data, received = noisy_long(rng, spec, (20, 1000), 7)
    soft = channels.to_int8(32 * received * (rng.random(received.shape) > 0.1))
    decoder = library.decoder(spec, "fano")
    library.assert_bits(decoder.decode(soft), data)
    assert decoder.report.ok.all()
    assert decoder.report.expansions <= 20 * data.size


def test_each_frame_of_a_batch_gives_up_alone_at_the_work_limit(rng):
    data, received = noisy_long(rng, WSPR, (11, 50), 40)
    soft = channels.to_int8(32 * received)
    spoilt = np.array([0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 1], bool)
    soft[spoilt] = rng.integers(-128, 128, (4, 162))
    decoder = library.decoder(WSPR, "fano", work_limit=20)
    decoded = decoder.decode(soft)
    assert decoder.report.ok.tolist() == (~spoilt).tolist()
    assert decoder.report.expansions == 81 * (7 + 4 * 20)
    library.assert_bits(decoded[~spoilt], data[~spoilt])
    library.assert_bits(decoder.decode(soft[::-1].copy()), decoded[::-1])


@pytest.mark.parametrize(
    ("spec", "bits", "frames", "most_accepted"),
    [(WSPR, 50, 12, 0), (WSPR, 8, 500, 2), (SPECS["ccsds"], 20, 500, 10)],
    ids=["wspr", "short-wspr", "short-ccsds"],
)
def test_noise_and_silence_are_given_up(rng, spec, bits, frames, most_accepted):
    """The short frames' trees are small enough to get through within the work limit."""
    soft = channels.to_int8(32 * rng.standard_normal((frames, 2 * (bits + spec.memory))))
    soft[0] = 0
    decoder = library.decoder(spec, "fano")
    decoder.decode(soft)
    assert not decoder.report.ok[0]
    assert np.count_nonzero(decoder.report.ok) <= most_accepted


def test_memory_does_not_grow_with_the_states_or_the_work():
    sizes = [
        library.decoder(spec, "fano", work_limit=limit).workspace_bytes
        for spec, limit in [(SPECS["k3"], 1), (WSPR, 1 << 30)]
    ]
    assert sizes[0] <= sizes[1] <= sizes[0] + 128


@pytest.mark.parametrize("options", [{"termination": "tail-biting"}, {"start_state": "unknown"}])
def test_an_unknown_start_is_refused(options):
    with pytest.raises(ValueError, match="viterbi"):
        lazyfec.Decoder(library.code(SPECS["ccsds"]), algorithm="fano", **options)


@pytest.mark.parametrize("bits", [1, 2, 40])
@pytest.mark.parametrize(
    "taps",
    [
        ("0111", "0101"),
        ("0" * 29 + "111", "0" * 29 + "101"),
        tuple(
            f"{word:032b}" for word in (0x424242, 0x4210C342, 0x21422B42, 0x10C34221, 0x422B2EAE)
        ),
    ],
)
def test_clean_frames_of_a_code_that_sends_each_bit_late(rng, taps, bits):
    spec = model.Spec(taps)
    data = channels.random_bits(rng, 20, bits)
    decoder = library.decoder(spec, "fano")
    library.assert_bits(decoder.decode(channels.antipodal(encode_long(spec, data))), data)
    assert decoder.report.ok.all()
    assert decoder.report.expansions == 20 * (bits + spec.memory)
