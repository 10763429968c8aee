// What the rest of this folder needs of MPI. Here `ranks` is never NULL, and nothing fails: without
// memory, the run is abandoned.
#pragma once

#include "base/memory.h"
#include "parallel/ranks.h"

typedef enum { PB_WIRE_ADD, PB_WIRE_MAX, PB_WIRE_MERGE, PB_WIRE_PICK } pb_wire_operation;

// In place. The first two work on 64-bit integers, and the last on one record.
void pb_wire_reduce(pb_ranks *ranks, pb_wire_operation operation, void *data, size_t bytes);

// Tells each rank how many items it will get from this one. Both arrays have an entry per rank.
void pb_wire_announce(pb_ranks *ranks, const int64_t *sending, int64_t *coming);

// One exchange at a time: begin, post what is received and sent, and finish. In between, a thread
// that calls pb_wire_progress keeps the messages moving.
void pb_wire_begin(pb_ranks *ranks);
void pb_wire_receive(pb_ranks *ranks, int rank, void *data, size_t bytes);
void pb_wire_send(pb_ranks *ranks, int rank, const void *data, size_t bytes);
void pb_wire_progress(pb_ranks *ranks);
void pb_wire_finish(pb_ranks *ranks);

// Room that holds until the next call for the same use.
typedef enum { PB_ROOM_OUT, PB_ROOM_IN, PB_ROOM_COUNTS, PB_ROOMS } pb_wire_use;
void *pb_wire_room(pb_ranks *ranks, pb_wire_use use, size_t bytes);

// Abandons the run if an allocation in the pool has failed.
void pb_wire_require(pb_ranks *ranks, const pb_pool *pool);
