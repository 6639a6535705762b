#include "boards/microbit/port.c" /* NOLINT(bugprone-suspicious-include): the same devices */
