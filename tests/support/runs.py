"""What the tests of the simulator's runs share."""

import time

import pytest

from lazyfec import ber

TIMED = ("bits_per_second", "decoder_bits_per_second")


def counts(results):
    """All of a run's outcome that must not depend on timing."""
    points = [point.to_json() for point in results.points]
    return [
        {k: v for k, v in point.items() if k not in TIMED} for point in points
    ], results.failures


def wait_for(condition, seconds=60):
    """Poll until a condition gives something. The limit only keeps a fault from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def interrupt(code, **options):
    """Stop a run as Ctrl-C would, once it has counted something."""

    def press(progress):
        if progress.points:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lazyfec.ber._simulate._PROGRESS_SECONDS", 0)
        with pytest.raises(KeyboardInterrupt):
            ber.simulate(code, **options, progress=press)
