/* The line to the host, which provides port_read and port_write. A failure ends the program. */
#ifndef LINUX_LINE_H
#define LINUX_LINE_H

#include <stdint.h>

enum { EXIT_USAGE = 2 };

/* The program ends when the tty hangs up. */
void line_open_tty(const char *path);

/* Serves one client after another, and prints the URL for them. Port 0 is any free one. */
void line_listen(const char *address, uint16_t port);

#endif
