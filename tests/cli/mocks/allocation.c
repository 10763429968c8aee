// Makes one of the program's own allocations fail: number MOCK_FAIL_AT, from 1. With 0 it fails
// none, and prints how many there were. The libraries' allocations go through untouched.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)

#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>

static void *(*real_calloc)(size_t, size_t);
static atomic_long count;
static long fail_at = -1;

__attribute__((constructor)) static void start(void) {
    const char *text = getenv("MOCK_FAIL_AT");
    fail_at = text ? strtol(text, NULL, 10) : -1;
}

__attribute__((destructor)) static void finish(void) {
    if (fail_at == 0) {
        fprintf(stderr, "allocations: %ld\n", atomic_load(&count));
    }
}

static bool is_in_program(const void *address) {
    Dl_info caller, program;
    const void *entry = (const void *)getauxval(AT_ENTRY); // NOLINT(performance-no-int-to-ptr)
    return dladdr(address, &caller) && dladdr(entry, &program) &&
           caller.dli_fbase == program.dli_fbase;
}

// Every allocation of the program goes through a pool, and so through calloc.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
void *calloc(size_t items, size_t size) {
    if (!real_calloc) {
        *(void **)&real_calloc = dlsym(RTLD_NEXT, "calloc");
    }
    if (fail_at >= 0 && is_in_program(__builtin_return_address(0)) && ++count == fail_at) {
        errno = ENOMEM;
        return NULL;
    }
    return real_calloc(items, size);
}
