// The way back through attention, for one whole tree. It computes the probabilities again, a block at a time.
#include "heads.h"

// Queries that meet a block of keys together.
#define QUERIES 48L

typedef struct {
    attention common;
    tensor swapped;
} swap_call;

// The way back multiplies by both transposes: so this lays the keys out as values are, and the values as keys are.
KERNEL swap_layouts(swap_call *c) {
    attention *a = &c->common;
    REQUIRE(&a->call, is_planned(a, a->query_heads) && span_count(a) == 1 && alike(c->swapped, a->own));
    const span *s = span_at(a, 0);
    attention swapped = *a;
    swapped.own = c->swapped;
    long size = a->size;
    long blocks = parts_of(s->to, PANEL);
    FOR_EACH_ITEM (item, &a->call, a->key_heads * blocks) {
        long head = item / blocks;
        long start = item % blocks * PANEL * size;
        const real *keys = keys_of(a, s, head) + start;
        const real *values = values_of(a, s, head) + start;
        real *keys_as_values = values_of(&swapped, s, head) + start;
        real *values_as_keys = keys_of(&swapped, s, head) + start;
        for (long i = 0; i < size; i += PER_WORD) {
            for (long token = 0; token < PANEL; token += PER_WORD) {
                long as_key = i * PANEL + token * PER_WORD;
                long as_value = token * size + i * PER_WORD;
                for (long j = 0; j < PER_WORD * PER_WORD; j++) {
                    long mirrored = j % PER_WORD * PER_WORD + j / PER_WORD;
                    keys_as_values[as_value + j] = keys[as_key + mirrored];
                    values_as_keys[as_key + j] = values[as_value + mirrored];
                }
            }
        }
    }
}

// The gradient of keys and values is summed in float32, in parts that each take some of the queries, so that several
// threads can work on one head and still add in a fixed order. It is [parts, 2, key heads, blocks, size, PANEL].
INLINE long part_count(const attention *a, tensor d_keys) {
    return elements(d_keys) / elements(a->own);
}

INLINE float *gradient_of(const attention *a, tensor d_keys, long part, long head_of_keys_then_values) {
    return (float *)d_keys.data +
           (part * 2 * a->key_heads + head_of_keys_then_values) * span_at(a, 0)->capacity * a->size;
}

typedef struct {
    attention common;
    tensor swapped, out, log_sums, d_out, d_heads, d_keys;
} backward_call;

// Some queries, with what they need of each block.
typedef struct {
    long count;
    query queries[QUERIES];
    sight sights[QUERIES];
    float log_sums[QUERIES];
    // The gradient of each output, along that output.
    float along[QUERIES];
    // [QUERIES, size], and then their transposes.
    real *q, *dy, *q_turned, *dy_turned;
    float *dq;
} query_tile;

static void load_queries(const backward_call *c, query_tile *t, long head, long first) {
    const attention *a = &c->common;
    const span *s = span_at(a, 0);
    long size = a->size;
    t->count = least(QUERIES, query_count(a, s) - first);
    for (long r = 0; r < t->count; r++) {
        query own = query_at(a, s, head, first + r);
        t->queries[r] = own;
        t->sights[r] = sight_of(a, s, own.node);
        t->log_sums[r] = ((const float *)c->log_sums.data)[own.row * a->query_heads + own.head];
        copy_rotated(a, t->q + r * size, own.row, own.head);
        const real *dy = head_in(c->d_out, own.row, own.head, size);
        const real *y = head_in(c->out, own.row, own.head, size);
        floats along = {0};
        for (long i = 0; i < size; i += LANES) {
            along += some_reals(dy + i, size - i) * some_reals(y + i, size - i);
            put_reals(t->dy + r * size + i, some_reals(dy + i, size - i), size - i);
        }
        t->along[r] = sum_of_lanes(along);
    }
    for (long r = 0; r < t->count; r += PER_WORD) {
        for (long i = 0; i < size; i += LANES) {
            floats q[PER_WORD];
            floats dy[PER_WORD];
            for (long j = 0; j < PER_WORD; j++) {
                q[j] = r + j < t->count ? some_reals(t->q + (r + j) * size + i, size - i) : (floats){0};
                dy[j] = r + j < t->count ? some_reals(t->dy + (r + j) * size + i, size - i) : (floats){0};
            }
            ints q_words = words_of(q);
            ints dy_words = words_of(dy);
            for (long lane = 0; lane < least(LANES, size - i); lane++) {
                *(word *)(t->q_turned + (i + lane) * QUERIES + r) = q_words[lane];
                *(word *)(t->dy_turned + (i + lane) * QUERIES + r) = dy_words[lane];
            }
        }
    }
    memset(t->dq, 0, t->count * rounded_up(size, PANEL) * sizeof(float));
}

