#define _DEFAULT_SOURCE /* NOLINT: the C library reserves this name for us to define */

#include "line.h"

#include "firmware/port.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum { CHUNK_BYTES = 1024, WAITING_CLIENTS = 8, PROBE_SECONDS = 2, VANISHED_MS = 10000 };

typedef union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} socket_address;

static const char *name;
static int listener = -1;
static int line = -1; /* the tty, or the client if there is one */

__attribute__((noreturn)) static void fail(const char *action, int status) {
    (void)fprintf(stderr, "firmware: cannot %s %s: %s\n", action, name, strerror(errno));
    exit(status);
}

void line_open_tty(const char *path) {
    struct termios mode;
    name = path;
    /* Without O_NONBLOCK, opening waits for a modem's carrier. */
    line = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (line < 0 || tcgetattr(line, &mode) != 0) {
        fail("open the tty", EXIT_USAGE);
    }
    cfmakeraw(&mode);
    mode.c_iflag &= ~(tcflag_t)IXOFF;
    mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    if (cfsetspeed(&mode, B115200) != 0 || tcsetattr(line, TCSANOW, &mode) != 0 ||
        fcntl(line, F_SETFL, 0) != 0) {
        fail("set up", EXIT_USAGE);
    }
}

static void set_option(int descriptor, int level, int option, int value) {
    (void)setsockopt(descriptor, level, option, &value, sizeof value);
}

void line_listen(const char *address, uint16_t port) {
    socket_address place;
    memset(&place, 0, sizeof place);
    name = address;
    const bool is_v6 = strchr(address, ':') != NULL;
    in_port_t *port_field = is_v6 ? &place.v6.sin6_port : &place.v4.sin_port;
    void *address_field = is_v6 ? (void *)&place.v6.sin6_addr : (void *)&place.v4.sin_addr;
    socklen_t size = is_v6 ? sizeof place.v6 : sizeof place.v4;
    place.any.sa_family = is_v6 ? AF_INET6 : AF_INET;
    *port_field = htons(port);
    if (inet_pton(place.any.sa_family, address, address_field) != 1) {
        (void)fprintf(stderr, "firmware: --address takes a numeric IP address, not '%s'\n",
                      address);
        exit(EXIT_USAGE);
    }
    listener = socket(place.any.sa_family, SOCK_STREAM, 0);
    if (listener < 0) {
        fail("make a socket for", EXIT_USAGE);
    }
    set_option(listener, SOL_SOCKET, SO_REUSEADDR, 1);
    if (bind(listener, &place.any, size) != 0 || listen(listener, WAITING_CLIENTS) != 0 ||
        getsockname(listener, &place.any, &size) != 0) {
        fail("listen on", EXIT_USAGE);
    }
    (void)signal(SIGPIPE, SIG_IGN);
    (void)printf("Listening on socket://%s%s%s:%d\n", is_v6 ? "[" : "", address, is_v6 ? "]" : "",
                 ntohs(*port_field));
    (void)fflush(stdout);
}

static void accept_client(void) {
    /* Most errors are those of a connection that failed while it waited. */
    while ((line = accept(listener, NULL, NULL)) < 0) {
        if (errno == EMFILE || errno == ENFILE || errno == EINVAL) {
            fail("accept a client on", EXIT_FAILURE);
        }
    }
    /* Or a reply would wait for its RUNNING to be acknowledged. */
    set_option(line, IPPROTO_TCP, TCP_NODELAY, 1);
    /* A client that loses its power or its network never closes the connection. */
    set_option(line, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(line, IPPROTO_TCP, TCP_KEEPIDLE, PROBE_SECONDS);
    set_option(line, IPPROTO_TCP, TCP_KEEPINTVL, PROBE_SECONDS);
    set_option(line, IPPROTO_TCP, TCP_USER_TIMEOUT, VANISHED_MS);
}

static void lose_line(const char *action, bool hung_up) {
    if (listener >= 0) {
        (void)close(line);
        line = -1;
    } else if (hung_up) {
        exit(EXIT_SUCCESS);
    } else {
        fail(action, EXIT_FAILURE);
    }
}

uint8_t port_read(void) {
    static uint8_t chunk[CHUNK_BYTES];
    static ssize_t next, size;
    while (line < 0 || next >= size) {
        if (line < 0) {
            accept_client();
        }
        next = 0;
        size = read(line, chunk, sizeof chunk);
        if (size == 0 || (size < 0 && errno != EINTR)) {
            lose_line("read", size == 0 || errno == EIO);
        }
    }
    return chunk[next++];
}

void port_write(uint8_t byte) {
    static uint8_t chunk[CHUNK_BYTES];
    static size_t size;
    chunk[size++] = byte;
    /* A packet begins and ends with a zero. */
    if (size < sizeof chunk && (byte != 0 || size == 1)) {
        return;
    }
    for (size_t sent = 0; line >= 0 && sent < size;) {
        const ssize_t written = write(line, chunk + sent, size - sent);
        if (written < 0 && errno != EINTR) {
            lose_line("write to", false);
        }
        sent += written > 0 ? (size_t)written : 0;
    }
    size = 0;
}
