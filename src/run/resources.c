#include "run/resources.h"

#include "base/numbers.h"
#include "geometry/cloud.h"
#include "run/words.h"
#include "simulation/simulation.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { LINE_SIZE = 1024 };

// Finds the first line of folder/name that holds `key`, and returns what follows the key there.
static char *find_line(const char *folder, const char *name, const char *key,
                       char line[LINE_SIZE]) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path) {
        return NULL;
    }
    FILE *file = fopen(path, "r");
    if (!file) {
        return NULL;
    }
    char *found = NULL;
    while (!found && fgets(line, LINE_SIZE, file)) {
        found = strstr(line, key);
    }
    (void)fclose(file);
    return found ? found + strlen(key) : NULL;
}

// The number after `key`. A missing file, "max" and -1 all give `otherwise`.
static double read_number(const char *folder, const char *name, const char *key, double otherwise) {
    char line[LINE_SIZE];
    const char *text = find_line(folder, name, key, line);
    char *end = NULL;
    long long value = text ? strtoll(text, &end, 10) : -1;
    return value >= 0 && end != text ? (double)value : otherwise;
}

// Cached files count as used, but give way when memory is short.
static double memory_room_v1(const char *group) {
    return read_number(group, "memory.limit_in_bytes", "", INFINITY) -
           read_number(group, "memory.stat", "total_rss ", 0);
}

static double memory_room_v2(const char *group) {
    return read_number(group, "memory.max", "", INFINITY) -
           read_number(group, "memory.stat", "anon ", 0);
}

static double processors_v1(const char *group) {
    return read_number(group, "cpu.cfs_quota_us", "", INFINITY) /
           read_number(group, "cpu.cfs_period_us", "", 1);
}

static double processors_v2(const char *group) {
    return read_number(group, "cpu.max", "", INFINITY) / read_number(group, "cpu.max", " ", 1);
}

// The least of a limit over the process's control group and all those above it. `key` marks the
// group's line in /proc/self/cgroup, and `mount` is where its tree starts below /sys/fs/cgroup.
static double tightest(const char *root, const char *key, const char *mount,
                       double (*limit)(const char *group)) {
    char line[LINE_SIZE];
    char *group = find_line(root, "proc/self/cgroup", key, line);
    if (!group) {
        return INFINITY;
    }
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s/sys/fs/cgroup%s%s", root, mount, group);
        least = pb_min(limit(folder), least);
    }
    return least;
}

static double room_under_limit(const char *root, int resource, const char *key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return INFINITY;
    }
    return (double)limit.rlim_cur - 1024 * read_number(root, "proc/self/status", key, 0);
}

static double rank_memory(const pb_model *model, int rank_count) {
    const bool shares_solids = rank_count > 1 && model->solid_count > 0;
    return pb_max(pb_simulation_memory(model) / rank_count,
                  shares_solids ? pb_assembly_setup_memory(model) : 0);
}

double pb_memory_forecast(const pb_model *model, pb_ranks *ranks) {
    // Frames, checkpoints, the report and contact add to what the first steps need.
    const double margin = 1.12;
    const double held = 1024 * read_number("/proc/self", "status", "VmHWM:", 0);
    double most = margin * pb_max(held, rank_memory(model, pb_rank_count(ranks)));
    pb_ranks_max(ranks, &most, 1);
    return most;
}

pb_memory_room pb_memory_available(const char *root, int sharers) {
    const pb_memory_room rooms[] = {
        {1024 * read_number(root, "proc/meminfo", "MemAvailable:", INFINITY) / sharers,
         "this machine"},
        {room_under_limit(root, RLIMIT_AS, "VmSize:"), "the limit of ulimit -v"},
        {room_under_limit(root, RLIMIT_DATA, "VmData:"), "the limit of ulimit -d"},
        {pb_min(tightest(root, ":memory:", "/memory", memory_room_v1),
                tightest(root, "0::", "", memory_room_v2)) /
             sharers,
         "the limit of the job or container"},
    };
    pb_memory_room least = rooms[0];
    for (size_t i = 1; i < PB_COUNT(rooms); i++) {
        least = rooms[i].bytes < least.bytes ? rooms[i] : least;
    }
    least.bytes = pb_max(least.bytes, 0);
    return least;
}

double pb_processor_quota(const char *root) {
    return pb_min(tightest(root, ":cpu,cpuacct:", "/cpu", processors_v1),
                  tightest(root, "0::", "", processors_v2));
}

double pb_cells_foreseen(const pb_model *model) {
    if (!model->air) {
        return 0;
    }
    int cells[3];
    pb_grid_count(model->air, model->dimension, cells);
    return (double)cells[0] * cells[1] * cells[2];
}

double pb_nodes_foreseen(const pb_solid_model *solid) {
    return pb_cloud_estimate(
        &(pb_cloud_request){&solid->shape, solid->subtract, solid->subtract_count, solid->spacing});
}

bool pb_memory_check(const pb_model *model, int rank_count, pb_memory_room room, pb_error *error) {
    const double own = rank_memory(model, rank_count);
    if (own <= room.bytes) {
        return true;
    }
    pb_fail(error, PB_BAD_INPUT, "the case needs about %s of memory%s, and %s leaves %s%s. ",
            pb_bytes_words(own).text, rank_count > 1 ? " on each rank" : "", room.bound,
            pb_bytes_words(room.bytes).text, rank_count > 1 ? " for each" : "");
    pb_error shortage = *error;

    double solids = model->solid_count > 0 ? pb_assembly_memory(model) : 0;
    if (model->air && solids < pb_simulation_memory(model) / 2) {
        return pb_fail_at(error, model->air->place,
                          "%sThe air has %.3g cells: lower air.cells, raise air.cell_size, or "
                          "grade the grid",
                          shortage.message, pb_cells_foreseen(model));
    }
    const pb_solid_model *largest = model->solids;
    for (size_t i = 1; i < model->solid_count; i++) {
        largest = pb_nodes_foreseen(&model->solids[i]) > pb_nodes_foreseen(largest)
                      ? &model->solids[i]
                      : largest;
    }
    return pb_fail_at(error, largest->place, "%sThis solid has %.3g nodes: raise solids.%s.spacing",
                      shortage.message, pb_nodes_foreseen(largest), largest->name);
}
