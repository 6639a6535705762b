/* Presets by index and by name. */
#include "convolutional/code/preset_list.h"
#include "convolutional/code/texts.h"
#include <lazyfec/presets.h>
#include <stdbool.h>

#define NAME(symbol, name, ...) name "\0"
#define DESCRIPTION(symbol, name, description, ...) description "\0"
#define INDEX(symbol, ...) INDEX_##symbol,
#define CASE(symbol, ...)                                                                          \
    case INDEX_##symbol:                                                                           \
        return &lfec_code_##symbol;

enum { LFEC_PRESETS(INDEX) PRESET_COUNT };

const char *lfec_preset_name(size_t index) {
    return lfec_text_at(LFEC_PRESETS(NAME), index);
}

const char *lfec_preset_description(size_t index) {
    return lfec_text_at(LFEC_PRESETS(DESCRIPTION), index);
}

const lfec_code *lfec_preset_code(size_t index) {
    switch (index) {
        LFEC_PRESETS(CASE)
    default:
        return NULL;
    }
}

static bool same_text(const char *a, const char *b) {
    while (*a != '\0' && *a == *b) {
        a++;
        b++;
    }
    return *a == *b;
}

lfec_status lfec_code_from_name(lfec_code *code, const char *name) {
    if (code == NULL || name == NULL) {
        return LFEC_ERROR_NULL;
    }
    for (size_t index = 0; index < PRESET_COUNT; index++) {
        if (same_text(name, lfec_preset_name(index))) {
            *code = *lfec_preset_code(index);
            return LFEC_OK;
        }
    }
    return LFEC_ERROR_NAME;
}
