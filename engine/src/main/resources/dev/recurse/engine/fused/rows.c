// What a block does to each row between its products, in one pass over memory.
#include "call.h"

#include <math.h>

typedef struct {
    call call;
    tensor out, first, second;
} add_call;

// With no second tensor this only changes the dtype.
KERNEL add(add_call *a) {
    tensor out = a->out;
    tensor first = a->first;
    tensor second = a->second;
    REQUIRE(&a->call, alike(out, first) && (elements(second) == 0 || alike(out, second)));
    FOR_EACH_ITEM (row, &a->call, out.rows) {
        for (long i = 0; i < out.width; i += LANES) {
            put(out, row, i, elements(second) == 0 ? get(first, row, i) : get(first, row, i) + get(second, row, i));
        }
    }
}

typedef struct {
    call call;
    tensor out, x, rows;
} select_call;

KERNEL select_rows(select_call *a) {
    REQUIRE(&a->call, is_long(a->rows) && elements(a->rows) == a->out.rows && a->out.width == a->x.width);
    FOR_EACH_ITEM (row, &a->call, a->out.rows) {
        long from = ((const long *)a->rows.data)[row];
        REQUIRE(&a->call, from >= 0 && from < a->x.rows);
        for (long i = 0; i < a->x.width; i += LANES) {
            put(a->out, row, i, get(a->x, from, i));
        }
    }
}

// A norm's weight is one number, one row, or a row for each of the heads that the input's rows go through in turn.
INLINE bool weighs(tensor weight, tensor x) {
    return is_float(weight) && (elements(weight) == 1 || (weight.width == x.width && x.rows % weight.rows == 0));
}

INLINE floats weight_at(tensor weight, long head, long column) {
    return elements(weight) == 1 ? splat(*(const float *)weight.data) : get(weight, head, column);
}

typedef struct {
    call call;
    tensor out, scales, x, weight;
    double epsilon;
} norm_call;

KERNEL rms_norm(norm_call *a) {
    tensor out = a->out;
    tensor x = a->x;
    tensor weight = a->weight;
    REQUIRE(&a->call, alike(out, x) && weighs(weight, x) && is_float(a->scales) && elements(a->scales) == x.rows);
    FOR_EACH_ITEM (row, &a->call, x.rows) {
        floats squares = {0};
        for (long i = 0; i < x.width; i += LANES) {
            squares += get(x, row, i) * get(x, row, i);
        }
        float scale = 1 / sqrtf(sum_of_lanes(squares) / (float)x.width + (float)a->epsilon);
        ((float *)a->scales.data)[row] = scale;
        for (long i = 0, head = row % weight.rows; i < x.width; i += LANES) {
            put(out, row, i, get(x, row, i) * scale * weight_at(weight, head, i));
        }
    }
}

typedef struct {
    call call;
    tensor dx, dy, x, weight, scales;
} norm_backward_call;

KERNEL rms_norm_backward(norm_backward_call *a) {
    tensor dx = a->dx;
    tensor dy = a->dy;
    tensor x = a->x;
    tensor weight = a->weight;
    REQUIRE(&a->call, alike(dx, x) && alike(dy, x) && weighs(weight, x) && elements(a->scales) == x.rows);
    FOR_EACH_ITEM (row, &a->call, x.rows) {
        long head = row % weight.rows;
        float scale = ((const float *)a->scales.data)[row];
        floats products = {0};
        for (long i = 0; i < x.width; i += LANES) {
            products += get(dy, row, i) * weight_at(weight, head, i) * get(x, row, i);
        }
        float along = sum_of_lanes(products) * scale * scale / (float)x.width;
        for (long i = 0; i < x.width; i += LANES) {
            put(dx, row, i, (get(dy, row, i) * weight_at(weight, head, i) - get(x, row, i) * along) * scale);
        }
    }
}

// SiLU and GELU's tanh form are both x sigmoid(linear x + cubic x^3).
typedef struct {
    float linear, cubic;
} activation;

INLINE activation activation_of(long gelu) {
    const float root_of_8_over_pi = 1.59576912F;
    return gelu ? (activation){root_of_8_over_pi, root_of_8_over_pi * 0.044715F} : (activation){1, 0};
}

// A row of `both` is the gates and then what they let through.
INLINE bool halves(tensor both, tensor inner) {
    return is_real(both) && is_real(inner) && both.rows == inner.rows && both.width == 2 * inner.width;
}

typedef struct {
    call call;
    tensor out, both;
    long gelu;
} glu_call;

KERNEL glu(glu_call *a) {
    REQUIRE(&a->call, halves(a->both, a->out));
    long width = a->out.width;
    activation f = activation_of(a->gelu);
    FOR_EACH_ITEM (row, &a->call, a->out.rows) {
        const real *both = (const real *)a->both.data + row * 2 * width;
        real *out = (real *)a->out.data + row * width;
        for (long i = 0; i < width; i += LANES) {
            floats gate = some_reals(both + i, width - i);
            floats open = sigmoid(gate * (f.linear + f.cubic * gate * gate));
            put_reals(out + i, gate * open * some_reals(both + width + i, width - i), width - i);
        }
    }
}

typedef struct {
    call call;
    tensor d_both, dy, both;
    long gelu;
} glu_backward_call;

KERNEL glu_backward(glu_backward_call *a) {
    REQUIRE(&a->call, halves(a->both, a->dy) && halves(a->d_both, a->dy));
    long width = a->dy.width;
    activation f = activation_of(a->gelu);
    FOR_EACH_ITEM (row, &a->call, a->dy.rows) {
        const real *both = (const real *)a->both.data + row * 2 * width;
        const real *dy = (const real *)a->dy.data + row * width;
        real *d_both = (real *)a->d_both.data + row * 2 * width;
        for (long i = 0; i < width; i += LANES) {
            floats gate = some_reals(both + i, width - i);
            floats cubic = f.cubic * gate * gate;
            floats open = sigmoid(gate * (f.linear + cubic));
            floats through = some_reals(dy + i, width - i) * open;
            floats slope = 1.0F + gate * (1.0F - open) * (f.linear + 3.0F * cubic);
            put_reals(d_both + i, through * slope * some_reals(both + width + i, width - i), width - i);
            put_reals(d_both + width + i, through * gate, width - i);
        }
    }
}
