"""Checks agree with published values, with zlib, and with long division."""

import pickle
import zlib

import numpy as np
import pytest

from lazyfec import Crc
from lazyfec._codes.crc import NAMED, as_crc, crc_text

DIGITS = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
# The check values of the CRC RevEng catalogue, under its names.
PUBLISHED = {
    "ccsds": 0x29B1,  # CRC-16/IBM-3740
    "cc1101": 0xAEE7,  # CRC-16/CMS
    "gsm-control": 0xD4164FC646,  # CRC-40/GSM
    "gsm-sync": 0x12A,  # CRC-10/GSM
    "lte": 0x31C3,  # CRC-16/XMODEM
    "lte-2-ports": 0xCE3C,  # CRC-16/GSM
    "lte-8": 0xEA,  # CRC-8/LTE
    "lte-24a": 0xCDE703,  # CRC-24/LTE-A
    "lte-24b": 0x23EF52,  # CRC-24/LTE-B
    "m17": 0x772B,  # CRC-16/M17
    "wifi": 0x2639F4CB,  # CRC-32/ISO-HDLC, low byte first
}
ONES = 2**64 - 1


def number(bits):
    return int("0" + "".join(map(str, bits)), 2)


def long_division(crc, bits):
    rest = (number(bits) << crc.width) ^ (crc.init << len(bits))
    while rest >> crc.width:
        rest ^= (crc.polynomial | 1 << crc.width) << (rest.bit_length() - crc.width - 1)
    return rest ^ crc.xor_out


@pytest.mark.parametrize("name", NAMED)
def test_named_checks_give_the_published_values(name):
    assert number(Crc.named(name).append(DIGITS)[72:]) == PUBLISHED[name]


def test_reflected_checks():
    xz = Crc(64, 0x42F0E1EBA9EA3693, init=ONES, xor_out=ONES, reflect=True)
    assert np.packbits(xz.append(DIGITS)[72:]).tobytes()[::-1].hex() == "995dc9bbdf1939fa"
    riello = Crc(16, 0x1021, init=0xB2AA, xor_out=1, reflect=True)  # neither is its own mirror
    assert np.packbits(riello.append(DIGITS)[72:]).tobytes()[::-1].hex() == "63d1"
    assert riello.holds(riello.append(DIGITS)) is True
    data = np.random.default_rng(1).bytes(333)
    framed = Crc.named("wifi").append(np.unpackbits(np.frombuffer(data, np.uint8)))
    assert np.packbits(framed).tobytes() == data + zlib.crc32(data).to_bytes(4, "little")


@pytest.mark.parametrize("width", range(3, 65))
def test_any_polynomial_and_length(width):
    rng = np.random.default_rng(width)
    polynomial, init, xor_out = (int(x) >> 64 - width for x in rng.integers(0, ONES, 3, np.uint64))
    crc = Crc(width, polynomial or 1, init=init, xor_out=xor_out)
    for length in (0, 1, 7, 8, 61, 200):
        data = rng.integers(0, 2, (2, 3, length))
        framed = crc.append(data)
        assert np.array_equal(framed[..., :length], data)
        for row in framed.reshape(6, -1):
            assert number(row[length:]) == long_division(crc, row[:length])
        assert crc.holds(framed).tolist() == [[True] * 3] * 2
        assert not crc.holds(framed[0, 0] ^ np.eye(length + width, dtype=np.uint8)).any()


def test_a_check_is_a_value():
    for crc in (*NAMED.values(), Crc(8, 7, init=1, xor_out=2, reflect=True)):
        copies = {pickle.loads(pickle.dumps(crc)), as_crc(crc_text(crc)), eval(repr(crc))}
        assert copies == {crc}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Crc(2, 1), "width must be from 3 to 64"),
        (lambda: Crc(16, 0x11021), "without its highest term"),
        (lambda: Crc(8, 7, init=256), "init must be"),
        (lambda: Crc(5, 5, reflect=True), "whole bytes"),
        (lambda: Crc.named("wifi").append([1, 0, 1]), "whole bytes"),
        (lambda: Crc.named("m17").holds([0] * 15), "15 bits"),
        (lambda: Crc.named("m17").append([2]), "0 or 1"),
        (lambda: Crc.named("gsm"), "gsm-control, gsm-sync"),
        (lambda: as_crc("16:x"), "WIDTH:POLYNOMIAL"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
