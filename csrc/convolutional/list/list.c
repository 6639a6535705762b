/* The public list decoder: an ordinary decoder first, and the lister where its path fails. */
#include <lazyfec/list.h>

#include "convolutional/decoder/depuncture.h"
#include "convolutional/decoder/frames.h"
#include "convolutional/decoder/output.h"
#include "convolutional/list/lister.h"
#include "platform/compiler.h"

/* The frames that the first decoder is given at once. */
enum { BATCH = SIZE_MAX > UINT32_MAX ? 256 : 1, WHOLE = 1000 };

struct lfec_list {
    lfec_decoder *decoder;
    lfec_crc check; /* of width 0 if there is none */
    uint32_t metric_limit;
    uint32_t work_limit;
    uint32_t flags;
    bool lists;
    lfec_lister lister;
    int8_t *symbols; /* a depunctured frame */
    uint16_t *path;
    uint8_t *trial; /* its data, packed */
    /* The call in progress; here and not on the stack, which firmware is short of. */
    const lfec_layout *layout;
    lfec_stretch stretch;
    lfec_report batch;
    lfec_fit fits[BATCH];
    uint8_t holds[BATCH];
};

/* The rest of the allowance is for aligning the arrays. */
LFEC_STATIC_ASSERT(list_is_bounded, sizeof(lfec_list) + 96 <= LFEC_LIST_FRONT_);

static lfec_status check_sizes(const lfec_list_config *config) {
    const lfec_crc *check = config->check;
    if (check == NULL) {
        return config->metric_limit != 0 ? LFEC_ERROR_LIST_SIZE : LFEC_OK;
    }
    const lfec_status status = lfec_crc_holds(check, 0, NULL, 64, 0, NULL);
    if (status != LFEC_OK) {
        return status;
    }
    return config->metric_limit > WHOLE || (check->width < 32 && config->list_size >> check->width)
               ? LFEC_ERROR_LIST_SIZE
               : LFEC_OK;
}

/* With either of these unknown, different paths would have the same data. */
static bool has_known_ends(uint32_t termination, int32_t start_state, int32_t end_state) {
    return termination == LFEC_TAIL_BITING ||
           (start_state != LFEC_STATE_UNKNOWN &&
            (termination == LFEC_TRUNCATED || end_state != LFEC_STATE_UNKNOWN));
}

