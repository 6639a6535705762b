"""What users stored with a release opens whole."""

import pickle

import pytest
from pinning import RELEASES, ROOT, c_names, decoding, each_release, read, stored

import lazyfec

FILES = [folder / name for folder in RELEASES for name in read(folder / "stored.json")]
PROGRAM = """
#include <lazyfec/lazyfec.h>
#include <stdio.h>
#include "%s"
static LFEC_WORKSPACE(memory, 1 << 20);
static const %s input[] = {%s};
static uint8_t output[120];
int main(void) {
    %s
    for (size_t i = 0; i < sizeof output; i++) printf("%%d ", output[i]);
}
"""
WITH_TRELLIS = """
    lfec_config config = LFEC_CONFIG(&stored_code, &lfec_minimal);
    lfec_decoder *decoder;
    config.trellis = stored_trellis;
    config.max_bits = sizeof output;
    config.flags = LFEC_UNPACKED;
    if (lfec_decoder_init(&decoder, &config, memory, sizeof memory) != LFEC_OK ||
        lfec_decode(decoder, NULL, input, sizeof input, output, sizeof output, NULL) != LFEC_OK)
        return 1;
"""
WITH_CHANNEL = """
    lfec_relay_config config = LFEC_RELAY_CONFIG(&stored_channel, &lfec_relay_mlse);
    lfec_relay_detector *detector;
    config.max_symbols = sizeof output;
    if (lfec_relay_init(&detector, &config, memory, sizeof memory) != LFEC_OK ||
        lfec_relay_decode(detector, input, 120, 120, output, sizeof output, NULL) != LFEC_OK)
        return 1;
"""


def without_additions(new, old):
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: without_additions(new[key], old[key]) for key in old if key in new}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(without_additions, new, old))
    return new


def decode_in_c(header, body, data, scratch):
    source = PROGRAM % (header, f"{data.dtype}_t", ",".join(map(str, data.ravel())), body)
    return list(map(int, c_names.compile_and_run(ROOT, scratch, source).split()))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_file_holds_what_it_held(path):
    old = read(path.parent / "stored.json")[path.name]
    assert without_additions(stored.contents(path), old) == old


@each_release
def test_a_pickled_code_equals_the_same_code_made_today(release):
    for name, code in stored.codes().items():
        loaded = pickle.loads((release / f"code-{name}.pickle").read_bytes())
        assert (loaded, hash(loaded)) == (code, hash(code))


@each_release
def test_an_exported_trellis_decodes(release, tmp_path):
    code = lazyfec.Code.from_matrix(stored.EXPORTED_CODE)
    soft = decoding.symbols(code, 120)
    expected = lazyfec.Decoder(code, algorithm="minimal").decode(soft)
    assert decode_in_c(release / "trellis.inc", WITH_TRELLIS, soft, tmp_path) == expected.tolist()


@each_release
def test_an_exported_relay_channel_detects(release, tmp_path):
    samples = decoding.samples(stored.channel(), 120)
    expected = stored.channel().detect(samples, algorithm="mlse")
    assert decode_in_c(release / "relay.inc", WITH_CHANNEL, samples, tmp_path) == expected.tolist()
