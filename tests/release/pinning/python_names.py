"""The package's public names and signatures, and those of the objects that its calls return."""

import dataclasses
import inspect
import re

import numpy as np

import lazyfec

_SPECIAL = {"__enter__", "__exit__", "__iter__", "__len__", "__getitem__"}
_LINK = {"name", "family", "code", "channel", "frame_bits", "termination"}


def _exported(module=lazyfec):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from _exported(value)
        else:
            yield f"{module.__name__}.{name}", value


def _returned(port):
    """Objects whose classes have no public name, or whose attributes only an instance shows."""
    code, link = lazyfec.Code.named("gsm"), lazyfec.relay.example(8)
    soft, samples = lazyfec.from_bits(code.encode([1, 0] * 32)), link.simulate([1] * 32, rng=1)
    chips, progress = lazyfec.cck.modulate([1, 0] * 8), []
    results = lazyfec.ber.simulate("gsm", ebn0_db=[0], workers=1, progress=progress.append)
    found = {"code": code, "code.trellis": code.trellis, "code.spectrum()": code.spectrum()}
    found |= {"channel": link, "results": results, "results.points[0]": results.points[0]}
    found |= {"results.link": results.link}
    with lazyfec.boards.Board(port) as board:
        found["board.description"] = board.description
        for name, make, verb, data in [
            ("Decoder()", lambda: lazyfec.Decoder(code), "decode", soft),
            ("StreamDecoder()", lambda: lazyfec.StreamDecoder(code), "push", soft),
            ("Demodulator()", lazyfec.cck.Demodulator, "decode", chips),
            ("Detector()", lambda: lazyfec.relay.Detector(link), "detect", samples),
            ("StreamDetector()", lambda: lazyfec.relay.StreamDetector(link), "push", samples),
            ("board.decoder()", lambda: board.decoder(code), "decode", soft),
            ("board.stream_decoder()", lambda: board.stream_decoder(code), "push", soft),
            ("board.cck_demodulator()", board.cck_demodulator, "decode", chips),
            ("board.relay_detector()", lambda: board.relay_detector(link), "detect", samples),
            (
                "board.relay_stream_detector()",
                lambda: board.relay_stream_detector(link),
                "push",
                samples,
            ),
        ]:
            found[name] = make()
            assert isinstance(getattr(found[name], verb)(data), np.ndarray)
            found[f"{name}.report"] = found[name].report
    return found


def _signature(function):
    """The positional and the keyword-only parameters, each as `name` or `name=default`."""
    spelt = {"positional": [], "keyword": []}
    for name, parameter in inspect.signature(function).parameters.items():
        if name[0] != "_" and name != "self" and parameter.kind != parameter.VAR_KEYWORD:
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            kind = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else "positional"
            spelt[kind].append(name + default)
    return spelt


def _members(path, value, classes):
    kind = value if inspect.isclass(value) else type(value)
    names = {name for name in dir(value) if name[0] != "_" or name in _SPECIAL}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
    if issubclass(kind, BaseException):
        names -= set(dir(BaseException))  # These depend on Python's version.
    attributes = []
    for name in sorted(names):
        member = getattr(kind, name, None) if value is kind else getattr(value, name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield f"{path}.{name}()", {} if name in _SPECIAL else _signature(member)
        else:
            attributes.append(name)
    traits = [name for name, public in classes.items() if issubclass(kind, public)]
    traits += [base.__name__ for base in kind.__mro__[:-1] if base.__module__ == "builtins"]
    traits += ["dataclass"] * dataclasses.is_dataclass(kind) + ["hashable"] * bool(kind.__hash__)
    yield path, {"attributes": attributes, "is": traits}


def describe(port):
    exported = dict(_exported())
    classes = {path: value for path, value in exported.items() if inspect.isclass(value)}
    found = {"lazyfec": {"attributes": [*lazyfec.__all__, *{"__version__"} & set(dir(lazyfec))]}}
    found["lazyfec.presets()[]"] = {"attributes": list(lazyfec.presets())}
    for path, value in exported.items():
        if inspect.isfunction(value.__init__ if path in classes else value):
            found[f"{path}()"] = _signature(value)
    for path, value in (classes | _returned(port)).items():
        found.update(_members(path, value, classes))
    return found


def record(checkout, port):
    """Leaves out what a returned object has but the manual does not name, which is private."""
    manual = " ".join(page.read_text() for page in (checkout / "docs").glob("*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", manual))))
    found = describe(port)
    del found["lazyfec.ber.Results()"]  # It takes a private record.
    for path, entry in list(found.items()):
        if path.startswith("results.link."):
            del found[path]
        elif not path.startswith("lazyfec") and "attributes" in entry:
            public = _LINK if path == "results.link" else words
            entry["attributes"] = [name for name in entry["attributes"] if name in public]
            if path == "results.link":
                entry["is"] = []
    return found


def breaks(old, new):
    """Says in what ways a program written for `old` could fail with `new`."""
    if "positional" not in old:
        return [f"lost {name}" for key in old for name in old[key] if name not in new[key]]
    was, now = old["positional"] + old["keyword"], new["positional"] + new["keyword"]

    def kept(before, after):
        return before in (after, after.partition("=")[0])

    faults = [f"lost {name}" for name in was if not any(kept(name, other) for other in now)]
    faults += [f"needs {name}" for name in now if "=" not in name and name not in was]
    places = zip(old["positional"], new["positional"] + [""] * len(was))
    return faults + [f"moved {before}" for before, after in places if not kept(before, after)]
