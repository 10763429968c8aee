#include "parallel/records.h"

#include <stdio.h>

enum { RECORDS_AT_ONCE = 1 << 14 };

static void archive_count(pb_archive *archive, const char *group, const char *name, size_t *count) {
    char count_name[96];
    (void)snprintf(count_name, sizeof count_name, "%s_count", name);
    pb_archive_values(archive, group, count_name, PB_I64, count, 1);
}

void pb_records_save(pb_ranks *ranks, pb_archive *archive, const char *group, const char *name,
                     const void *records, size_t count, size_t size) {
    if (archive->failed) {
        return;
    }
    size_t total = 0;
    const size_t first = pb_ranks_before(ranks, count, &total);
    archive_count(archive, group, name, &total);
    const pb_archive_part part = {(void *)records, first * size, count * size};
    pb_archive_parts(archive, group, name, PB_U8, total * size, &part, 1);
}

void pb_records_load(pb_archive *archive, const char *group, const char *name, size_t size,
                     pb_record_visit *visit, void *context) {
    size_t total = 0;
    archive_count(archive, group, name, &total);
    pb_pool pool = {0};
    char *records = pb_pool_allocate(&pool, RECORDS_AT_ONCE, size);
    pb_archive_check(archive, &pool, "the checkpoint");
    for (size_t first = 0; first < total && !archive->failed; first += RECORDS_AT_ONCE) {
        const size_t count = total - first < RECORDS_AT_ONCE ? total - first : RECORDS_AT_ONCE;
        const pb_archive_part part = {records, first * size, count * size};
        pb_archive_parts(archive, group, name, PB_U8, total * size, &part, 1);
        for (size_t i = 0; i < count && !archive->failed; i++) {
            visit(context, records + i * size);
        }
    }
    pb_pool_free(&pool);
}
