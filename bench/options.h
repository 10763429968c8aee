// What bench_air and bench_solid share: their command line and their clock.
//
//     PROGRAM [--quick] [--threads N] [--steps N] [NAME]
//
// A name picks the first workload that has it.
#pragma once

#include "base/numbers.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_STEPS = 200 };

typedef struct {
    bool quick; // a fifth of each side
    int threads;
    int steps;        // that are timed; 0 for the workload's own number
    const char *name; // NULL for every workload
} bench_options;

static inline bench_options read_options(int count, char **words) {
    bench_options options = {.threads = 1};
    for (int index = 1; index < count; index++) {
        if (strcmp(words[index], "--quick") == 0) {
            options.quick = true;
        } else if (strcmp(words[index], "--threads") == 0 && index + 1 < count) {
            options.threads = (int)pb_clamp(strtod(words[++index], NULL), 1, 1024);
        } else if (strcmp(words[index], "--steps") == 0 && index + 1 < count) {
            options.steps = (int)pb_clamp(strtod(words[++index], NULL), 1, MAX_STEPS);
        } else {
            options.name = words[index];
        }
    }
    return options;
}

// With one thread, that thread's CPU time; with more, wall-clock time.
static inline double seconds(int threads) {
    struct timespec now;
    clock_gettime(threads == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
