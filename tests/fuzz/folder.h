// A folder of the target's own, for parsers that read files. It is also the whole PATH, since
// a Gmsh script could run anything.
#pragma once

#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "/tmp/periblast-fuzz-XXXXXX";

static inline int remove_entry(const char *path, const struct stat *status, int kind,
                               struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static inline void remove_folder(void) {
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

// The path of a file in the folder, valid until the next call.
static inline const char *in_folder(const char *name) {
    static char path[sizeof folder + 64];
    if (!path[0] && (!mkdtemp(folder) || atexit(remove_folder) || setenv("PATH", folder, 1))) {
        abort();
    }
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static inline const char *write_file(const char *name, const void *bytes, size_t size) {
    const char *path = in_folder(name);
    unlink(path); // far quicker than truncating it
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0) {
        abort();
    }
    return path;
}
