// A case, with a setting after each form feed, and the file t.csv after a vertical tab. One that
// loads must resolve to itself.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)

#include "case/case.h"
#include "folder.h"

#include <ctype.h>
#include <dlfcn.h>
#include <stdint.h>
#include <udunits2.h>

// Reading the units' database for each input would take most of the time, so it is kept.
ut_system *ut_read_xml(const char *path) {
    static ut_system *kept;
    ut_system *(*read_xml)(const char *) = NULL;
    *(void **)&read_xml = dlsym(RTLD_NEXT, "ut_read_xml");
    kept = kept ? kept : read_xml(path);
    return kept;
}

void ut_free_system(ut_system *system) {
    (void)system;
}

// A slash after a letter or a digit is a unit's. Others could lead out of the folder.
static bool has_far_path(const char *text) {
    for (const char *slash = strchr(text, '/'); slash; slash = strchr(slash + 1, '/')) {
        if (slash == text || !isalnum((unsigned char)slash[-1])) {
            return true;
        }
    }
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { MAX_SETTINGS = 8 };
    char *text = strndup((const char *)data, size);
    if (!text || has_far_path(text)) {
        free(text);
        return 0;
    }
    char *table = text + strcspn(text, "\v");
    write_file("t.csv", table + (*table != '\0'), strlen(table) - (*table != '\0'));
    *table = '\0';
    const char *settings[MAX_SETTINGS];
    pb_case_overrides overrides = {.settings = settings};
    for (char *next = text;
         overrides.setting_count < MAX_SETTINGS && (next = strchr(next, '\f'));) {
        *next++ = '\0';
        settings[overrides.setting_count++] = next;
    }
    pb_error error;
    pb_case *loaded = pb_case_parse(text, in_folder("case.yaml"), &overrides, &error);
    if (loaded) {
        pb_case *again = pb_case_parse(pb_case_resolved(loaded), "again.yaml", NULL, &error);
        if (!again || strcmp(pb_case_resolved(again), pb_case_resolved(loaded)) != 0 ||
            !pb_case_matches(again, pb_case_resolved(loaded), &error)) {
            abort();
        }
        pb_case_free(again);
    } else if (error.status != PB_BAD_INPUT || !error.message[0]) {
        abort();
    }
    pb_case_free(loaded);
    free(text);
    return 0;
}
