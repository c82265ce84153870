// The gradient of a low-rank factor. See Gradients.java.
#include "call.h"
#include "tile.h"

// Rows of the pass that are turned into a panel at a time.
#define ROWS_AT_ONCE 64L

typedef struct {
    call call;
    tensor flat;
    long offset;
    double scale;
    tensor narrow;
    long first_rank, ranks;
    tensor wide;
    long first_column, columns, rank_major;
} factor_call;

static void add_rows(const factor_call *a, float *sums, real *turned, long row, long first, long last) {
    long rows = least(ROWS_AT_ONCE, a->wide.rows - row);
    const real *narrow = (const real *)a->narrow.data + row * a->narrow.width + a->first_rank;
    for (long rank = 0; rank < a->ranks; rank++) {
        for (long r = 0; r < rounded_up(rows, PER_WORD); r++) {
            turned[rank * ROWS_AT_ONCE + r] = r < rows ? narrow[r * a->narrow.width + rank] : 0;
        }
    }
    long stride = a->wide.width;
    for (long panel = first; panel < last; panel++) {
        const real *wide = (const real *)a->wide.data + row * stride + a->first_column + panel * PANEL;
        long left = a->columns - panel * PANEL;
        ints right[ROWS_AT_ONCE / PER_WORD][2];
        for (long r = 0; r < rows; r += PER_WORD) {
            for (long v = 0; v < 2; v++) {
                floats values[PER_WORD];
                for (long i = 0; i < PER_WORD; i++) {
                    const real *from = wide + (r + i) * stride + v * LANES;
                    __builtin_prefetch(from + 2 * PANEL, 0, 2);
                    values[i] = r + i < rows && left > v * LANES ? some_reals(from, left - v * LANES) : (floats){0};
                }
                right[r / PER_WORD][v] = words_of(values);
            }
        }
        tiles(
            a->ranks, (product){
                          .sums = sums + (panel - first) * a->ranks * PANEL,
                          .sums_stride = PANEL,
                          .left = turned,
                          .left_stride = ROWS_AT_ONCE,
                          .right = (const word *)right,
                          .right_stride = PANEL,
                          .depth = parts_of(rows, PER_WORD),
                          .adds = row > 0});
    }
}

// Adds scale narrow^T wide, for some columns of each, to the flat vector: as [ranks, columns] if `rank_major`, and
// otherwise as [columns, ranks].
KERNEL add_factor_gradient(factor_call *a) {
    long ranks = a->ranks;
    long columns = a->columns;
    long threads = a->call.threads;
    REQUIRE(&a->call, is_float(a->flat) && a->offset + ranks * columns <= elements(a->flat));
    REQUIRE(&a->call, is_real(a->narrow) && is_real(a->wide) && a->narrow.rows == a->wide.rows && a->wide.rows > 0);
    REQUIRE(&a->call, a->first_rank + ranks <= a->narrow.width && a->first_column + columns <= a->wide.width);
    long panels = parts_of(columns, PANEL);
    long most = parts_of(panels, threads) * ranks * PANEL;
    float *sums = scratch(&a->call, (most + ranks * ROWS_AT_ONCE) * (long)sizeof(float));
    if (sums == NULL) {
        return;
    }
    float *flat = (float *)a->flat.data + a->offset;
    float scale = (float)a->scale;
    FOR_EACH_TASK (share, &a->call, threads) {
        long first = panels * share / threads;
        long last = panels * (share + 1) / threads;
        for (long row = 0; row < a->wide.rows; row += ROWS_AT_ONCE) {
            add_rows(a, sums, (real *)(sums + most), row, first, last);
        }
        for (long panel = first; panel < last; panel++) {
            for (long rank = 0; rank < ranks; rank++) {
                const float *own = sums + ((panel - first) * ranks + rank) * PANEL;
                long stride = a->rank_major ? 1 : ranks;
                float *to = flat + panel * PANEL * stride + rank * (a->rank_major ? columns : 1);
                for (long i = 0; i < least(PANEL, columns - panel * PANEL); i++) {
                    to[i * stride] += scale * own[i];
                }
            }
        }
    }
    free(sums);
}
