/* The micro:bit's memory. For another board, --defsym sets FLASH_START, RAM_START and RAM_SIZE. */
MEMORY {
    FLASH (rx) : ORIGIN = DEFINED(FLASH_START) ? FLASH_START : 0, LENGTH = 256K
    RAM (rw) : ORIGIN = DEFINED(RAM_START) ? RAM_START : 0x20000000,
               LENGTH = DEFINED(RAM_SIZE) ? RAM_SIZE : 16K
}

ENTRY(reset)

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : ALIGN(8) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : ALIGN(8) { bss_start = .; *(.bss*) *(COMMON) bss_end = .; } > RAM
    data_image = LOADADDR(.data);
    end = ALIGN(8); /* newlib's stdio takes its buffers from here on */
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
