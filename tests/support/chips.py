"""Models of what real chips do and QEMU's do not, on which a board's own image runs from reset.

Addresses and behaviour are those of the sources that docs/porting.md names.
"""

from collections import defaultdict, deque

import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const, riscv_const

from lazyfec.boards._qemu import find_machine

PAGE = 4096
QUIET_POLLS = 3  # of an idle line, after which the firmware has nothing more to do


class Device:
    """Registers in the given pages. Unless a subclass knows better, they read as written."""

    def __init__(self, *pages):
        self.pages = pages
        self.registers = defaultdict(int)

    def read(self, address):
        return self.registers[address]

    def write(self, address, value):
        self.registers[address] = value


class Uart(Device):
    """Takes a byte from the line each time that it is found empty, and so keeps up."""

    base = 0
    depth = 1

    def __init__(self, base=None):
        self.base = base or self.base
        super().__init__(self.base)
        self.line, self.held, self.sent = deque(), deque(), bytearray()
        self.overrun = False
        self.quiet = 0

    def arrive(self, byte):
        if len(self.held) < self.depth:
            self.held.append(byte)
        else:
            self.overrun = True

    def poll(self):
        if not self.held and self.line:
            self.arrive(self.line.popleft())
        self.quiet = 0 if self.held or self.line else self.quiet + 1
        return bool(self.held)

    def take(self):
        return self.held.popleft() if self.held else 0xEE

    def send(self, value):
        self.sent.append(value & 0xFF)
        self.quiet = 0


class Stm32Usart(Uart):
    """It is deaf after an overrun, until a read of the status shows that and the data is read."""

    base = 0x40004000
    status, data = 0x40004400, 0x40004404
    shown = False
    loses_a_byte_between_reads = False

    def arrive(self, byte):
        if not self.overrun:
            super().arrive(byte)

    def read(self, address):
        if address == self.status:
            ready, self.shown = self.poll(), self.overrun
            return 0x80 | ready << 5 | self.overrun << 3
        if address != self.data:
            return super().read(address)
        if self.shown:
            self.overrun = self.shown = False
        if self.loses_a_byte_between_reads:
            self.overrun, self.loses_a_byte_between_reads = True, False
        return self.take()

    def write(self, address, value):
        self.send(value) if address == self.data else super().write(address, value)


class CmsdkUart(Uart):
    """A new byte replaces the old one, and the flag stays until a 1 is written to it."""

    def arrive(self, byte):
        self.overrun |= bool(self.held)
        self.held = deque([byte])

    def read(self, address):
        if address == self.base + 4:
            return self.poll() << 1 | self.overrun << 3
        return self.take() if address == self.base else super().read(address)

    def write(self, address, value):
        if address == self.base + 4 and value & 8:
            self.overrun = False
        self.send(value) if address == self.base else super().write(address, value)


class Nrf51Uart(Uart):
    """Each byte raises one event, as it reaches the head of the FIFO."""

    base, depth = 0x40002000, 6
    ready, done, error, causes, rx, tx = (
        0x40002000 + offset for offset in (0x108, 0x11C, 0x124, 0x480, 0x518, 0x51C)
    )

    def arrive(self, byte):
        self.registers[self.ready] |= not self.held
        self.registers[self.error] |= len(self.held) == self.depth
        super().arrive(byte)

    def read(self, address):
        if address == self.ready:
            self.poll()
        if address == self.rx:
            self.registers[self.ready] |= len(self.held) > 1
            return self.take()
        return self.overrun if address == self.causes else super().read(address)

    def write(self, address, value):
        if address == self.causes and value & 1:
            self.overrun = False
        if address == self.tx:
            self.send(value)
            self.registers[self.done] = 1
        super().write(address, value)


class Sa1110Uart(Uart):
    """An overrun tags the last byte of the FIFO, and shows while that byte is the next."""

    base, depth = 0x80050000, 12

    def read(self, address):
        if address == self.base + 0x20:
            return 4 | self.poll() << 1 | (self.overrun and len(self.held) == 1) << 5
        if address == self.base + 0x14:
            self.overrun &= len(self.held) > 1
            return self.take()
        return super().read(address)

    def write(self, address, value):
        self.send(value) if address == self.base + 0x14 else super().write(address, value)


class Uart16550(Uart):
    """Reading the line's status clears the flag."""

    base, depth = 0x10000000, 16

    def read(self, address):
        if address == self.base + 5:
            status, self.overrun = 0x60 | self.poll() | self.overrun << 1, False
            return status
        return self.take() if address == self.base else super().read(address)

    def write(self, address, value):
        is_data = address == self.base and not self.registers[self.base + 3] & 0x80
        self.send(value) if is_data else super().write(address, value)


