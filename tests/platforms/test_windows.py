"""The Windows wheel, under Wine, gives what the checkout gives on Linux."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import lazyfec
from lazyfec import ber
from lazyfec.boards._qemu import emulate, find_machine
from support import recordings
from support.boards import shared_cache  # noqa: F401
from support.wine import Windows

pytestmark = pytest.mark.slow

# Text mode would change the line ends, and stop at Ctrl-Z.
MESSAGE = b"\r\n\n\x1a\r" + bytes(range(256)) * 8
TIMES = ("seconds", "second", "speed")


@pytest.fixture(scope="session")
def installed(distributions, shared_folder):
    with shared_folder("windows") as folder:
        result = Windows(folder)
        if not (result.scripts / "lazyfec.exe").exists():
            result.start()
            result.install(next(distributions.glob("*win_amd64.whl")))
    return result


@pytest.fixture
def windows(installed):
    installed.start()
    return installed


@pytest.fixture
def there(windows, tmp_path):
    """Runs a command under Wine, in the test's folder."""
    return lambda line, **options: windows.lazyfec(*line.split(), cwd=tmp_path, **options)


@pytest.fixture
def script(windows, tmp_path):
    def run(text, **options):
        (tmp_path / "script.py").write_text(text, encoding="utf-8")
        return windows.python("script.py", cwd=tmp_path, **options).stdout.decode("latin-1")

    return run


def one_line(result):
    (line,) = result.stderr.decode("cp1252").splitlines()
    assert line.startswith("lazyfec: ")
    return line


def test_a_recording_gives_its_packets(there, tmp_path):
    shutil.copy(recordings.folder("meteor-lrpt") / "soft.s8", tmp_path)
    expected = b"".join(data for _, data in recordings.packets("meteor-lrpt", 892))
    there("receive soft.s8 --framing meteor-lrpt -o frames.bin")
    assert (tmp_path / "frames.bin").read_bytes() == expected
    piped = there("receive - --framing meteor-lrpt", input=(tmp_path / "soft.s8").read_bytes())
    assert piped.stdout == expected


def test_the_two_files_are_those_of_linux_and_suit_its_stack(there, cli, tmp_path):
    there("amalgamate --server -o there")
    cli("amalgamate --server")
    for name in ("lazyfec.c", "lazyfec.h"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / name).read_bytes()
    subprocess.run(["x86_64-w64-mingw32-gcc", "-c", "lazyfec.c"], cwd=tmp_path, check=True)
    code = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-d", tmp_path / "lazyfec.o"])
    assert b"vmovdqu" in code
    assert not re.search(rb"\tvmov(dqa|ap).*%[yz]mm", code)


def test_files_and_pipes_are_binary(there, windows, cli, tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)
    soft = there("encode - --code ccsds", input=MESSAGE).stdout
    assert soft == cli("encode message --code ccsds")
    (tmp_path / "soft.s8").write_bytes(soft)
    (tmp_path / "out.bin").write_bytes(b"old")
    there("decode soft.s8 -o out.bin --code ccsds")
    assert (tmp_path / "out.bin").read_bytes() == MESSAGE
    (tmp_path / "pipe.bat").write_text(
        "@lazyfec encode - --code gsm < message | lazyfec decode - --code gsm > piped.bin\n"
    )
    windows.run("cmd", "/c", "pipe.bat", cwd=tmp_path)
    assert (tmp_path / "piped.bin").read_bytes() == MESSAGE


@pytest.mark.parametrize("algorithm", ["viterbi", "lazy", "auto"])
def test_noisy_floats_give_the_same_bits(algorithm, there, cli, rng, tmp_path):
    sent = lazyfec.Code.named("ccsds").encode(rng.integers(0, 2, 50_000, dtype=np.uint8))
    rng.normal(1.0 - 2.0 * sent, 0.75).astype(np.float32).tofile(tmp_path / "soft.f32")
    line = f"decode soft.f32 --code ccsds --algorithm {algorithm} --quiet"
    assert there(line).stdout == cli(line)


def test_every_kernel_gives_the_same_bits(script):
    program = """
import zlib, numpy as np, lazyfec
soft = np.random.default_rng(1).integers(-128, 128, (40, 1212), dtype=np.int8)
for kernel in lazyfec.kernels():
    for code in map(lazyfec.Code.named, ["ccsds", "gsm", "is95"]):
        values = lazyfec.SoftDecoder(code, kernel=kernel).decode(soft)
        bits = lazyfec.Decoder(code, kernel=kernel).decode(soft)
        print(kernel, zlib.crc32(bits.tobytes()), zlib.crc32(values.tobytes()))
"""
    here = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert script(program).splitlines() == here.stdout.decode().splitlines()


@pytest.mark.parametrize(
    "options",
    [
        "--code ccsds --algorithm viterbi,auto --ebn0 2,3",
        "--code gsm --channel rayleigh --ebn0 5",
        "--code cck-11 --ebn0 4",
        "--code relay --ebn0 4",
        "--framing ccsds --ebn0 1.5",
    ],
)
def test_a_seed_gives_the_same_counts_on_several_workers(options, there, cli):
    def counts(output):
        return [
            {name: value for name, value in row.items() if not any(t in name for t in TIMES)}
            for row in json.loads(output)
        ]

    line = f"ber {options} --seed 5 --frame-errors 30 --json --workers"
    assert counts(there(f"{line} 3").stdout) == counts(cli(f"{line} 1"))