static lfec_status place_lister(lfec_list *list, const lfec_config *config, uint32_t list_size,
                                lfec_arena *arena) {
    const lfec_status status = lfec_lister_check(config->code, config->max_bits, list_size);
    if (status != LFEC_OK) {
        return status;
    }
    if (!has_known_ends(config->termination, config->start_state, config->end_state)) {
        return LFEC_ERROR_LIST_CODE;
    }
    lfec_register reg;
    lfec_register_init(&reg, config->code);
    const uint32_t steps = config->max_bits + reg.memory;
    lfec_lister_place(&list->lister, arena, &reg, steps, list_size);
    list->symbols = lfec_arena_take(arena, steps, reg.outputs);
    list->path = lfec_arena_take(arena, lfec_groups(steps), sizeof *list->path);
    list->trial = lfec_arena_take(arena, lfec_bytes_for(config->max_bits, false), 1);
    return LFEC_OK;
}

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_list *list = object;
    const lfec_list_config *config = given;
    if (config == NULL || config->decoder == NULL) {
        return LFEC_ERROR_NULL;
    }
    lfec_config first = *config->decoder;
    first.flags |= config->metric_limit != 0 ? LFEC_DETAILS : 0;
    const size_t size = lfec_decoder_size(&first);
    if (size == 0) {
        return lfec_decoder_init(&list->decoder, &first, NULL, 0);
    }
    lfec_arena_take(arena, 1, sizeof *list);
    void *memory = lfec_arena_take(arena, size, 1);
    list->check = config->check != NULL ? *config->check : (lfec_crc)LFEC_CRC(0, 0, 0, 0, 0);
    list->metric_limit = config->metric_limit;
    list->work_limit = first.work_limit;
    list->flags = first.flags;
    list->lists = config->check == NULL || config->list_size != 1;
    list->lister.margins.swept = 0;
    lfec_status status = check_sizes(config);
    if (status == LFEC_OK && list->lists) {
        status = place_lister(list, &first, config->list_size, arena);
    }
    if (status == LFEC_OK && memory != NULL) {
        status = lfec_decoder_init(&list->decoder, &first, memory, size);
    }
    return status == LFEC_OK && arena->used == SIZE_MAX ? LFEC_ERROR_MAX_BITS : status;
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_list stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_list_size(const lfec_list_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_list_init(lfec_list **list, const lfec_list_config *config, void *memory,
                           size_t size) {
    if (list == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *list = status == LFEC_OK ? memory : NULL;
    return status;
}

static bool is_unpacked(const lfec_list *list) {
    return (list->flags & LFEC_UNPACKED) != 0;
}

static size_t frame_bytes(const lfec_list *list) {
    return lfec_bytes_for(list->layout->bits, is_unpacked(list));
}

/* Checks a call that writes `count` frames' data. An empty batch has the decoder lay them out. */
static lfec_status begin(lfec_list *list, const lfec_frame *frame, const int8_t *soft,
                         size_t symbols, size_t count, const uint8_t *data, size_t capacity) {
    const lfec_status status =
        lfec_decode_batch(list->decoder, frame, NULL, symbols, 0, NULL, 0, &list->batch, NULL);
    if (status != LFEC_OK) {
        return status;
    }
    const lfec_layout *layout = list->layout = lfec_decoder_layout(list->decoder);
    if (list->lists &&
        !has_known_ends(layout->termination, layout->start_state, layout->end_state)) {
        return LFEC_ERROR_LIST_CODE;
    }
    if (count > 0 && ((soft == NULL && symbols > 0) || (data == NULL && layout->bits > 0))) {
        return LFEC_ERROR_NULL;
    }
    return count > 0 && frame_bytes(list) > capacity / count ? LFEC_ERROR_OUTPUT_FULL : LFEC_OK;
}

static void start_list(lfec_list *list, const int8_t *soft) {
    const lfec_layout *layout = list->layout;
    const lfec_register *reg = &list->lister.margins.reg;
    lfec_source source = {soft, layout->symbols, layout->puncture, 0};
    lfec_depuncture(&source, list->symbols, (size_t)layout->steps * reg->outputs);
    list->stretch = lfec_frame_stretch(layout, reg, list->symbols, list->path);
    lfec_lister_start(&list->lister, &list->stretch);
}

/* Writes the data of the next path, and replaces `fit`, if there is one, with its own. */
static bool next_data(lfec_list *list, bool unpacked, uint8_t *data, uint32_t *metric,
                      lfec_fit *fit) {
    lfec_stretch *stretch = &list->stretch;
    const lfec_register *reg = &list->lister.margins.reg;
    if (!lfec_lister_next(&list->lister, stretch->path, &stretch->start, metric)) {
        return false;
    }
    if (fit != NULL && (list->flags & LFEC_DETAILS) != 0) {
        *fit = (lfec_fit){0, 0, 0, 0};
        lfec_stretch_fit(stretch, reg, stretch->steps, fit);
    }
    lfec_path_filter(stretch->path, stretch->steps, (uint32_t)stretch->start, reg->feedback);
    if (list->layout->bits > 0) {
        lfec_path_write(stretch->path, 0, list->layout->bits, unpacked, data);
    }
    return true;
}

/* The least metric that does not pass. */
static uint64_t metric_ceiling(const lfec_list *list, const int8_t *soft) {
    if (list->metric_limit == 0) {
        return UINT64_MAX;
    }
    /* In two parts, so that firmware needs no division of 64 bits. */
    uint64_t ceiling = 0;
    uint32_t thousandths = WHOLE - 1;
    for (size_t i = 0; i < list->layout->symbols; i++) {
        thousandths += list->metric_limit * (uint32_t)(soft[i] < 0 ? -soft[i] : soft[i]);
        if (thousandths >> 31 != 0) {
            ceiling += thousandths / WHOLE;
            thousandths %= WHOLE;
        }
    }
    return ceiling + thousandths / WHOLE;
}

/* Replaces a frame's data and fit with those of the first path that passes, or else of the best,
 * and returns its rank. */
static LFEC_NOINLINE uint32_t search(lfec_list *list, const int8_t *soft, uint64_t ceiling,
                                     uint8_t *data, lfec_fit *fit) {
    const uint32_t bits = list->layout->bits;
    lfec_fit trial_fit = {0, 0, 0, 0};
    uint32_t metric = 0;
    start_list(list, soft);
    if (list->work_limit != 0) {
        list->lister.starts_left = list->work_limit;
    }
    for (uint32_t rank = 0; next_data(list, false, list->trial, &metric, &trial_fit); rank++) {
        uint8_t holds = 0;
        if (metric < ceiling) {
            lfec_crc_holds(&list->check, 0, list->trial, bits, 1, &holds);
        }
        if (holds || rank == 0) {
            lfec_path_write(list->path, 0, bits, is_unpacked(list), data);
            *fit = trial_fit;
            fit->ok = holds;
        }
        if (holds || metric >= ceiling) {
            return holds ? rank : 0;
        }
    }
    return 0;
}

/* Adds the first decoder's work on a batch, the lister's, and the frames' fits. */
static LFEC_NOINLINE void add_work(lfec_list *list, const lfec_fit *fits, size_t count,
                                   lfec_report *total) {
    const lfec_report *batch = &list->batch;
    lfec_margins *margins = &list->lister.margins;
    uint64_t nodes = margins->swept;
    for (uint32_t bit = 0; nodes != 0 && bit < margins->reg.memory; bit++) {
        nodes *= 2;
    }
    const uint64_t counted = (list->flags & LFEC_DETAILS) != 0 ? nodes : 0;
    margins->swept = 0;
    total->bits += batch->bits;
    total->expansions += batch->expansions + nodes;
    total->clean_steps += batch->clean_steps;
    total->lazy_steps += batch->lazy_steps;
    total->viterbi_steps += batch->viterbi_steps;
    total->states_reached += batch->states_reached + counted;
    total->additions += batch->additions + 2 * counted;
    total->comparisons += batch->comparisons + counted;
    for (const lfec_fit *fit = fits; fit < fits + count; fit++) {
        total->fit.compared += fit->compared;
        total->fit.corrected += fit->corrected;
        total->fit.metric += fit->metric;
        total->fit.ok &= fit->ok;
    }
}

/* Settles one frame that the first decoder has decoded, and returns its rank. */
static uint32_t settle(lfec_list *list, const int8_t *soft, bool holds, uint8_t *data,
                       lfec_fit *fit) {
    const uint64_t ceiling = metric_ceiling(list, soft);
    /* A tail-biting path that met the limit is whole, if not known to be the best. */
    fit->ok |= list->work_limit != 0 && list->layout->termination == LFEC_TAIL_BITING;
    fit->ok &= holds && fit->metric < ceiling;
    return !fit->ok && list->lists ? search(list, soft, ceiling, data, fit) : 0;
}

lfec_status lfec_list_decode(lfec_list *list, const lfec_frame *frame, const int8_t *soft,
                             size_t symbols, size_t frames, uint8_t *data, size_t capacity,
                             lfec_report *report, lfec_fit *fits, uint32_t *ranks) {
    if (list == NULL || list->check.width == 0) {
        return LFEC_ERROR_NULL;
    }
    const uint32_t format = list->flags & LFEC_UNPACKED;
    lfec_status status = begin(list, frame, soft, symbols, frames, data, capacity);
    if (status == LFEC_OK) {
        status = lfec_crc_holds(&list->check, format, NULL, list->layout->bits, 0, NULL);
    }
    if (status != LFEC_OK) {
        return status;
    }
    const size_t bytes = frame_bytes(list);
    soft = soft != NULL ? soft : (const int8_t *)list; /* not even 0 may be added to NULL */
    list->lister.margins.swept = 0;
    if (report != NULL) {
        *report = list->batch; /* of no frames */
    }
    for (size_t done = 0; done < frames;) {
        const size_t count = frames - done < BATCH ? frames - done : BATCH;
        lfec_fit *batch_fits = fits != NULL ? fits + done : list->fits;
        lfec_decode_batch(list->decoder, frame, soft, symbols, count, data, count * bytes,
                          &list->batch, batch_fits);
        lfec_crc_holds(&list->check, format, data, list->layout->bits, count, list->holds);
        for (size_t i = 0; i < count; i++, done++, soft += symbols, data += bytes) {
            const uint32_t rank = settle(list, soft, list->holds[i], data, &batch_fits[i]);
            if (ranks != NULL) {
                ranks[done] = rank;
            }
        }
        if (report != NULL) {
            add_work(list, batch_fits, count, report);
        }
    }
    return LFEC_OK;
}

lfec_status lfec_list_candidates(lfec_list *list, const lfec_frame *frame, const int8_t *soft,
                                 size_t symbols, uint8_t *data, size_t capacity, uint32_t *metrics,
                                 size_t *count) {
    if (list == NULL || metrics == NULL || count == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (!list->lists) {
        return LFEC_ERROR_LIST_SIZE;
    }
    const lfec_status status =
        begin(list, frame, soft, symbols, list->lister.list_size, data, capacity);
    if (status != LFEC_OK) {
        return status;
    }
    data = data != NULL ? data : list->trial;
    start_list(list, soft);
    for (*count = 0; next_data(list, is_unpacked(list), data, metrics + *count, NULL); ++*count) {
        data += frame_bytes(list);
    }
    return LFEC_OK;
}