class CortexM(Device):
    """The system registers. A cache that is enabled with rubbish in it is noted in `faults`."""

    CPUID, CCR, CLIDR, CCSIDR, CSSELR = (0xE000ED00 + at for at in (0, 0x14, 0x78, 0x80, 0x84))
    ICIALLU, DCISW, MSCR, CPDLPSTATE = 0xE000EF50, 0xE000EF60, 0xE001E000, 0xE001E300
    CYCCNT, STM32_ID = 0xE0001004, 0xE0042000
    DC, IC, LOB = 1 << 16, 1 << 17, 1 << 19
    M4, M7, M55 = 0x410FC241, 0x411FC272, 0x411FD220

    def __init__(self, core=M4, *, caches=0, sets=128, writable=DC | IC | LOB, start=()):
        super().__init__(0xE0001000, 0xE000E000, 0xE0042000, *[self.MSCR] * (core == self.M55))
        self.registers |= {self.CPUID: core, self.CLIDR: caches, self.CSSELR: 1, self.CCR: 0x200}
        self.registers |= {self.CPDLPSTATE: 0x333, **dict(start)}
        self.sets, self.writable, self.faults = sets, writable, []
        lines = {way << 30 | index << 5 for way in range(4) for index in range(sets)}
        self.rubbish = {self.DC: lines, self.IC: {0}}

    def read(self, address):
        if address == self.CYCCNT:
            self.registers[address] += 1
        if address == self.CCSIDR:  # The instruction cache, of two ways, must not be taken for it.
            return (self.sets - 1) << 13 | (1 if self.registers[self.CSSELR] else 3) << 3 | 1
        return super().read(address)

    def write(self, address, value):
        if cache := {self.ICIALLU: self.IC, self.DCISW: self.DC}.get(address):
            self.rubbish[cache].discard(value)
            if cache == self.DC and self.registers[self.CCR] & cache:
                self.faults.append("a live data cache was invalidated")
        if address == self.CCR:
            enabled = value & ~self.registers[address]
            if any(left and enabled & cache for cache, left in self.rubbish.items()):
                self.faults.append("a cache was enabled with rubbish in it")
            value &= self.writable | 0xFFFF
        super().write(address, value)


class Chip:
    """Runs a board's image among devices, and is a serial port to a `Board`.

    Memory that is not mapped faults. Peripherals without a model are given as `plain` pages.
    """

    timeout = None

    def __init__(self, board, uart, *devices, plain=(), ram_bytes=None):
        machine = find_machine(f"qemu:{board}")
        self.uart, self.thumb = uart, machine.target.startswith("cortex-m")
        if machine.target == "rv32imc":
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            self.pc, stack_pointer = riscv_const.UC_RISCV_REG_PC, riscv_const.UC_RISCV_REG_SP
        else:
            mode = unicorn.UC_MODE_THUMB if self.thumb else unicorn.UC_MODE_ARM
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, mode)
            self.pc, stack_pointer = arm_const.UC_ARM_REG_PC, arm_const.UC_ARM_REG_SP
            if self.thumb:
                self.cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M33)
        self._load(machine.image(), ram_bytes)
        for device in (uart, *devices, Device(*plain)):
            for page in device.pages:
                self.cpu.mmio_map(page, PAGE, _read, (device, page), _write, (device, page))
        self.cpu.reg_write(stack_pointer, self.symbols["stack_top"])
        self.resume_at = self.symbols["reset_handler"]

    def _load(self, image, ram_bytes):
        with image.open("rb") as file:
            elf = ELFFile(file)
            table = elf.get_section_by_name(".symtab")
            self.symbols = {each.name: each["st_value"] for each in table.iter_symbols()}
            self.origin = elf.get_section_by_name(".text")["sh_addr"]
            ram = self.symbols["ram_start"]
            self.cpu.mem_map(ram, ram_bytes or self.symbols["ram_end"] - ram)
            self.cpu.mem_map(self.origin, 1 << 20)
            for segment in elf.iter_segments("PT_LOAD"):
                self.cpu.mem_write(segment["p_paddr"], segment.data())

    def write(self, data):
        """Lets the firmware take the bytes, and run until it only waits for more."""
        self.uart.line.extend(data)
        self.uart.quiet = 0
        for _ in range(10_000):
            self.cpu.emu_start(self.resume_at | self.thumb, 0xFFFFFFFE, count=500)
            self.resume_at = self.cpu.reg_read(self.pc)
            if self.uart.quiet > QUIET_POLLS:
                return len(data)
        raise AssertionError("the firmware has stopped reading")

    @property
    def in_waiting(self):
        return len(self.uart.sent)

    def read(self, size=1):
        data = bytes(self.uart.sent[:size])
        del self.uart.sent[:size]
        return data

    def close(self):
        pass


def _read(_cpu, offset, _size, place):
    device, page = place
    return int(device.read(page + offset))


def _write(_cpu, offset, _size, value, place):
    device, page = place
    device.write(page + offset, value)


class Mcycle:
    """RISC-V's cycle counter, in place of Unicorn's. `inhibit` is None if a core lacks it."""

    CSRS = (0xB00, 0xB80, 0x320)

    def __init__(self, chip, *, start, inhibit):
        self.count, self.inhibit = start, inhibit
        code = chip.cpu.mem_read(chip.origin, chip.symbols["data_image"] - chip.origin)
        for at in range(0, len(code) - 3, 2):
            word = int.from_bytes(code[at : at + 4], "little")
            if word & 0x7F == 0x73 and word >> 20 in self.CSRS:
                address = chip.origin + at
                chip.cpu.hook_add(unicorn.UC_HOOK_CODE, self._execute, word, address, address)

    def pass_time(self, cycles):
        self.count += 0 if (self.inhibit or 0) & 1 else cycles

    def _execute(self, cpu, address, _size, word):
        self.pass_time(1)
        if word >> 20 == 0x320:
            assert self.inhibit is not None, "this core traps on mcountinhibit"
            assert word >> 12 & 7 == 7  # csrci
            self.inhibit &= ~(word >> 15 & 31)
        else:
            value = self.count >> (32 if word >> 20 == 0xB80 else 0) & 0xFFFFFFFF
            cpu.reg_write(riscv_const.UC_RISCV_REG_X0 + (word >> 7 & 31), value)
        cpu.reg_write(riscv_const.UC_RISCV_REG_PC, address + 4)
