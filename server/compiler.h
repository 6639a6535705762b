/* What measuring asks of the compiler, at every level of optimisation. */
#ifndef LFEC_SERVER_COMPILER_H
#define LFEC_SERVER_COMPILER_H

#if defined(__GNUC__)
#define SERVER_NOINLINE __attribute__((noinline))
#define SERVER_UNSANITIZED __attribute__((no_sanitize_address))
#else
#define SERVER_NOINLINE
#define SERVER_UNSANITIZED
#endif

#endif
