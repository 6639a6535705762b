/* Defines an operation that is one expression, so that a layer reads as a table of them. */
#include "platform/compiler.h"

#include <stddef.h>
#include <stdint.h>

// clang-format off
#define V_UNARY(name, result) V_TEMPLATE vec name(vec a) { return result; }
#define V_BINARY(name, result) V_TEMPLATE vec name(vec a, vec b) { return result; }
#define V_SHIFT(name, result) V_TEMPLATE vec name(vec a, uint32_t count) { return result; }
// clang-format on
