/* The CPU starts in the secure state and stays there, so these are the secure addresses. */
MEMORY {
    CODE (rx) : ORIGIN = 0x10000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x38000000, LENGTH = 4M
}
stack_size = 4K;
