// What attention's kernels share: the plan of a pass, the layout of keys and values, and who sees whom.
// See FusedAttention.java and FusedPlan.java.
#pragma once

#include "call.h"
#include "tile.h"

// The nodes `from` to `to` of a tree, which are the pass's rows from `row` on.
typedef struct {
    // [layers, 2, key heads, capacity, size], or none for a whole tree, whose one layer is the argument `own`.
    real *cache;
    long capacity, row, from, to;
    // Where its nodes' three tables begin, each padded to whole blocks.
    long first_node, padded_nodes;
} span;

// Every attention kernel's arguments begin so.
typedef struct {
    call call;
    tensor spans, nodes, angles;
    long query_heads, key_heads, size, window;
    double scale;
    // A row has the queries, and in a layer with keys of its own then those and the values.
    tensor heads;
    tensor own;
    long layer;
} attention;

INLINE long span_count(const attention *a) {
    return elements(a->spans) * (long)sizeof(long) / (long)sizeof(span);
}

INLINE const span *span_at(const attention *a, long index) {
    return (const span *)a->spans.data + index;
}

INLINE bool is_planned(const attention *a, long heads_in_a_row) {
    const span *last = span_at(a, span_count(a) - 1);
    return a->size > 0 && a->size % PER_WORD == 0 && is_real(a->heads) &&
           a->heads.rows == last->row + last->to - last->from && a->angles.rows == a->heads.rows &&
           a->heads.width >= heads_in_a_row * a->size &&
           (last->cache != NULL ||
            (is_real(a->own) && elements(a->own) == 2 * a->key_heads * last->capacity * a->size));
}

// A head's keys are in panels, each a block of tokens, so that queries multiply them as they lie. Its values have the
// tokens as their depth. They come first, since reading a panel of them may run past a short head.
INLINE real *values_of(const attention *a, const span *s, long head) {
    long each = s->capacity * a->size;
    return (s->cache == NULL ? (real *)a->own.data : s->cache + a->layer * 2 * a->key_heads * each) + head * each;
}

INLINE real *keys_of(const attention *a, const span *s, long head) {
    return values_of(a, s, a->key_heads + head);
}

INLINE long in_values(long token, long element, long size) {
    return (token / PER_WORD * size + element) * PER_WORD + token % PER_WORD;
}

// The queries of one key head are numbered through a span's rows. This is where one lies in a row of heads.
typedef struct {
    long node, row, head;
} query;

INLINE query query_at(const attention *a, const span *s, long key_head, long index) {
    long group = a->query_heads / a->key_heads;
    return (query){s->from + index / group, s->row + index / group, key_head * group + index % group};
}

INLINE long query_count(const attention *a, const span *s) {
    return (s->to - s->from) * (a->query_heads / a->key_heads);
}

// A walk of the tree enters a node after its ancestors, and before it leaves them.
typedef struct {
    const int32_t *entered, *left, *position;
    int32_t own_entry, too_far_back;
} sight;

INLINE sight sight_of(const attention *a, const span *s, long node) {
    const int32_t *entered = (const int32_t *)a->nodes.data + s->first_node;
    const int32_t *position = entered + 2 * s->padded_nodes;
    return (sight){entered, entered + s->padded_nodes, position, entered[node], (int32_t)(position[node] - a->window)};
}

// Which of a vector of keys are the node or its ancestors, within the window.
INLINE ints sees(const sight *s, long key) {
    return (*(const ints *)(s->entered + key) <= s->own_entry) & (*(const ints *)(s->left + key) > s->own_entry) &
           (*(const ints *)(s->position + key) > s->too_far_back);
}

INLINE bool sees_block(const attention *a, const span *s, long first_node, long last_node, long block) {
    for (long node = last_node; node >= first_node; node--) {
        sight own = sight_of(a, s, node);
        if (any_lane(sees(&own, block * PANEL) | sees(&own, block * PANEL + LANES))) {
            return true;
        }
    }
    return false;
}

// Rotary positions, in place. A row of the angles has their cosines and then their sines. Back is direction -1.
INLINE void rotate(const attention *a, float *head, long row, float direction) {
    long half = a->angles.width / 2;
    const float *angles = (const float *)a->angles.data + row * a->angles.width;
    for (long i = 0; i < half; i += LANES) {
        floats cos = some_floats(angles + i, half - i);
        floats sin = some_floats(angles + half + i, half - i) * direction;
        floats first = some_floats(head + i, half - i);
        floats second = some_floats(head + half + i, half - i);
        put_floats(head + i, first * cos - second * sin, half - i);
        put_floats(head + half + i, second * cos + first * sin, half - i);
    }
}

INLINE void narrow_to(real *to, const float *from, long size, float scale) {
    for (long i = 0; i < size; i += LANES) {
        put_reals(to + i, some_floats(from + i, size - i) * scale, size - i);
    }
}

INLINE real *head_in(tensor rows, long row, long head, long size) {
    return (real *)rows.data + row * rows.width + head * size;
}

static inline void copy_rotated(const attention *a, real *to, long row, long head) {
    long size = a->size;
    const real *from = head_in(a->heads, row, head, size);
    float wide[size]; // NOLINT(clang-analyzer-core.VLASize): is_planned has checked it.
    for (long i = 0; i < size; i += LANES) {
        put_floats(wide + i, some_reals(from + i, size - i), size - i);
    }
    rotate(a, wide, row, 1);
    narrow_to(to, wide, size, 1);
}
