/* Lists of strings laid end to end. Unlike a table of pointers, they need no relocation. */
#ifndef LFEC_CODE_TEXTS_H
#define LFEC_CODE_TEXTS_H

#include <stddef.h>

/* Each text ends with a NUL, and an empty one ends the list. NULL past the end. */
static inline const char *lfec_text_at(const char *texts, size_t index) {
    for (; *texts != '\0' && index > 0; texts++) {
        if (texts[1] == '\0') {
            texts++;
            index--;
        }
    }
    return *texts != '\0' ? texts : NULL;
}

#endif
