"""Signals from real radios decode to the bits that their own checksums confirm."""

import numpy as np
import pytest

import lazyfec
from support import library, recordings

pytestmark = pytest.mark.parametrize("algorithm", library.ALGORITHMS)

# The preset, whether it is differential, the frames listed, and the most wrong bits in them.
STREAMS = {
    "ccsds-by70": ("ccsds", True, 10, 0),
    "ccsds-trisat": ("nasa-dsn", False, 5, 10),
    "ccsds-ks1q": ("ccsds", False, 4, 40),
    "meteor-lrpt": ("ccsds-uninverted", True, 48, 2460),
}


def frame_decoder(preset, algorithm, termination="zero"):
    return lazyfec.Decoder(lazyfec.Code.named(preset), algorithm=algorithm, termination=termination)


def stream_errors(name, preset, algorithm, differential):
    code = lazyfec.Code.named(preset)
    stream = lazyfec.StreamDecoder(code, algorithm=algorithm, differential=differential)
    return recordings.stream_errors(name, lambda soft: library.drain(stream, soft))


def test_no_ao40_frame_is_lost(algorithm):
    soft, data = recordings.ao40_frames()
    library.assert_bits(frame_decoder("ccsds", algorithm).decode(soft), data)


def test_no_wifi_packet_is_lost(algorithm):
    packets = recordings.wifi_packets()
    assert len(packets) == 158
    decoder = frame_decoder("wifi", algorithm)
    for index, (soft, pattern, data) in enumerate(packets):
        library.assert_bits(decoder.decode(soft, puncture=pattern), data, f"packet {index}")


def test_lte_blocks(algorithm):
    soft, data = recordings.lte_blocks()
    decoded = frame_decoder("lte", algorithm, "tail-biting").decode(soft)
    assert np.count_nonzero((decoded == data).all(axis=-1)) >= 176


@pytest.mark.parametrize("name", STREAMS)
def test_satellite_streams(algorithm, name):
    preset, differential, frames, most_errors = STREAMS[name]
    errors = stream_errors(name, preset, algorithm, differential)
    assert len(errors) == frames
    assert sum(errors) <= most_errors, errors


@pytest.mark.parametrize("name", STREAMS)
def test_satellite_streams_as_one_frame(algorithm, name):
    preset, differential, _, most_errors = STREAMS[name]
    decoder = frame_decoder(preset, algorithm, "truncated")

    def decode(soft):
        bits = decoder.decode(soft, start_state="unknown")
        return recordings.undo_differential(bits) if differential else bits

    assert sum(recordings.stream_errors(name, decode)) <= most_errors


@pytest.mark.parametrize("preset", ["ccsds-uninverted", "nasa-dsn", "wifi"])
def test_the_other_forms_of_the_code_recover_no_frame(algorithm, preset):
    assert min(stream_errors("ccsds-by70", preset, algorithm, differential=True)) > 100
