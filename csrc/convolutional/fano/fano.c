/* lfec_fano: a walk on the code's tree that stays above a moving threshold. It keeps nothing but
 * the path: on the way back, each branch's metric is worked out again. */
#include "convolutional/decoder/algorithm.h"

#include "convolutional/code/generator.h"
#include "convolutional/fano/metric.h"
#include "platform/bits.h"
#include "platform/compiler.h"

enum {
    DEFAULT_WORK_LIMIT = 10000,
    SPACING = 2 * LFEC_FANO_BIT, /* of the thresholds */
    MOST_EVIDENCE = 8 * LFEC_FANO_BIT
};

typedef struct fano_engine {
    const lfec_plan *plan;
    uint32_t work_limit;
    /* If no output taps the newest bit, a step is judged by symbols that come so much later. */
    uint32_t lag;
    uint32_t taps[LFEC_MAX_OUTPUTS]; /* the newest bit that is tapped lowest */
    /* Of the frame in hand. */
    lfec_stretch *frame;
    uint32_t free_steps; /* the later ones have one branch, towards the known end */
    lfec_fano_metric metric;
} fano_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(fano_engine) <= LFEC_ENGINE_ + LFEC_FANO_MORE_);

/* A node of the tree. Its branches are ranked: 0 is the better, or the only one. */
typedef struct tree_node {
    uint32_t step;
    uint32_t recent; /* the bits that led here, the newest lowest */
    uint32_t best_bit;
    int32_t gains[2];
} tree_node;

LFEC_TEMPLATE tree_node node_at(const fano_engine *engine, uint32_t step, uint32_t recent) {
    const lfec_register *reg = &engine->plan->reg;
    const lfec_stretch *frame = engine->frame;
    const lfec_fano_metric *metric = &engine->metric;
    const uint32_t shown = step + engine->lag;
    const uint32_t outputs = shown < frame->steps ? reg->outputs : 0;
    const int8_t *symbols = frame->symbols + (size_t)shown * outputs;
    int32_t zero = 0, one = 0, heard = 0;
    for (uint32_t j = 0; j < outputs; j++) {
        const uint32_t sent = lfec_parity(recent << 1 & engine->taps[j]) ^ (reg->invert >> j & 1U);
        zero += lfec_fano_score(metric, symbols[j], sent);
        one += lfec_fano_score(metric, symbols[j], sent ^ (engine->taps[j] & 1U));
        heard += symbols[j] != 0;
    }
    if (step >= engine->free_steps) {
        /* No bit is chosen here, so no bias is due. */
        const uint32_t bit = (uint32_t)frame->end >> (frame->steps - 1 - step) & 1U;
        return (tree_node){step, recent, bit, {(bit != 0 ? one : zero) + heard * metric->bias, 0}};
    }
    return (tree_node){
        step, recent, one > zero, {one > zero ? one : zero, one > zero ? zero : one}};
}

LFEC_TEMPLATE tree_node parent_of(const fano_engine *engine, const tree_node *node) {
    const uint32_t memory = engine->plan->reg.memory, step = node->step - 1;
    const uint32_t oldest = step >= memory
                                ? lfec_path_input(engine->frame->path, 1, step - memory)
                                : (uint32_t)engine->frame->start >> (memory - 1 - step) & 1U;
    const uint32_t kept = node->recent >> 1 & ((1U << (memory - 1)) - 1);
    return node_at(engine, step, oldest << (memory - 1) | kept);
}

typedef struct tree_walk {
    tree_node node;
    uint32_t rank;     /* of the branch to try next */
    int64_t threshold; /* a multiple of the spacing */
    int64_t height;    /* of the node's metric above it; never negative */
} tree_walk;

/* Backs up to a branch not yet tried at this threshold, or lowers it. Returns its looks back. */
LFEC_TEMPLATE uint32_t retreat(const fano_engine *engine, tree_walk *walk) {
    uint32_t looks = 0;
    while (walk->node.step > 0) {
        const tree_node parent = parent_of(engine, &walk->node);
        const uint32_t rank = (walk->node.recent & 1U) ^ parent.best_bit;
        const int32_t gain = rank != 0 ? parent.gains[1] : parent.gains[0];
        looks++;
        if (walk->height < gain) {
            break;
        }
        walk->height -= gain;
        walk->node = parent;
        if (rank == 0 && parent.step < engine->free_steps) {
            walk->rank = 1;
            return looks;
        }
    }
    walk->rank = 0;
    walk->threshold -= SPACING;
    walk->height += SPACING;
    return looks;
}

/* Completes a path by the better branch of each step. */
static LFEC_NOINLINE void run_on(const fano_engine *engine, uint32_t step, uint32_t recent) {
    for (; step < engine->frame->steps; step++) {
        recent = recent << 1 | node_at(engine, step, recent).best_bit;
        lfec_path_put(engine->frame->path, 1, step, recent & 1U);
    }
}

