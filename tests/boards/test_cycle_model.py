"""The cycle model, against sums worked out from docs/cycle-model.md and against QEMU."""

import os
import signal
import subprocess
import threading

import numpy as np
import pytest

from lazyfec.boards import Board
from lazyfec.boards._cycles import ModelledPort, supports
from lazyfec.boards._qemu import find_machine
from support.boards import CCSDS, shared_cache  # noqa: F401
from support.channels import antipodal, random_bits, to_int8

# For each byte received: measure nothing, measure the snippet, and send the byte back plus one.
FIRMWARE = """
.syntax unified
.global firmware_start
.set ram_start, 0x20000000
.set ram_end, 0x20001000
.set stack_top, ram_end
.set port_counter, ram_start
.irp name, init, read, write, counter_start, counter_stop, reset
.type port_\\name, %function
port_\\name: b .
.endr
leaf: mov pc, lr
.type firmware_start, %function
firmware_start:
    bl port_read
    mov r8, r0
    ldr r6, =ram_start
    str r6, [r6]
    movs r7, #0
    .balign 4
    bl port_counter_start
    bl port_counter_stop
    bl port_counter_start
    {snippet}
    bl port_counter_stop
    mov r0, r8
    adds r0, #1
    bl port_write
    bl firmware_start
"""

LOOP = "movs r0, #3; 1: subs r0, #1; bne 1b"
RETURN_BY_POP = "bl 1f; b 2f; 1: push {r4, lr}; pop {r4, pc}; 2:"