static void back_through_block(const backward_call *c, const query_tile *t, long part, long head, long block) {
    const attention *a = &c->common;
    const span *s = span_at(a, 0);
    long size = a->size;
    long start = block * PANEL * size;
    const real *keys_as_values = (const real *)c->swapped.data + head * s->capacity * size + start;
    const real *values_as_keys = keys_as_values + a->key_heads * s->capacity * size;

    floats scores[QUERIES][2];
    floats d_weights[QUERIES][2];
    product across = {.sums_stride = PANEL, .left_stride = size, .right_stride = PANEL, .depth = size / PER_WORD};
    across.sums = (float *)scores;
    across.left = t->q;
    across.right = (const word *)(keys_of(a, s, head) + start);
    tiles(t->count, across);
    across.sums = (float *)d_weights;
    across.left = t->dy;
    across.right = (const word *)values_as_keys;
    tiles(t->count, across);

    real d_scores[QUERIES][PANEL];
    ints weight_panel[QUERIES / PER_WORD][2];
    ints d_score_panel[QUERIES / PER_WORD][2];
    float scale = (float)a->scale;
    for (long first = 0; first < t->count; first += PER_WORD) {
        for (long v = 0; v < 2; v++) {
            floats weight[PER_WORD] = {{0}};
            floats d_score[PER_WORD] = {{0}};
            for (long j = 0, r = first; j < PER_WORD && r < t->count; j++, r++) {
                ints seen = sees(&t->sights[r], block * PANEL + v * LANES);
                weight[j] = where(seen, exponential(scores[r][v] * scale - t->log_sums[r]), (floats){0});
                d_score[j] = weight[j] * (d_weights[r][v] - t->along[r]) * scale;
                store_reals(d_scores[r] + v * LANES, d_score[j]);
            }
            weight_panel[first / PER_WORD][v] = words_of(weight);
            d_score_panel[first / PER_WORD][v] = words_of(d_score);
        }
    }

    for (long column = 0; column < size; column += PANEL) {
        tiles(
            t->count, (product){
                          .sums = t->dq + column,
                          .sums_stride = rounded_up(size, PANEL),
                          .left = d_scores[0],
                          .left_stride = PANEL,
                          .right = (const word *)keys_as_values + column,
                          .right_stride = size,
                          .depth = PANEL / PER_WORD,
                          .adds = true});
    }
    product down = {.sums_stride = PANEL, .left_stride = QUERIES, .right_stride = PANEL, .adds = true};
    down.depth = parts_of(t->count, PER_WORD);
    down.sums = gradient_of(a, c->d_keys, part, head) + start;
    down.left = t->q_turned;
    down.right = (const word *)d_score_panel;
    tiles(size, down);
    down.sums = gradient_of(a, c->d_keys, part, a->key_heads + head) + start;
    down.left = t->dy_turned;
    down.right = (const word *)weight_panel;
    tiles(size, down);
}

// Fills the queries' columns of d_heads, and all of d_keys.
KERNEL attend_backward(backward_call *c) {
    attention *a = &c->common;
    REQUIRE(&a->call, is_planned(a, a->query_heads) && span_count(a) == 1 && alike(c->swapped, a->own));
    REQUIRE(
        &a->call, alike(c->d_out, c->out) && is_real(c->d_out) && alike(c->d_heads, a->heads) && is_real(c->d_heads));
    REQUIRE(&a->call, is_float(c->d_keys) && part_count(a, c->d_keys) > 0);
    const span *s = span_at(a, 0);
    long size = a->size;
    long padded = rounded_up(size, PANEL);
    long parts = part_count(a, c->d_keys);
    query_tile t = {0};
    t.dq = scratch(&a->call, 5 * QUERIES * padded * (long)sizeof(float));
    if (t.dq == NULL) {
        return;
    }
    t.q = (real *)(t.dq + QUERIES * padded);
    t.dy = t.q + QUERIES * padded;
    t.q_turned = t.dy + QUERIES * padded;
    t.dy_turned = t.q_turned + QUERIES * padded;
    FOR_EACH_TASK (task, &a->call, a->key_heads * parts) {
        long head = task / parts;
        long part = task % parts;
        memset(gradient_of(a, c->d_keys, part, head), 0, s->capacity * size * sizeof(float));
        memset(gradient_of(a, c->d_keys, part, a->key_heads + head), 0, s->capacity * size * sizeof(float));
        for (long first = part * QUERIES; first < query_count(a, s); first += parts * QUERIES) {
            load_queries(c, &t, head, first);
            long last_node = t.queries[t.count - 1].node;
            for (long block = 0; block <= last_node / PANEL; block++) {
                if (sees_block(a, s, t.queries[0].node, last_node, block)) {
                    back_through_block(c, &t, part, head, block);
                }
            }
            for (long r = 0; r < t.count; r++) {
                rotate(a, t.dq + r * padded, t.queries[r].row, -1);
                narrow_to(head_in(c->d_heads, t.queries[r].row, t.queries[r].head, size), t.dq + r * padded, size, 1);
            }
        }
    }
    free(t.dq);
}

typedef struct {
    attention common;
    tensor d_heads, d_keys;
} keys_backward_call;

// Fills the other columns of d_heads. It sums the parts into the first.
KERNEL store_keys_backward(keys_backward_call *c) {
    attention *a = &c->common;
    REQUIRE(&a->call, is_planned(a, a->query_heads + 2 * a->key_heads) && span_count(a) == 1);
    REQUIRE(&a->call, alike(c->d_heads, a->heads) && is_float(c->d_keys) && part_count(a, c->d_keys) > 0);
    long size = a->size;
    long rows = a->heads.rows;
    long heads = 2 * a->key_heads;
    FOR_EACH_ITEM (item, &a->call, parts_of(rows, PANEL) * heads) {
        long head = item % heads;
        long first = item / heads * PANEL;
        float *sums = gradient_of(a, c->d_keys, 0, head) + first * size;
        for (long part = 1; part < part_count(a, c->d_keys); part++) {
            const floats *own = (const floats *)(gradient_of(a, c->d_keys, part, head) + first * size);
            for (long v = 0; v < 2 * size; v++) {
                ((floats *)sums)[v] += own[v];
            }
        }
        for (long row = first; row < least(first + PANEL, rows); row++) {
            float gradient[size];
            for (long i = 0; i < size; i++) {
                gradient[i] = sums[i * PANEL + row - first];
            }
            if (head < a->key_heads) {
                rotate(a, gradient, row, -1);
            }
            narrow_to(head_in(c->d_heads, row, a->query_heads + head, size), gradient, size, 1);
        }
    }
}
