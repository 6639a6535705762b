/* A vector layer's operations, on metrics of either width. */
#include <stdbool.h>

enum { MENU_VECTORS = 1 };

V_TEMPLATE bool is_wide(bool wanted) {
    return wanted;
}

V_TEMPLATE vec splat(uint32_t metric, bool wide) {
    return wide ? v32_splat((int32_t)metric) : v_splat((uint16_t)metric);
}

V_TEMPLATE vec plus(vec a, vec b, bool wide) {
    return wide ? v32_add(a, b) : v_add(a, b);
}

V_TEMPLATE vec lesser(vec a, vec b, bool wide) {
    return wide ? v32_min(a, b) : v_min(a, b);
}
