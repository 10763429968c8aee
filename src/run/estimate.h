// How many steps a run will take and how long, judged from its first few steps.
#pragma once

#include "parallel/ranks.h"
#include "simulation/simulation.h"

typedef struct {
    double air_step, solid_step; // s: the first ones
    double air_steps, solid_steps;
    double seconds; // wall-clock, without set-up and output
} pb_estimate;

// Collective. Advances a fresh simulation for a fraction of a second, or two steps if they take
// longer.
bool pb_estimate_run(pb_simulation *simulation, pb_ranks *ranks, pb_estimate *estimate,
                     pb_error *error);