# Each case is a snippet and the cycles of every instruction that it executes, in order.
EVERY_CORTEX_M = [
    ("movs r0, #1; lsls r0, r0; muls r0, r0", [1, 1, 1]),
    (LOOP, [1, 1, 3, 1, 3, 1, 1]),
    ("b 1f; 1:", [3]),
    ("push {r0-r3}; pop {r0-r3}", [5, 5]),
    ("stm r6!, {r0, r1}; ldm r6!, {r0-r2}", [3, 4]),
    ("ldr r0, [r6]; ldr r1, [r0]", [2, 2]),
]
CORTEX_M0 = [
    ("ldr r0, [r6]; ldrsb r1, [r6, r7]; str r1, [r6, #4]; str r1, [r6, r7]", [2, 2, 2, 2]),
    ("adds r0, r6, #4; ldr r1, [r0]", [1, 2]),
    ("ldr r0, 1f; b 2f; .balign 4; 1: .word 0; 2:", [2, 3]),
    ("bl leaf", [4, 3]),
    (RETURN_BY_POP, [4, 3, 6, 3]),
]
ARMV7M = [
    # The four examples under "Load/store timings" in Arm's manuals.
    ("ldr r0, [r6]; ldr r1, [r6]", [2, 1]),
    ("ldr r0, [r6, r7]; str r0, [r6, #20]", [2, 1]),
    ("ldr r0, [r6, r7]; str r1, [r6, r7]", [2, 1]),
    ("ldr r0, [r6, r7]; ldr r1, [r6]; ldr r2, [r6, #4]", [2, 1, 1]),
    ("str r0, [r6, #4]; str r0, [r6, r7]; ldr r1, [r6]", [1, 2, 2]),
    ("ldrsb r0, [r6], #1; ldrb r1, [r6, #1]!", [2, 1]),
    ("nop; ldr.w r0, [r6]; ldr.w r1, [r6]; ldr.n r2, [r6]; ldr.w r3, [r6]", [1, 2, 2, 1, 1]),
    ("ldr r0, 1f; b 2f; .balign 4; 1: .word 0; 2:", [3, 3]),
    ("adds r0, r6, #4; ldrd r2, r3, [r0]; movs r1, r6; stm r1!, {r2, r3}", [1, 4, 1, 4]),
    ("sub sp, #8; push {r4}; add sp, #4; pop {r0, r1}", [1, 3, 1, 4]),
    ("movs r0, #0; tbb [pc, r0]; .byte 1, 1", [1, 7]),
    ("ldr r0, [r6]; ldrd r2, r3, [r6]; ldr r1, [r2]; strd r2, r3, [r6]", [2, 3, 2, 3]),
    ("adds r0, r6, #4; ldr r1, [r0]", [1, 3]),
    ("adds r0, r6, #4; str r0, [r6]; cmp r6, #0; ldr r1, [r6]", [1, 1, 1, 2]),
    ("cmp r7, #0; ite eq; moveq r0, #1; movne r0, #2", [1, 0, 1, 1]),
    ("cmp.w r7, #0; it eq; moveq r0, #1", [1, 1, 1]),
    ("cmp r7, #0; it ne; popne {r4, pc}", [1, 0, 1]),
    ("cbnz r7, 1f; cbz r7, 1f; nop; 1:", [1, 3]),
    ("tbb [pc, r7]; .byte 1, 1", [6]),
    ("bl 1f; b 2f; 1: push {lr}; ldr pc, [sp], #4; 2:", [3, 2, 5, 3]),
    (RETURN_BY_POP, [3, 3, 5, 3]),
    ("udiv r0, r6, r6; sdiv r0, r6, r6", [7, 7]),
    # Long enough to cross pages, where Unicorn cuts its blocks.
    (".rept 3000; ldr r0, [r6]; .endr", [2] + [1] * 2999),
    (".rept 1100; cmp r7, #0; itt ne; movne r0, #1; addne.w r0, #1; .endr", [1, 0, 1, 1] * 1100),
]
MULTIPLIES = "mla r0, r6, r6, r6; umull r0, r1, r6, r7; smlal r2, r3, r6, r7"
PACKED = "uadd8 r0, r6, r7; usub16 r1, r0, r7; sel r2, r0, r1; smlad r3, r0, r1, r2"
STRONGARM = [
    (LOOP, [1, 1, 2, 1, 2, 1, 1]),
    ("bl leaf", [2, 3]),
    (RETURN_BY_POP, [2, 2, 5, 2]),
    ("bl 1f; b 2f; 1: push {lr}; pop {pc}; 2:", [2, 1, 4, 2]),
    ("cmp r7, #0; popne {r4, pc}; addeq pc, pc, r7, lsl #2; nop", [1, 1, 3]),
    ("ldr r0, [r6]; add r1, r0, #1", [1, 2]),
    ("ldr r0, [r6]; add r1, r7, #1; add r1, r0, #1", [1, 1, 1]),
    ("ldr r0, [r6]; mov r0, #1", [1, 1]),
    ("ldr r0, [r6], #4; add r1, r6, #1", [1, 1]),
    ("ldrb r0, [r6]; strb r0, [r6], #1", [1, 2]),
    ("ldrb r0, [r6]; ldr r1, [r6, r0, lsl #2]; lsr r2, r1, #1; cmp r2, #0", [1, 2, 2, 1]),
    ("ldrsb r0, [r6]; cmp r0, #0", [2, 2]),
    ("add r0, r6, r6, lsl #2; add r0, r6, r6, lsl r7; lsr r0, r6, r7", [1, 2, 2]),
    ("ldr r0, [r6]; orr r1, r6, r6, lsl r0", [1, 3]),
    ("ldm r6, {r0-r2}; mov r3, r2; ldm r6, {r0-r2}; mov r3, r1", [3, 2, 3, 1]),
    ("stmib r6, {r0}; stmib r6, {r0-r3}; push {r0}; pop {r0}", [2, 4, 1, 1]),
    ("mul r0, r6, r7; add r1, r0, #1", [2, 2]),
    (MULTIPLIES, [2, 3, 3]),
    (".rept 1500; ldr r6, [r6]; .endr", [1] + [2] * 1499),
]
SNIPPETS = {
    "cortex-m0": [*EVERY_CORTEX_M, *CORTEX_M0],
    "cortex-m3": [*EVERY_CORTEX_M, *ARMV7M, (MULTIPLIES, [2, 4, 6])],
    "cortex-m4": [*EVERY_CORTEX_M, *ARMV7M, (MULTIPLIES, [1, 1, 1]), (PACKED, [1, 1, 1, 1])],
    "strongarm": STRONGARM,
}


@pytest.fixture
def assemble(tmp_path):
    def assemble(cpu, snippet, *link_flags):
        code, elf = tmp_path / "firmware.o", tmp_path / "firmware.elf"
        flags = ["-mcpu=strongarm1110"] if cpu == "strongarm" else [f"-mcpu={cpu}", "-mthumb"]
        source = FIRMWARE.format(snippet=snippet).encode()
        subprocess.run(["arm-none-eabi-as", *flags, "-o", code], input=source, check=True)
        link = ["arm-none-eabi-ld", "-e", "firmware_start", *link_flags, code, "-o", elf]
        subprocess.run(link, check=True)
        return elf

    return assemble