/* Fills the path. If it is complete within the work limit, this returns its metric. */
LFEC_TEMPLATE int64_t search(const fano_engine *engine, bool counting) {
    const lfec_stretch *frame = engine->frame;
    lfec_report *work = &engine->plan->call->work;
    const uint64_t limit = (uint64_t)engine->work_limit * frame->steps;
    tree_walk walk = {node_at(engine, 0, (uint32_t)frame->start), 0, 0, 0};
    for (uint64_t spent = 1; spent <= limit; spent++) {
        const int32_t gain = walk.rank != 0 ? walk.node.gains[1] : walk.node.gains[0];
        const bool passes = walk.height + gain >= 0;
        const uint32_t looks = 1 + (passes ? 0 : retreat(engine, &walk));
        if (counting) {
            work->states_reached += passes;
            work->additions += looks;
            work->comparisons += looks;
        }
        if (!passes) {
            continue;
        }
        const uint32_t bit = walk.node.best_bit ^ walk.rank;
        const bool first_visit = walk.height < SPACING;
        lfec_path_put(frame->path, 1, walk.node.step, bit);
        walk.height += gain;
        if (walk.node.step + 1 == frame->steps) {
            work->expansions += spent;
            return walk.threshold + walk.height;
        }
        if (first_visit) {
            walk.threshold += walk.height & -(int64_t)SPACING;
            walk.height &= SPACING - 1;
        }
        walk.node = node_at(engine, walk.node.step + 1, walk.node.recent << 1 | bit);
        walk.rank = 0;
    }
    work->expansions += limit;
    run_on(engine, walk.node.step, walk.node.recent);
    return INT64_MIN;
}

/* The threshold sinks until some path gets through, even in noise. But where the signs are random,
 * the chance that any path has a metric of b bits is at most 2^-b. So ask for 8 bits, or for a
 * sixteenth of the redundancy if the frame has too little for that. */
static bool is_credible(const fano_engine *engine, int64_t metric) {
    if (engine->metric.symbols < engine->free_steps) {
        return false;
    }
    const uint32_t redundancy = engine->metric.symbols - engine->free_steps,
                   share = LFEC_FANO_BIT / 16;
    return metric >= (int64_t)lfec_min(redundancy, MOST_EVIDENCE / share) * share;
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    fano_engine *engine = opaque;
    const lfec_plan *plan = engine->plan;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t steps = frames[i].steps, lag = lfec_min(engine->lag, steps);
        engine->frame = &frames[i];
        engine->free_steps = steps - (frames[i].end >= 0 ? lfec_min(steps, plan->reg.memory) : 0);
        lfec_fano_metric_fit(&engine->metric, frames[i].symbols + (size_t)lag * plan->reg.outputs,
                             plan->reg.outputs, lfec_min(engine->free_steps, steps - lag),
                             steps - lag);
        if (!is_credible(engine,
                         plan->call->counting ? search(engine, true) : search(engine, false))) {
            plan->call->gave_up |= 1U << i;
        }
        plan->call->work.lazy_steps += steps;
    }
}

static lfec_status admit(const void *engine, const lfec_layout *ends) {
    (void)engine;
    return ends->start_state >= 0 ? LFEC_OK : LFEC_ERROR_ENDS;
}

static lfec_status choose(const lfec_plan *plan, const lfec_layout *ends,
                          const lfec_algorithm **algorithm) {
    (void)plan;
    (void)algorithm;
    return admit(NULL, ends);
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    fano_engine *engine = lfec_arena_take(arena, 1, sizeof *engine);
    plan->intake.window = plan->intake.longest_tail_biting = plan->frame_steps;
    if (engine != NULL) {
        const uint32_t work_limit = plan->config->work_limit;
        engine->plan = plan;
        engine->work_limit = work_limit != 0 ? work_limit : DEFAULT_WORK_LIMIT;
        uint32_t tapped = 0;
        for (uint32_t j = 0; j < plan->code->outputs; j++) {
            tapped |= plan->code->taps[j];
        }
        engine->lag = lfec_lowest_bit(lfec_mirror(tapped, plan->code->constraint_length));
        for (uint32_t j = 0; j < plan->code->outputs; j++) {
            engine->taps[j] =
                lfec_mirror(plan->code->taps[j], plan->code->constraint_length - engine->lag);
        }
    }
    return engine;
}

const lfec_algorithm lfec_fano = {
    .abilities = LFEC_DOES_LONG_CODES | LFEC_DOES_COUNTS | LFEC_TAKES_WORK_LIMIT,
    .choose = choose,
    .admit = admit,
    .place = place,
    .solve = solve,
};
