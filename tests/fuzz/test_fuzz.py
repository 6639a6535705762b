"""libFuzzer on the C entry points and the firmware's parser; the targets are in tests/fuzz.

By default each makes a fixed number of seeded runs. LAZYFEC_FUZZ_SECONDS shares that much time
among them instead, with fresh seeds, and keeps the corpus and any failing input in build/fuzz.
"""

import os
import re
import shutil
import subprocess

import pytest

from support.sanitizers import (
    ENVIRONMENT,
    ROOT,
    SANITIZED_BUILDS,
    compile_objects,
    run,
    sanitized_build,
)

BUILD = "clang-unsigned-char"
SECONDS = float(os.environ.get("LAZYFEC_FUZZ_SECONDS", "0"))
KEPT = ROOT / "build/fuzz"

# The short run's cases, and the share of a long run's time.
TARGETS = {
    "codes": (4000, 1),
    "converters": (2000, 1),
    "encoders": (3000, 1),
    "frames": (1500, 10),
    "checks": (2000, 1),
    "lists": (2000, 5),
    "streams": (500, 10),
    "sync": (150, 8),
    "soft-output": (400, 3),
    "trellises": (1500, 1),
    "cck": (800, 2),
    "reed-muller": (2000, 1),
    "reed-solomon": (1500, 1),
    "packets": (100, 5),
    "relay": (1500, 5),
    "firmware": (1000, 5),
}
# Inputs that once failed. They mean the same only while their target makes the same choices.
FINDINGS = {
    # A lock was found, lost and found again on the same symbols, for ever.
    "sync": ["040640ff", "ffffffbf", "5d7a", "270a27f8"],
}


@pytest.fixture(scope="session")
def fuzzer(shared_folder):
    library = sanitized_build(BUILD, shared_folder)
    server = [path for path in ROOT.glob("server/*.c") if path.stem != "known_calls"]
    firmware = [*server, *ROOT.glob("targets/firmware/*.c")]
    sources = sorted([*ROOT.glob("tests/fuzz/*.c"), *firmware])
    compiler = [
        *SANITIZED_BUILDS[BUILD],
        *(f"-I{ROOT / name}" for name in ("", "targets", "server/include")),
    ]
    with shared_folder("fuzzer") as folder:
        program = folder / "fuzzer"
        if not program.exists():
            objects = compile_objects(compiler, sources, folder)
            run(*library, *objects, "-fsanitize=fuzzer", "-o", program)
            if SECONDS:
                KEPT.mkdir(parents=True, exist_ok=True)
                shutil.copy(program, KEPT)
    return program


def fuzz(program, target, folder, *arguments):
    # A direct child would inherit the tests' own peak of memory, and libFuzzer would count that.
    command = ["sh", "-c", '"$@"; exit $?', "sh", program]
    command += ["-len_control=0", f"-artifact_prefix={folder}/{target}-", *arguments]
    environment = {**ENVIRONMENT, "LAZYFEC_FUZZ_TARGET": target}
    done = subprocess.run(command, env=environment, capture_output=True, errors="replace")
    lines = [line for line in done.stderr.splitlines() if not re.match(r"#\d+\t", line)]
    assert done.returncode == 0, "\n".join(lines[:100])
    return done.stderr


def test_every_target_is_run(fuzzer):
    environment = {name: value for name, value in ENVIRONMENT.items() if "FUZZ" not in name}
    assert run(fuzzer, env=environment).split() == list(TARGETS)


@pytest.mark.parametrize("target", TARGETS)
def test_target_finds_nothing(fuzzer, target, tmp_path):
    cases, share = TARGETS[target]
    if SECONDS:
        seconds = SECONDS * share / sum(entry[1] for entry in TARGETS.values())
        corpus = KEPT / target
        corpus.mkdir(exist_ok=True)
        options = ["-timeout=60", f"-max_total_time={max(1, round(seconds / 2))}"]
        # Four bytes are only a seed, so those cases are independent; the others evolve.
        fuzz(fuzzer, target, KEPT, *options, "-max_len=4")
        fuzz(fuzzer, target, KEPT, *options, "-max_len=1024", corpus)
    else:
        log = fuzz(
            fuzzer, target, tmp_path, "-seed=1", f"-runs={cases}", "-max_len=64", "-timeout=120"
        )
        assert f"Done {cases} runs" in log


@pytest.mark.parametrize("target", FINDINGS)
def test_earlier_findings_stay_fixed(fuzzer, target, tmp_path):
    for digits in FINDINGS[target]:
        (tmp_path / digits).write_bytes(bytes.fromhex(digits))
        assert "Executed" in fuzz(fuzzer, target, tmp_path, "-timeout=120", tmp_path / digits)
