"""The decoders give the bits that a release gave."""

import pytest
from pinning import decoding, each_release, read


@each_release
@pytest.mark.parametrize("kind", ["frames", "stream", "cck", "reed-muller", "relay"])
def test_decoded_bits_are_unchanged(release, kind):
    old = {
        case: bits for case, bits in read(release / "bits.json").items() if case.startswith(kind)
    }
    assert old
    assert {case: decoding.digest(decoding.decode(case)) for case in old} == old
