/* What the programs of the fields suite share. */
#ifndef FIELDS_H
#define FIELDS_H

#include <stdint.h>

#include "measure.h"

static inline void *read_array(const char *path, size_t item_size, int64_t *count)
{
    FILE *file = fopen(path, "rb");
    REQUIRE(file && !fseek(file, 0, SEEK_END));
    *count = ftell(file) / (long)item_size;
    rewind(file);
    void *items = malloc(*count * item_size);
    REQUIRE(items && fread(items, item_size, *count, file) == (size_t)*count);
    fclose(file);
    return items;
}

/* Its pages are touched, so that nobody's time includes mapping them. */
static inline double *new_results(int64_t count)
{
    double *results = malloc(count * sizeof *results);
    REQUIRE(results);
    for (int64_t i = 0; i < count; i++) results[i] = -1;
    return results;
}

static inline double checksum(const double *results, int64_t count)
{
    long double sum = 0;
    for (int64_t i = 0; results && i < count; i++) sum += results[i] * (i % 7 + 1);
    return (double)sum;
}

static inline double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* The best of as many runs as start within 0.3 s. */
static inline double fastest(void (*work)(void), double (*now)(void))
{
    double best = 1e9;
    for (double total = 0; total < 0.3;) {
        double start = now();
        work();
        double seconds = now() - start;
        best = seconds < best ? seconds : best;
        total += seconds;
    }
    return best;
}

#endif
