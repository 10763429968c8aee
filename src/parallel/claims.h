// Which ranks need a node, by where it lies: each rank claims some boxes of space.
#pragma once

#include "geometry/point_grid.h"
#include "parallel/ranks.h"

// A rank's boxes are `per_rank` in a row; those that it does not need are empty.
typedef struct {
    pb_box *boxes;
    int rank_count, per_rank;
} pb_claims;

// Collective. Every rank claims what lies within `reach` of its own points, which fits best if
// points that are near in the list are near in space. A rank's own claims are left empty. Release
// the boxes afterwards.
pb_claims pb_claims_around(pb_ranks *ranks, const pb_grid_point *points, size_t count, double reach,
                           pb_pool *pool);

// Visits each point once for every rank that claims it, or comes within `reach` of that. Each rank
// is given its points in their order.
typedef void pb_claim_visit(void *context, int rank, const pb_grid_point *point);
void pb_claims_visit(const pb_claims *claims, const pb_grid_point *points, size_t count,
                     double reach, pb_claim_visit *visit, void *context);
