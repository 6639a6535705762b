/* The flash of an F401xC, and the RAM of QEMU's F405. On a chip, port_init finds the RAM's size. */
MEMORY {
    CODE (rx) : ORIGIN = 0x08000000, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}
stack_size = 4K;
