# Build the library first, with `scons target=cortex-m4`.
LAZYFEC = ../..
ARCHIVE = $(LAZYFEC)/build/cortex-m4/liblazyfec.a
PORT = 4321

CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m4 -mthumb -Os -Wall -Wextra -ffunction-sections -fdata-sections
LDFLAGS = -nostartfiles -Wl,--gc-sections

program.elf: main.c board.c board.h memory.ld $(ARCHIVE)
	$(CC) $(CFLAGS) $(LDFLAGS) -T memory.ld -I$(LAZYFEC)/csrc/include -I$(LAZYFEC)/server/include \
	    main.c board.c $(LAZYFEC)/server/*.c $(ARCHIVE) -o $@

.PHONY: run
run: program.elf
	qemu-system-arm -M mps2-an386 -display none -monitor none -icount shift=7 -kernel $< \
	    -serial tcp:127.0.0.1:$(PORT),server=on,nodelay=on