@pytest.mark.parametrize(
    ("cpu", "snippet", "cycles"),
    [
        pytest.param(cpu, snippet, cycles, id=f"{cpu}: {snippet}")
        for cpu, cases in SNIPPETS.items()
        for snippet, cycles in cases
    ],
)
def test_a_snippet_costs_what_the_tables_say(assemble, cpu, snippet, cycles):
    port = ModelledPort(assemble(cpu, snippet), cpu)
    port.write(b"\0")
    assert (port.instructions, port.cycles) == (len(cycles), sum(cycles))


@pytest.mark.parametrize("cpu", SNIPPETS)
def test_the_port_carries_bytes_and_adds_up_its_measurements(assemble, cpu):
    port = ModelledPort(assemble(cpu, "nop; nop"), cpu)
    assert (port.in_waiting, port.read(), port.instructions) == (0, b"", 0)
    assert port.write(b"abc") == 3
    assert (port.read(2), port.in_waiting) == (b"bc", 1)
    port.reset_input_buffer()
    port.write(b"x")
    assert port.read(9) == b"y"
    port.close()
    assert (port.instructions, port.cycles) == (8, 8)


def test_a_long_call_loses_no_block(assemble):
    loop = "ldr r0, =150000; 1: subs r0, #1; bne 1b"
    port = ModelledPort(assemble("cortex-m0", loop), "cortex-m0")
    port.write(b"\0")
    assert (port.instructions, port.cycles) == (1 + 2 * 150000, 2 + 4 * 150000 - 2)


@pytest.mark.parametrize(
    ("snippet", "message"),
    [
        ("ldr r0, [r7]", "faulted near 0x"),
        ("bl port_reset", "reset"),
        ("b .", "had not ended after 1000 blocks"),
    ],
)
def test_a_call_that_goes_wrong_closes_the_port_and_counts_nothing(assemble, snippet, message):
    port = ModelledPort(assemble("cortex-m4", snippet), "cortex-m4", max_blocks=1000)
    with pytest.raises(OSError, match=message):
        port.write(b"\0")
    with pytest.raises(OSError, match="closed"):
        port.read()
    assert port.cycles == 0


def test_ctrl_c_ends_a_call(assemble):
    port = ModelledPort(assemble("cortex-m4", "b ."), "cortex-m4", max_blocks=20_000_000)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    keyboard = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    try:
        keyboard.start()
        with pytest.raises(KeyboardInterrupt):
            port.write(b"\0")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        keyboard.cancel()
        signal.signal(signal.SIGINT, previous)


def test_what_cannot_be_modelled_is_refused(assemble):
    assert all(map(supports, SNIPPETS))
    assert not any(map(supports, ["cortex-m7", "cortex-m33", "rv32imc"]))
    elf = assemble("cortex-m4", "")
    with pytest.raises(ValueError, match="cortex-m7 has no cycle model; these do: cortex-m0"):
        ModelledPort(elf, "cortex-m7")
    with pytest.raises(ValueError, match="another CPU"):
        ModelledPort(elf, "strongarm")
    elf.write_bytes(elf.read_bytes()[:200])
    with pytest.raises(ValueError, match="not a whole ELF file"):
        ModelledPort(elf, "cortex-m4")
    with pytest.raises(ValueError, match="lacks the symbols firmware_start"):
        ModelledPort(assemble("cortex-m4", "", "--strip-all"), "cortex-m4")


def frame_and_stream(board, algorithm, soft):
    """Yield the bits and the count of each kind of measured call."""
    decoder = board.decoder(CCSDS, algorithm=algorithm)
    yield decoder.decode(soft), decoder.report.count
    stream = board.stream_decoder(CCSDS, algorithm=algorithm)
    yield stream.push(soft), stream.report.count
    yield stream.flush(), stream.report.count


@pytest.mark.parametrize("name", ["microbit", "mps2-an385", "mps2-an386", "collie"])
def test_the_model_runs_the_very_instructions_that_qemu_counts(name, rng):
    clean = antipodal(CCSDS.encode(random_bits(rng, 400)))
    soft = to_int8(clean + rng.normal(0, 20, clean.shape))
    machine = find_machine(f"qemu:{name}")
    port = ModelledPort(machine.image(), machine.target)
    with Board(f"qemu:{name}") as emulated, Board(port) as modelled:
        for algorithm in ("viterbi", "lazy"):
            calls = frame_and_stream(modelled, algorithm, soft)
            for bits, instructions in frame_and_stream(emulated, algorithm, soft):
                before, cycles_before = port.instructions, port.cycles
                modelled_bits, cycles = next(calls)
                np.testing.assert_array_equal(modelled_bits, bits)
                assert port.instructions - before == instructions > 0
                assert port.cycles - cycles_before == cycles > instructions
