#include <lazyfec/version.h>

#define QUOTE(text) #text
#define TEXT(number) QUOTE(number)

const char *lfec_version(void) {
    return TEXT(LFEC_VERSION_MAJOR) "." TEXT(LFEC_VERSION_MINOR) "." TEXT(LFEC_VERSION_PATCH);
}