def test_a_script_needs_no_guard(script, tmp_path):
    output = script("""
import subprocess
from lazyfec import ber
started, popen = [], subprocess.Popen
subprocess.Popen = lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
print("once")
(point,) = ber.simulate("gsm", "viterbi", 3, workers=2, output="run.csv").points
print(point.bit_errors, len(started), all(each.poll() is not None for each in started))
""")
    (point,) = ber.simulate("gsm", "viterbi", 3, workers=1).points
    assert output.split() == ["once", str(point.bit_errors), "2", "True"]
    assert ber.load(tmp_path / "run.csv").points[0].bit_errors == point.bit_errors


@pytest.mark.parametrize("name", ["a pass (1).s8", "it's; a,b & c^.s8", "%PATH%.s8", "-pass.s8"])
def test_the_command_that_identify_prints_runs(name, windows, cli, rng, tmp_path):
    message = rng.bytes(2000)
    (tmp_path / "message").write_bytes(message)
    (tmp_path / name).write_bytes(cli("encode message --taps 1011011,1111001 --invert 1,0"))
    printed = windows.lazyfec("identify", "--", name, cwd=tmp_path).stdout.splitlines()[-1]
    windows.run("cmd", cwd=tmp_path, input=printed + b"\r\nexit\r\n")
    (output,) = tmp_path.glob("*.bin")
    assert output.stem == name.removesuffix(".s8")
    assert output.read_bytes()[:1900] in (message[:1900], bytes(~b & 255 for b in message[:1900]))


def test_generate_writes_the_same_files(there, cli, tmp_path):
    line = "generate radio --code cc1101 --max-bits 512 --algorithm auto -o"
    there(f"{line} there")
    cli(f"{line} here")
    for name in ("radio.c", "radio.h"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_bench_runs_on_the_host_and_over_a_socket(there, cli):
    line = "bench --code gsm --algorithm viterbi --ebn0 4 --json"
    (host,) = json.loads(there(line).stdout)
    with emulate(find_machine("qemu:mps2-an386")) as emulator:
        line += f" --port {emulator.url} --timeout 30"
        (board,), (from_linux,) = json.loads(there(line).stdout), json.loads(cli(line))
    assert board["per_bit"] == pytest.approx(from_linux["per_bit"], rel=1e-4)
    assert all(row["matches_host"] and row["per_bit"] > 0 for row in (host, board))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bench --board qemu:microbit --code gsm", "do not run on Windows"),
        ("bench --board qemu:microbit --code gsm --generated", "do not run on Windows"),
        ("ber --generated --code gsm --ebn0 3", "need a C compiler"),
        ("bench --port COM99 --code gsm", "cannot open the port COM99"),
        ("decode \u4fe1\u53f7.s8 --code gsm", "No such file"),
    ],
)
def test_what_cannot_work_gets_one_line(line, words, there):
    assert words in one_line(there(line, status=2))


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932"])
def test_text_prints_in_any_code_page(encoding, script):
    lines = [
        *("demo", "codes", "framings", "inspect --code gsm", "--help", "ber --help"),
        "ber --code gsm --ebn0 2 --workers 1 --label \u4fe1\u00e9\u0416 -o \u0416.csv",
        "plot \u0416.csv -o \u0416.svg",
    ]
    program = f"""
import sys
from lazyfec._cli import run
sys.stdout.reconfigure(encoding={encoding!r})
sys.exit(any([run(line.split()) for line in {lines!r}]))
"""
    assert "viterbi" in script(program)


def test_a_file_that_is_open_is_kept_and_so_is_the_output(script, cli, tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)
    cli("encode message --code gsm -o soft.s8")
    output = script("""
import sys
from lazyfec._cli import run
sys.stderr = sys.stdout
with open("out.bin", "w") as held, open("run.csv", "w"):
    held.write("old")
    assert run("decode soft.s8 --code gsm -o out.bin --quiet".split()) == 2
    assert run("ber --code gsm --ebn0 2 -o run.csv".split()) == 2
""")
    assert "is open in another program or locked, so the output is in out-2.bin" in output
    assert (tmp_path / "out.bin").read_bytes() == b"old"
    assert (tmp_path / "out-2.bin").read_bytes() == MESSAGE
    assert ber.load(tmp_path / "run-2.csv").complete
    assert not [*tmp_path.glob(".lazyfec*"), *tmp_path.glob("run-3*")]


def test_the_input_is_not_replaced(there, tmp_path):
    (tmp_path / "soft.s8").write_bytes(MESSAGE)
    result = there("decode soft.s8 -o SOFT.S8 --code gsm", status=2)
    assert "both the input and the output" in one_line(result)


def test_a_reader_that_leaves_is_no_fault(script, tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE * 500)
    output = script("""
from subprocess import PIPE, Popen
child = Popen("lazyfec encode message --code gsm", stdout=PIPE, stderr=PIPE)
child.stdout.read(10)
child.stdout.close()
print(child.stderr.read(), child.wait())
""")
    assert output.split() == ["b''", "0"]


def test_the_size_of_memory_is_known(script):
    output = script("""
from lazyfec._base.memory import memory_limit
print(memory_limit())
""")
    with open("/proc/meminfo") as lines:
        assert int(output) == pytest.approx(1024 * int(next(lines).split()[1]), rel=0.01)
