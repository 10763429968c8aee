// An archive in memory.
#pragma once

#include "base/archive.h"

typedef struct tape_track tape_track;

typedef struct {
    pb_archive archive;
    pb_error error;
    pb_pool pool;
    tape_track *tracks;
} tape;

pb_archive *tape_record(tape *store);
pb_archive *tape_play(tape *store);

// Frees the tape. Returns whether all that was recorded has been played, without a failure.
bool tape_finish(tape *store);
