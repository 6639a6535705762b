/* Follows a board's memory.ld, which gives the regions CODE and RAM, and stack_size. */
ENTRY(reset_handler)
EXTERN(firmware_start) /* where an emulator without devices enters */

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
    } > CODE
    .ARM.exidx : { *(.ARM.exidx*) } > CODE

    /* First in RAM, so that an overflow runs off the end and not into data. */
    .stack (NOLOAD) : {
        stack_limit = .;
        . += stack_size;
        stack_top = .;
    } > RAM
    .data : ALIGN(4) {
        data_start = .;
        *(.data .data.* .sdata .sdata.*)
        data_end = .;
    } > RAM AT > CODE
    data_image = LOADADDR(.data);
    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        bss_end = .;
    } > RAM AT > RAM

    pool_start = ALIGN(bss_end, 8);
    ram_start = ORIGIN(RAM);
    ram_end = ORIGIN(RAM) + LENGTH(RAM);
}
