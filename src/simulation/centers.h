// The air's splines at the centres of a span of cells along x. Control values overshoot at shocks
// by more than the splines do, so output shows the latter, as probes do.
#pragma once

#include "air/air.h"

enum { PB_SPAN = 64 }; // the most cells that are taken at once

typedef struct {
    double state[PB_MAX_CONSERVED][PB_SPAN];
    double pressure[PB_SPAN];
} pb_center_values;

// A table of the three functions at the centres of an axis's cells has one row for each function.
static inline size_t pb_center_row_length(const pb_axis *axis) {
    return (size_t)axis->cells + PB_ROW_BLOCK;
}

// Evaluates `count` cells from `first` on, with a table for each axis in `basis`.
typedef void pb_center_kernel(const pb_air *air, double *const basis[3], const int first[3],
                              int count, pb_center_values *values);
