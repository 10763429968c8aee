#include "support/tape.h"

#include <string.h>

struct tape_track {
    tape_track *next;
    const char *name;
    size_t total;
    char *bytes;
    bool played;
};

static bool transfer(pb_archive *archive, const char *group, const char *name, pb_type type,
                     size_t total, const pb_archive_part *parts, size_t part_count) {
    tape *store = (tape *)archive;
    const size_t size = pb_type_size(type);
    const char *full_name = pb_pool_format(&store->pool, "%s/%s", group, name);
    tape_track *track = store->tracks;
    while (track && strcmp(track->name, full_name) != 0) {
        track = track->next;
    }
    if (archive->loading ? !track || track->total != total : track != NULL) {
        return false;
    }
    if (!track) {
        track = PB_ALLOCATE(&store->pool, tape_track, 1);
        *track = (tape_track){store->tracks, full_name, total,
                              pb_pool_allocate(&store->pool, total, size), false};
        store->tracks = track;
    }
    track->played = archive->loading;
    for (size_t i = 0; i < part_count; i++) {
        char *place = track->bytes + parts[i].first * size;
        if (parts[i].count > 0) {
            memcpy(archive->loading ? parts[i].values : place,
                   archive->loading ? place : parts[i].values, parts[i].count * size);
        }
    }
    return true;
}

pb_archive *tape_record(tape *store) {
    *store = (tape){.archive = {.error = &store->error, .transfer = transfer}};
    return &store->archive;
}

pb_archive *tape_play(tape *store) {
    store->archive.loading = true;
    return &store->archive;
}

bool tape_finish(tape *store) {
    bool whole = !store->archive.failed;
    for (const tape_track *track = store->tracks; track; track = track->next) {
        whole = whole && track->played;
    }
    pb_pool_free(&store->pool);
    return whole;
}
