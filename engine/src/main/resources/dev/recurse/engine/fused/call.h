// How Java calls a kernel: every thread enters it with the same struct of arguments, and takes tasks until none is
// left. A result never depends on which thread took a task. See FusedKernel.java.
#pragma once

#include "vectors.h"

#include <stdlib.h>

// The first member of every kernel's arguments. Each of the others is a tensor, a long or a double.
typedef struct {
    long next_task;
    long threads;
    const char *failure;
} call;

// Contiguous. The width is the last dimension, and the rows are all the others.
typedef struct {
    void *data;
    long rows;
    long width;
    long element_bytes;
} tensor;

#define KERNEL __attribute__((visibility("default"))) void

INLINE void fail(call *self, const char *why) {
    __atomic_store_n(&self->failure, why, __ATOMIC_RELAXED);
}

// A wrong shape becomes an exception in Java, and not a write past a buffer.
#define REQUIRE(self, condition)                                                                                       \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fail(self, "it needs " #condition);                                                                        \
            return;                                                                                                    \
        }                                                                                                              \
    } while (0)

#define FOR_EACH_TASK(task, self, count)                                                                               \
    for (long task; ((task) = __atomic_fetch_add(&(self)->next_task, 1, __ATOMIC_RELAXED)) < (count);)

// Gives each thread one run of consecutive items.
#define FOR_EACH_ITEM(item, self, count)                                                                               \
    FOR_EACH_TASK (share, self, (self)->threads)                                                                       \
        for (long item = (count)*share / (self)->threads, end = (count) * (share + 1) / (self)->threads; (item) < end; \
             (item)++)

// The caller frees it.
static inline void *scratch(call *self, long bytes) {
    void *memory = aligned_alloc(64, rounded_up(bytes + 1, 64));
    if (memory == NULL) {
        fail(self, "it cannot allocate memory");
    }
    return memory;
}

INLINE long elements(tensor t) {
    return t.rows * t.width;
}

INLINE bool is_real(tensor t) {
    return t.element_bytes == sizeof(real);
}

INLINE bool is_float(tensor t) {
    return t.element_bytes == sizeof(float);
}

INLINE bool is_long(tensor t) {
    return t.element_bytes == sizeof(long);
}

// Whether both have one shape, and each is float32 or of the device's dtype, as `get` and `put` need.
INLINE bool alike(tensor a, tensor b) {
    return a.rows == b.rows && a.width == b.width && (is_real(a) || is_float(a)) && (is_real(b) || is_float(b));
}

// A vector of a row, cut off at the row's end.
INLINE floats get(tensor t, long row, long column) {
    long at = row * t.width + column;
    return is_float(t) ? some_floats((const float *)t.data + at, t.width - column)
                       : some_reals((const real *)t.data + at, t.width - column);
}

INLINE void put(tensor t, long row, long column, floats values) {
    long at = row * t.width + column;
    if (is_float(t)) {
        put_floats((float *)t.data + at, values, t.width - column);
    } else {
        put_reals((real *)t.data + at, values, t.width - column);
    }
}
