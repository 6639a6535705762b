#include "carried.h"

/* The one name that no symbol can spell. */
static const char *name_on_wire(const lfec_server_algorithm *row) {
    return lfec_same_text(row->name, "mva_plus") ? "mva+" : row->name;
}

/* What is no algorithm, such as lists, counts as the link's. */
static uint8_t family_number(const lfec_server_algorithm *row) {
    return row->family ? row->family->number : FAMILY_LINK;
}

const job_family *lfec_carried_family(uint8_t number) {
    for (size_t i = 0; number != FAMILY_LINK && i < lfec_embedder.algorithm_count; i++) {
        if (family_number(&lfec_embedder.algorithms[i]) == number) {
            return lfec_embedder.algorithms[i].family;
        }
    }
    return number == FAMILY_LINK ? &lfec_server_link : NULL;
}

const void *lfec_carried_algorithm(const job_family *family, const char *name) {
    for (size_t i = 0; i < lfec_embedder.algorithm_count; i++) {
        const lfec_server_algorithm *row = &lfec_embedder.algorithms[i];
        if (row->family == family && lfec_same_text(name_on_wire(row), name)) {
            return row->algorithm;
        }
    }
    return NULL;
}

uint32_t lfec_carried_families(void) {
    uint32_t mask = 1U << FAMILY_LINK;
    for (size_t i = 0; i < lfec_embedder.algorithm_count; i++) {
        mask |= 1U << family_number(&lfec_embedder.algorithms[i]);
    }
    return mask;
}

job_result lfec_refuse_as_not_carried(job *task, job_result refusal) {
    for (size_t i = 0; i < lfec_embedder.algorithm_count && task->reply.left >= 2 + NAME_BYTES;
         i++) {
        lfec_put_u8(&task->reply, family_number(&lfec_embedder.algorithms[i]));
        lfec_put_text(&task->reply, name_on_wire(&lfec_embedder.algorithms[i]), NAME_BYTES);
    }
    return refusal;
}
