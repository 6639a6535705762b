"""The framing file: what its keys mean, its complaints, and fuzzing of its reader."""

import random
import re

import numpy as np
import pytest

from lazyfec import Crc, from_bits
from lazyfec.packets import Framing, Receiver
from lazyfec.packets._file import named_files

NAMED = named_files()
START = 'version = 1\ndata_bytes = 20\n[marker]\nhex = "D391D391"\n'


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "sat.toml"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return Framing.load(path)

    return load


def test_a_file_from_windows_describes_what_the_method_does(load):
    text = (
        NAMED["ccsds"].replace("= 223", "= 114").replace('basis = "dual"', 'basis = "conventional"')
    )
    text = "\ufeff" + text.replace("= false", "= true").replace("\n", "\r\n")
    assert load(text) == Framing.ccsds(data_bytes=114, basis="conventional", differential=True)


def test_the_byte_stages_are_sent_as_described(load):
    framing = load(
        START + '[length]\nbytes = 2\norder = "little"\nextra = 256\nchecked = false\n'
        '[check]\nname = "wifi"\norder = "big"\n[pad]\nbyte = 0xAA\nmultiple = 4\n'
    )
    sent = framing.encode([b"123456789"])
    # CBF43926 is the CRC-32 of those digits in every catalogue.
    assert np.packbits(sent).tobytes().hex() == f"d391d3910901{b'123456789'.hex()}cbf43926aa"
    receiver = Receiver(framing)
    assert [p.data for p in receiver.push(from_bits(sent)) + receiver.flush()] == [b"123456789"]


def test_stages_can_be_spelt_out(load):
    text = NAMED["openlst"].replace('name = "pn9"', "delays = [9, 4]\nlow_bit_first = true")
    text = text.replace('name = "cc1101"', "width = 16\npolynomial = 0x8005\ninit = 0xFFFF", 1)
    text = text.replace('name = "cc1101"', 'taps = ["1011", "1111"]')
    framing = load(text)
    assert framing == Framing.named("openlst")
    assert framing._stages.check == Crc.named("cc1101")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "version is missing"),
        ("version = 2\nnew = 1", "version is 2, but this lazyfec reads version 1"),
        ("version = ", "not valid TOML"),
        (b"\xff\xfe", "must be text in UTF-8"),
        ("version = 1", "marker is missing"),
        (START.replace("data_bytes = 20", ""), "data_bytes is missing"),
        (START + "spaceing = 2", "unknown key marker.spaceing: did you mean spacing?"),
        (START + "depth = 2", "it belongs under [reed_solomon]"),
        (START + '"\\u001b[2J" = 2', "marker.\\x1b[2J"),
        (START + 'bits = "01"', "marker.hex does not go with marker.bits"),
        (START.replace('"D391D391"', "0xD391"), "marker.hex must be hex digits in quotes"),
        (START + "coded = 1", "marker.coded must be true or false"),
        (START + "coded = true", "marker.coded needs a code"),
        (START + '[code]\nname = "x"', "code.name: unknown code 'x'"),
        (START + '[code]\nname = "wspr"', "code must be of rate 1/n"),
        (START + "[reed_solomon]\nparity = 32\ndepth = 3", "no multiple of reed_solomon's depth"),
        (START + '[reed_solomon]\nparity = 32\nbasis = "x"', "reed_solomon.basis: unknown"),
        (START + "[length]\nextra = 250", "length.extra is 270, which does not fit"),
        (START + "[check]\nwidth = 16", "check.polynomial is missing"),
        (START + '[scrambler]\ndelays = [3]\nseed = "1"', "scrambler.seed must have 3 bits"),
        (START + "[interleaver]\nplaces = [1, 2]", "interleaver.places must hold each place"),
        (START + '[[header]]\nhex = "F"\ndata_bytes = 1', "data_bytes does not go with header"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(load, text, message):
    with pytest.raises(ValueError, match=r"sat\.toml: .*" + re.escape(message)):
        load(text)


def test_a_damaged_file_is_refused_or_else_carries_packets(load):
    chance = random.Random(1)
    values = (
        '0 1 2 -1 7 255 65536 99999999999999999999 1.5 true false "" "01" "zero" [] [0] [[1]] {}'
    )
    values = [*values.split(), '["11","1"]', '"tail-biting"', '"little"', "1979-05-27", '"gsm"']
    lines = [line for text in NAMED.values() for line in text.splitlines() if line]
    lines += [f"{key} = 1" for key in ("skip", "qpsk", "puncture", "field", "invert", "feedback")]
    accepted = 0
    for _ in range(800):
        text = chance.choice(list(NAMED.values())).splitlines()
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(text))
            key = chance.choice([text[at], chance.choice(lines)]).split("=")[0]
            edits = [[], [text[at], chance.choice(lines)], [f"{key}= {chance.choice(values)}"]]
            text[at : at + 1] = chance.choice(edits)
        try:
            framing = load("\n".join(text))
        except ValueError as error:
            complaint = str(error)
        else:
            complaint = None
        if complaint:
            assert re.search(r"sat\.toml: ", complaint)
            assert "docs/packets.md" not in complaint, "the library's refusal names no key"
        elif len(framing._stages.marker) >= 16:
            accepted += 1
            payload = chance.randbytes(framing._payload_sizes[-1])
            receiver = Receiver(framing, effort="fast")
            found = receiver.push(from_bits(framing.encode([payload]))) + receiver.flush()
            assert [packet.data for packet in found] == [payload], text
    assert accepted > 50
