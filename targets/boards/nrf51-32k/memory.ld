MEMORY {
    CODE (rx) : ORIGIN = 0, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 32K
}
stack_size = 2560; /* Making a decoder takes up to about 2 KiB. */
