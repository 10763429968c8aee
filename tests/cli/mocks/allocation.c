// Makes one of the program's own allocations fail: number MOCK_FAIL_AT, from 1. With 0 it fails
// none, and prints how many there were. The libraries' allocations go through untouched.
// MOCK_CALLERS names a file that gets a line for each allocation: its callers' places in the
// program.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)

#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>

static void *(*real_calloc)(size_t, size_t);
static atomic_long count;
static long fail_at = -1;
static FILE *callers;

__attribute__((constructor)) static void start(void) {
    const char *text = getenv("MOCK_FAIL_AT");
    fail_at = text ? strtol(text, NULL, 10) : -1;
    const char *path = getenv("MOCK_CALLERS");
    callers = path ? fopen(path, "w") : NULL;
}

__attribute__((destructor)) static void finish(void) {
    if (fail_at == 0) {
        fprintf(stderr, "allocations: %ld\n", atomic_load(&count));
    }
}

// From the program's start; 0 outside it.
static size_t place_in_program(const void *address) {
    Dl_info caller, program;
    const void *entry = (const void *)getauxval(AT_ENTRY); // NOLINT(performance-no-int-to-ptr)
    bool inside = dladdr(address, &caller) && dladdr(entry, &program) &&
                  caller.dli_fbase == program.dli_fbase;
    return inside ? (size_t)((const char *)address - (const char *)program.dli_fbase) : 0;
}

static void note_callers(void) {
    enum { DEPTH = 7 };
    void *frames[DEPTH];
    for (int frame = 0, found = backtrace(frames, DEPTH); frame < found; frame++) {
        size_t place = place_in_program(frames[frame]);
        if (place > 0) {
            fprintf(callers, "%zx ", place);
        }
    }
    fputc('\n', callers);
}

// Every allocation of the program goes through a pool, and so through calloc.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
void *calloc(size_t items, size_t size) {
    if (!real_calloc) {
        *(void **)&real_calloc = dlsym(RTLD_NEXT, "calloc");
    }
    bool counted = fail_at >= 0 && place_in_program(__builtin_return_address(0)) > 0;
    if (counted && callers) {
        note_callers();
    }
    if (counted && ++count == fail_at) {
        errno = ENOMEM;
        return NULL;
    }
    return real_calloc(items, size);
}
