// Linear layers on weights in panels, with their low-rank updates. See PanelMatrix.java.
#include "call.h"
#include "tile.h"

// A block of the input, this many rows by this many words, stays in the second-level cache.
#define BLOCK_ROWS 144L
#define BLOCK_DEPTH 768L
// Panels that take one block of the input before the next is read.
#define GROUP 8L

INLINE bool holds_panels(tensor panels, long columns, long depth) {
    return is_real(panels) && elements(panels) >= rounded_up(columns, PANEL) * rounded_up(depth, PER_WORD);
}

typedef struct {
    call call;
    tensor panels, source;
    long columns, depth, transposes, source_in_panels;
} pack_call;

// The source is [columns, depth], or if it `transposes` [depth, columns]. Only the second may itself be in panels.
KERNEL pack(pack_call *a) {
    long columns = a->columns;
    long depth = a->depth;
    REQUIRE(&a->call, holds_panels(a->panels, columns, depth) && is_real(a->source));
    REQUIRE(
        &a->call,
        a->source_in_panels ? holds_panels(a->source, depth, columns) : elements(a->source) == columns * depth);
    const real *source = a->source.data;
    real *panels = a->panels.data;
    long padded = rounded_up(depth, PER_WORD);
    FOR_EACH_ITEM (panel, &a->call, parts_of(columns, PANEL)) {
        memset(panels + panel * PANEL * padded, 0, PANEL * padded * sizeof(real));
        for (long k = 0; k < depth; k++) {
            real *to = panels + in_panels(panel * PANEL, k, depth);
            for (long column = panel * PANEL; column < least(columns, (panel + 1) * PANEL); column++, to += PER_WORD) {
                *to = source
                    [a->source_in_panels ? in_panels(k, column, columns)
                     : a->transposes     ? k * columns + column
                                         : column * depth + k];
            }
        }
    }
}

typedef struct {
    call call;
    tensor out, x, panels, bias, narrow, up;
} multiply_call;

// Some rows of `x` by the words from `from` of one panel. The last word of an odd depth must not read the next row.
INLINE void add_part(product p, long rows, tensor x, long row, tensor panels, long panel, long from) {
    long words = parts_of(x.width, PER_WORD);
    bool odd = (from + p.depth) * PER_WORD > x.width;
    p.left = (const real *)x.data + row * x.width + from * PER_WORD;
    p.left_stride = x.width;
    p.right = (const word *)panels.data + (panel * words + from) * PANEL;
    p.right_stride = PANEL;
    p.depth -= odd;
    tile(rows, &p);
    if (odd) {
        real last[TILE_ROWS][PER_WORD] = {{0}};
        for (long r = 0; r < rows; r++) {
            last[r][0] = p.left[r * x.width + p.depth * PER_WORD];
        }
        p.left = last[0];
        p.left_stride = PER_WORD;
        p.right += p.depth * PANEL;
        p.depth = 1;
        p.adds = true;
        tile(rows, &p);
    }
}

// Fetches the lines that a tile will be written to, so that its stores do not hold up the next one.
INLINE void claim_tile(tensor out, long rows, long row, long panel) {
    const char *line = (const char *)out.data + (row * out.width + panel * PANEL) * out.element_bytes;
    for (long r = 0; r < rows; r++, line += out.width * out.element_bytes) {
        __builtin_prefetch(line, 1, 3);
        __builtin_prefetch(line + PANEL * out.element_bytes - 1, 1, 3);
    }
}

static void finish_tile(const multiply_call *a, product p, long rows, long row, long panel) {
    if (elements(a->narrow) > 0) {
        p.depth = parts_of(a->narrow.width, PER_WORD);
        p.adds = true;
        p.ahead = (const char *)a->up.data + (panel + 1) * p.depth * PANEL * sizeof(word);
        add_part(p, rows, a->narrow, row, a->up, panel, 0);
    }
    tensor out = a->out;
    for (long v = 0; v < (p.half ? 1 : 2); v++) {
        long column = panel * PANEL + v * LANES;
        floats bias = elements(a->bias) > 0 ? get(a->bias, 0, column) : (floats){0};
        for (long r = 0; r < rows; r++) {
            put(out, row + r, column, ((const floats *)p.sums)[2 * r + v] + bias);
        }
    }
}

// While a panel is in use, its tiles share the work of fetching the next.
static void multiply_group(const multiply_call *a, float *sums, long first_row, long rows, long first, long last) {
    long words = parts_of(a->x.width, PER_WORD);
    long chunk = parts_of(words, parts_of(words, BLOCK_DEPTH));
    long tile_count = parts_of(rows, TILE_ROWS);
    long step = parts_of(PANEL * sizeof(word), tile_count);
    for (long from = 0; from < words; from += chunk) {
        long depth = least(chunk, words - from);
        bool ends = from + depth == words;
        for (long panel = first; panel < last; panel++) {
            long next = panel + 1 < last ? (panel + 1) * words + from
                        : ends           ? last * words
                                         : first * words + from + depth;
            const char *ahead = (const char *)a->panels.data + next * PANEL * sizeof(word);
            for (long t = 0; t < tile_count; t++) {
                long row = rows * t / tile_count;
                long count = rows * (t + 1) / tile_count - row;
                product p = {
                    .sums = chunk == words ? sums : sums + ((panel - first) * rows + row) * PANEL,
                    .sums_stride = PANEL,
                    .depth = depth,
                    .adds = from > 0,
                    .half = a->out.width - panel * PANEL <= LANES,
                    .ahead = ahead + t * step * depth,
                    .ahead_step = step};
                if (ends) {
                    claim_tile(a->out, count, first_row + row, panel);
                }
                add_part(p, count, a->x, first_row + row, a->panels, panel, from);
                if (ends) {
                    finish_tile(a, p, count, first_row + row, panel);
                }
            }
        }
    }
}

// out = x panels + narrow up + bias, of which the last two may be absent. All is summed in float32 and rounded once.
KERNEL multiply(multiply_call *a) {
    long rows = a->x.rows;
    long columns = a->out.width;
    long threads = a->call.threads;
    if (rows == 0) {
        return;
    }
    REQUIRE(&a->call, is_real(a->x) && a->out.rows == rows && holds_panels(a->panels, columns, a->x.width));
    REQUIRE(&a->call, elements(a->bias) == 0 || a->bias.width == columns);
    REQUIRE(
        &a->call, elements(a->narrow) == 0 ||
                      (is_real(a->narrow) && a->narrow.rows == rows && holds_panels(a->up, columns, a->narrow.width)));
    long panels = parts_of(columns, PANEL);
    long all_tiles = parts_of(rows, TILE_ROWS);
    long blocks = parts_of(rows, BLOCK_ROWS);
    if (panels < threads) {
        blocks = least(rounded_up(blocks, threads), all_tiles);
    }
    float *sums = scratch(&a->call, GROUP * BLOCK_ROWS * PANEL * sizeof(float));
    if (sums == NULL) {
        return;
    }
    for (runs run = runs_of(&a->call, blocks * panels); next_run(&a->call, &run, GROUP);) {
        for (long item = run.first; item < run.end;) {
            long block = item / panels;
            long first = item % panels;
            long count = least(panels - first, run.end - item);
            long row = all_tiles * block / blocks * TILE_ROWS;
            long block_end = least(rows, all_tiles * (block + 1) / blocks * TILE_ROWS);
            multiply_group(a, sums, row, block_end - row, first, first + count);
            item += count;
        }
    }
    free(sums);
}
