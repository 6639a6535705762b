/* The library's version. */
#ifndef LAZYFEC_VERSION_H
#define LAZYFEC_VERSION_H

#define LFEC_VERSION_MAJOR 0
#define LFEC_VERSION_MINOR 2
#define LFEC_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

/* "MAJOR.MINOR.PATCH" of the library that is linked. */
const char *lfec_version(void);

#ifdef __cplusplus
}
#endif

#endif
