"""Reads and compares what the programs tests/vectors/vectors_*.c print."""

from cross.builds import C_FLAGS, INCLUDES, ROOT, run

SUPPORT = ROOT / "tests/vectors/vectors.c"
FAMILIES = sorted(SUPPORT.parent.glob("vectors_*.c"))


def digests(output):
    """For each case, the digest of each kernel."""
    cases = {}
    for line in output.splitlines():
        kernel, digest, name = line.split(maxsplit=2)
        assert kernel not in cases.setdefault(name, {}), f"two cases are named {name}"
        cases[name][kernel] = digest
    return cases


def assert_same_bits(cases, reference):
    assert cases.keys() == reference.keys()
    differing = [
        f"{name} on {kernel}"
        for name, kernels in cases.items()
        for kernel, digest in kernels.items()
        if digest != reference[name]["scalar"]
    ]
    assert differing == []


def host_digests(source, library, program):
    run("cc", *C_FLAGS, *INCLUDES, source, SUPPORT, library, "-o", program)
    return digests(run(program))
