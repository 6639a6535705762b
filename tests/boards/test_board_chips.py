"""The ports, on models of what their chips do and QEMU does not."""

import numpy as np
import pytest
import unicorn
from unicorn import riscv_const

import lazyfec
from lazyfec.boards import Board
from support import chips
from support.boards import shared_cache  # noqa: F401
from support.chips import Chip, CortexM, Device

KIB = 1024


def stm32(device_id=0x413, kibibytes=128):
    clocks = Device(0x40023000)
    clocks.registers[0x40023800] = 0x83  # The internal oscillator runs.
    core = CortexM(start={CortexM.STM32_ID: 0x10006000 | device_id})
    parts = chips.Stm32Usart(), core, clocks
    return Chip("netduinoplus2", *parts, plain=[0x40000000, 0x40020000], ram_bytes=kibibytes * KIB)


def mps2(core=None):
    return Chip("mps2-an500", chips.CmsdkUart(0x40004000), core or CortexM(), plain=[0x40028000])


def nrf51():
    plain = [0x40000000, 0x40008000, 0x4000B000, 0x50000000]
    return Chip("microbit", chips.Nrf51Uart(), plain=plain)


def sa1110():
    return Chip("collie", chips.Sa1110Uart(), plain=[0x90000000, 0x90010000])


def rv32(start=0, inhibit=None):
    chip = Chip("virt-rv32", chips.Uart16550())
    chip.mcycle = chips.Mcycle(chip, start=start, inhibit=inhibit)
    return chip


def assert_decodes(board):
    code, bits = lazyfec.Code.named("cc1101"), np.array([1, 0, 1, 1, 0, 0, 0, 1] * 2)
    decoded = board.decoder(code, algorithm="viterbi").decode(lazyfec.from_bits(code.encode(bits)))
    np.testing.assert_array_equal(decoded, bits)


@pytest.mark.parametrize("make", [stm32, mps2, nrf51, sa1110, rv32])
def test_reception_goes_on_after_an_overrun(make):
    with Board(chip := make()) as board:
        for byte in range(1, 41):  # as if the host spoke during a long call
            chip.uart.arrive(byte)
        assert chip.uart.overrun
        assert_decodes(board)
        assert not chip.uart.overrun


def test_an_stm32_goes_on_after_an_overrun_that_leaves_no_byte_ready():
    with Board(chip := stm32()) as board:
        chip.uart.loses_a_byte_between_reads = True
        assert_decodes(board)
        assert (chip.uart.loses_a_byte_between_reads, chip.uart.overrun) == (False, False)


@pytest.mark.parametrize(
    ("device_id", "kibibytes"),
    [
        *((0x423, 64), (0x433, 96), (0x431, 128), (0x411, 128), (0x413, 128), (0x421, 128)),
        *((0x419, 192), (0x441, 256), (0x463, 320), (0x434, 320), (0, 64)),
    ],
)
def test_an_stm32_uses_the_ram_that_it_has(device_id, kibibytes):
    with Board(stm32(device_id, kibibytes)) as board:
        assert 0 < kibibytes * KIB - board.description.memory_bytes < 8 * KIB
        assert board.description.unit == "cycles"
        assert_decodes(board)  # whose workspace is at the very end


ON = "instruction cache on, data cache on"
BOTH = CortexM.IC | CortexM.DC


@pytest.mark.parametrize(
    ("part", "options", "enabled", "conditions"),
    [
        (CortexM.M4, {}, 0, ""),
        (CortexM.M7, {"caches": 3}, BOTH, ON),
        (CortexM.M7, {"caches": 3, "sets": 512}, BOTH, ON),
        (CortexM.M7, {"caches": 3, "start": {CortexM.CCR: BOTH}}, BOTH, ON),
        (CortexM.M7, {"caches": 1}, CortexM.IC, "instruction cache on, data cache absent"),
        (CortexM.M55, {"caches": 3}, BOTH | CortexM.LOB, f"{ON}, loop cache on"),
        (
            CortexM.M55,
            {"caches": 3, "writable": CortexM.DC},
            CortexM.DC,
            "instruction cache off, data cache on, loop cache off",
        ),
    ],
)
def test_caches_are_invalidated_enabled_and_read_back(part, options, enabled, conditions):
    core = CortexM(part, **options)
    with Board(mps2(core)) as board:
        assert board.description.conditions == conditions
    assert (core.faults, core.registers[core.CCR] & ~0xFFFF) == ([], enabled)
    if part == CortexM.M55:
        assert (core.registers[core.MSCR], core.registers[core.CPDLPSTATE]) == (0x3000, 0x313)


def test_the_an505_lets_the_cpu_ask_for_a_reset():
    control = Device(0x50021000)
    parts = chips.CmsdkUart(0x50200000), CortexM(), control
    with Board(Chip("mps2-an505", *parts, plain=[0x50302000])):
        assert control.registers == {0x50021104: 1 << 4}


@pytest.mark.parametrize("inhibit", [None, 5])
def test_mcycle_is_started_and_its_wraps_are_counted(inhibit):
    chip, cycles = rv32(2**48 - 2**31, inhibit), 3 * 2**32 + 12_345
    loop = chip.symbols[next(name for name in chip.symbols if name.endswith("loop_call"))]
    chip.cpu.hook_add(
        unicorn.UC_HOOK_CODE, lambda *_: chip.mcycle.pass_time(cycles), begin=loop, end=loop
    )
    with Board(chip) as board:
        assert board._session.time_loop(1)[0] == cycles


def test_a_risc_v_restarts_after_a_trap():
    with Board(chip := rv32()) as board:
        chip.cpu.reg_write(riscv_const.UC_RISCV_REG_SP, 0)
        assert chip.cpu.reg_read(riscv_const.UC_RISCV_REG_MTVEC) == chip.symbols["reset_handler"]
        chip.resume_at = chip.symbols["port_reset"]
        assert_decodes(board)
