// What the machine has left for this process, and whether a case fits into it.
#pragma once

#include "case/model.h"
#include "parallel/ranks.h"

typedef struct {
    double bytes;
    const char *bound; // what sets it, such as "this machine"
} pb_memory_room;

// The least of the machine's free memory, the process's limits and those of its control groups.
// So many `sharers` split the first and the last. `root` goes in front of /proc and /sys, and is
// empty outside tests.
pb_memory_room pb_memory_available(const char *root, int sharers);

// Collective. Bytes that the largest rank will take at its peak. Call it once the case has been set
// up and stepped: it starts from what the process has held, which includes what no formula sees,
// such as meshes and libraries.
double pb_memory_forecast(const pb_model *model, pb_ranks *ranks);

// The processors that the control groups' quotas pay for; infinite without a quota.
double pb_processor_quota(const char *root);

// Allocates nothing. A case that needs more is bad input, named with the key that would shrink it.
bool pb_memory_check(const pb_model *model, int rank_count, pb_memory_room room, pb_error *error);

// The sizes of a case, before it is set up. The nodes are an estimate.
double pb_cells_foreseen(const pb_model *model);
double pb_nodes_foreseen(const pb_solid_model *solid);
