// Draws from rows of float32 logits, and scores tokens by the same arithmetic.
#include "call.h"

#include <math.h>

// Probabilities are summed in float32 within a stretch of the vocabulary, and in float64 across stretches.
#define STRETCH 256L

// A token's weight is its probability times the row's total.
typedef struct {
    const float *logits;
    long size;
    float largest, coldness;
} distribution;

// Lanes past the row's end hold minus infinity.
INLINE floats logits_at(distribution d, long token) {
    floats values = some_floats(d.logits + token, d.size - token);
    if (__builtin_expect(d.size - token < LANES, 0)) {
        for (long lane = d.size - token; lane < LANES; lane++) {
            values[lane] = -INFINITY;
        }
    }
    return values;
}

INLINE floats weights_at(distribution d, long token) {
    return exponential((logits_at(d, token) - d.largest) * d.coldness);
}

static distribution distribution_of(tensor logits, long row, double temperature) {
    distribution d = {(const float *)logits.data + row * logits.width, logits.width, 0, (float)(1 / temperature)};
    floats largest = splat(-INFINITY);
    for (long token = 0; token < d.size; token += LANES) {
        largest = larger(logits_at(d, token), largest);
    }
    d.largest = largest_lane(largest);
    return d;
}

// Also gives the running total after each stretch, if there is a place for it.
static double total_of(distribution d, double *running) {
    double total = 0;
    for (long from = 0; from < d.size; from += STRETCH) {
        floats sums = {0};
        for (long token = from; token < least(from + STRETCH, d.size); token += LANES) {
            sums += weights_at(d, token);
        }
        total += sum_of_lanes(sums);
        if (running != NULL) {
            running[from / STRETCH] = total;
        }
    }
    return total;
}

INLINE float log_probability(distribution d, long token, double total) {
    return (float)((d.logits[token] - d.largest) * d.coldness - log(total));
}

static long first_largest(distribution d) {
    long token = 0;
    while (token + LANES < d.size && !any_lane(logits_at(d, token) == d.largest)) {
        token += LANES;
    }
    while (token + 1 < d.size && d.logits[token] != d.largest) {
        token++;
    }
    return token;
}

// The first token at which the running total passes the threshold. Rounding never lands on one that has no weight.
static long token_at(distribution d, const double *running, double threshold) {
    long from = 0;
    while (from + STRETCH < d.size && running[from / STRETCH] <= threshold) {
        from += STRETCH;
    }
    double total = from == 0 ? 0 : running[from / STRETCH - 1];
    long found = from;
    for (long token = from; token < least(from + STRETCH, d.size); token += LANES) {
        floats weights = weights_at(d, token);
        for (long lane = 0; lane < LANES && total <= threshold; lane++) {
            found = weights[lane] > 0 ? token + lane : found;
            total += weights[lane];
        }
    }
    return found;
}

typedef struct {
    call call;
    tensor drawn, logits, temperatures, uniforms;
} sample_call;

// Gives each row's token and its log-probability. A temperature of 0 takes the likeliest, and scores it at 1.
KERNEL sample(sample_call *a) {
    long rows = a->logits.rows;
    REQUIRE(&a->call, is_float(a->logits) && is_float(a->drawn) && elements(a->drawn) == 2 * rows);
    REQUIRE(&a->call, elements(a->temperatures) == rows && elements(a->uniforms) == rows);
    double *running = scratch(&a->call, parts_of(a->logits.width, STRETCH) * (long)sizeof(double));
    if (running == NULL) {
        return;
    }
    FOR_EACH_TASK (row, &a->call, rows) {
        float temperature = ((const float *)a->temperatures.data)[row];
        double uniform = fmin(((const float *)a->uniforms.data)[row], 0.9999999);
        distribution d = distribution_of(a->logits, row, temperature == 0 ? 1 : temperature);
        double total = total_of(d, running);
        long token = temperature == 0 ? first_largest(d) : token_at(d, running, uniform * total);
        ((float *)a->drawn.data)[2 * row] = (float)token;
        ((float *)a->drawn.data)[2 * row + 1] = log_probability(d, token, total);
    }
    free(running);
}

typedef struct {
    call call;
    tensor out, logits;
    double temperature;
    tensor places;
} log_probs_call;

// A place counts through all rows of the logits.
KERNEL log_probs(log_probs_call *a) {
    long count = elements(a->places);
    REQUIRE(&a->call, is_float(a->logits) && is_long(a->places) && is_float(a->out) && elements(a->out) == count);
    const long *places = a->places.data;
    FOR_EACH_TASK (row, &a->call, a->logits.rows) {
        distribution d = distribution_of(a->logits, row, a->temperature);
        double total = total_of(d, NULL);
        for (long i = 0; i < count; i++) {
            long token = places[i] - row * d.size;
            if (token >= 0 && token < d.size) {
                ((float *)a->out.data)[i] = log_probability(d, token, total);
            }
        }
    }
}

typedef struct {
    call call;
    tensor logits;
    double temperature;
    tensor row_weights, places, weights;
} log_probs_backward_call;

// Turns the logits into their gradient: each place's weight, less its row's weight times the probability.
KERNEL log_probs_backward(log_probs_backward_call *a) {
    long count = elements(a->places);
    REQUIRE(&a->call, is_float(a->logits) && elements(a->row_weights) == a->logits.rows);
    REQUIRE(&a->call, is_long(a->places) && elements(a->weights) == count);
    const long *places = a->places.data;
    FOR_EACH_TASK (row, &a->call, a->logits.rows) {
        distribution d = distribution_of(a->logits, row, a->temperature);
        float scale = (float)(-((const float *)a->row_weights.data)[row] / total_of(d, NULL));
        float *gradient = (float *)a->logits.data + row * d.size;
        for (long token = 0; token < d.size; token += LANES) {
            put_floats(gradient + token, weights_at(d, token) * scale, d.size - token);
        }
        for (long i = 0; i < count; i++) {
            long token = places[i] - row * d.size;
            if (token >= 0 && token < d.size) {
                gradient[token] += ((const float *)a->weights.data)[i];
            }
        }
    }
}

typedef struct {
    call call;
    tensor out, hidden, weight, tokens;
} some_logits_call;

KERNEL some_logits(some_logits_call *a) {
    long count = elements(a->tokens);
    REQUIRE(&a->call, is_long(a->tokens) && a->hidden.width == a->weight.width);
    REQUIRE(&a->call, is_float(a->out) && elements(a->out) == a->hidden.rows * count);
    FOR_EACH_ITEM (at, &a->call, a->hidden.rows * count) {
        long token = ((const long *)a->tokens.data)[at % count];
        REQUIRE(&a->call, token >= 0 && token < a->weight.rows);
        floats sums = {0};
        for (long i = 0; i < a->hidden.width; i += LANES) {
            sums += get(a->hidden, at / count, i) * get(a->weight, token, i);
        }
        ((float *)a->out.data)[at] = sum_of_lanes(sums);
    }
}
