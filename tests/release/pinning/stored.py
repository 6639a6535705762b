"""The files that users keep, and all that public calls tell of each."""

import json
import pickle
from contextlib import suppress

import lazyfec
from lazyfec import Code, ber, relay
from pinning import commands, decoding

EXPORTED_CODE = [[5, 1, 2], [2, 7, 3]]
RUNS = {
    "convolutional": {"code": "gsm", "algorithms": ["viterbi", "mma"], "m": 4},
    "cck": {"code": "cck-11", "algorithms": ["exact", "majority"]},
    "relay": {"code": "relay", "algorithms": ["mlse", "folded"], "period": 2},
}
_SMALL = {"ebn0_db": [0, 1.5], "frame_bits": 96, "frame_errors": 5, "workers": 1, "seed": 7}
_CODE = "taps matrix invert feedback puncture inputs outputs constraint_length memory rate"
_CHANNEL = "h_sd h_sr h_rd period noise_destination noise_relay gain modulation order tail"


def codes():
    return {
        "taps": Code.from_taps(["1111001", "1011011"], invert=[False, True]),
        "punctured": Code.from_taps(["1011011", "1111001"], puncture="111001"),
        "recursive": Code.from_taps(["1011", "1101"], feedback="1011"),
        "matrix": Code.from_matrix(EXPORTED_CODE),
    }


def channel():
    noise = {"noise_destination": 0.125, "noise_relay": 0.0625}
    return relay.Channel([1, 0.25j], [0.5, -0.5 + 0.5j], [1], period=2, gain=0.75, **noise)


def _attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


def _plain(value):
    if isinstance(value, Code):
        return _attributes(value, _CODE)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _results(path):
    results = ber.load(path)
    return _attributes(results, "label complete failures") | {
        "link": _attributes(results.link, "name family code channel frame_bits termination"),
        "settings": results.settings,
        "points": [point.to_json() for point in results.points],
    }


def _failures(path):
    status, out, error = commands.call("replay", path, "--json")
    assert status == 0, error
    keys = ["algorithm", "ebn0_db", "frame", "bits", "bit_errors", "wrong_bits"]
    return [{key: row[key] for key in keys} for row in json.loads(out)]


def _pickle(path):
    value = pickle.loads(path.read_bytes())
    if isinstance(value, Code):
        bits = lazyfec.Decoder(value, algorithm="viterbi").decode(decoding.symbols(value, 240))
        return {"code": value, "distance": value.free_distance, "bits": decoding.digest(bits)}
    indices = value.detect(decoding.samples(value, 200), algorithm="mlse")
    return _attributes(value, _CHANNEL) | {"indices": decoding.digest(indices)}


def contents(path):
    reader = {"results": _results, "failures": _failures}.get(path.name.split("-")[0], _pickle)
    return json.loads(json.dumps(reader(path), default=_plain))


class _Interrupted(Exception):
    pass


def _write_unfinished(path):
    def interrupt(progress):
        if any(point.stopped_by for point in progress.points):
            raise _Interrupted

    options = _SMALL | {"ebn0_db": [0, 12], "max_seconds": 60, "max_bits": 10**12}
    with suppress(_Interrupted):
        ber.simulate("gsm", ["viterbi"], **options, output=path, progress=interrupt)
    assert not ber.load(path).complete


def record(folder):
    for family, run in RUNS.items():
        results = ber.simulate(**run, **_SMALL, keep_failures=1, label='A "quoted", label')
        results.save_failures(folder / f"failures-{family}.json")
        for suffix in ("json", "csv"):
            results.save(folder / f"results-{family}.{suffix}")
    for suffix in ("json", "csv"):
        _write_unfinished(folder / f"results-unfinished.{suffix}")
    values = {f"code-{name}": code for name, code in codes().items()}
    values |= {"code-matrix-used": codes()["matrix"], "channel": channel()}
    values["channel-used"] = used = channel()
    used.detect(used.simulate([0, 1, 2, 3], rng=1))
    (folder / "relay.inc").write_text(used.to_c("stored"))
    (folder / "trellis.inc").write_text(values["code-matrix-used"].trellis.to_c("stored"))
    for name, value in values.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))
    patterns = ("results-*", "failures-*", "*.pickle")
    return {path.name: contents(path) for glob in patterns for path in sorted(folder.glob(glob))}
