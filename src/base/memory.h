// A pool owns blocks of memory and frees them together. A failed allocation is remembered, so a
// constructor makes all its allocations and checks once. A zeroed pb_pool is empty and ready.
// A pool is not thread-safe.
#pragma once

#include "base/error.h"

#include <stddef.h>

typedef struct pb_block pb_block;

typedef struct {
    pb_block *blocks;
    size_t bytes;        // held now
    size_t failed_bytes; // the size of the first request that failed; 0 if none has
    size_t large_count;  // of the large blocks that it has ever given
} pb_pool;

// Zeroed and aligned to 64 bytes, or NULL.
void *pb_pool_allocate(pb_pool *pool, size_t count, size_t size);
#define PB_ALLOCATE(pool, type, count) ((type *)pb_pool_allocate(pool, count, sizeof(type)))

// Returns a block with room for at least `count` items and the content of `memory`, which may be
// NULL. It grows geometrically. On failure it returns NULL and `memory` stays valid.
void *pb_pool_reserve(pb_pool *pool, void *memory, size_t count, size_t size);

// The same for an array variable, which it updates. False on failure.
bool pb_pool_reserve_in(pb_pool *pool, void *array_variable, size_t count, size_t size);
#define PB_RESERVE(pool, array, count) pb_pool_reserve_in(pool, &(array), count, sizeof *(array))

char *pb_pool_format(pb_pool *pool, const char *format, ...) PB_PRINTF(2);

// False, with an error that names `purpose`, if any allocation has failed.
bool pb_pool_check(const pb_pool *pool, const char *purpose, pb_error *error);

void pb_pool_release(pb_pool *pool, void *memory); // one block; NULL is allowed
void pb_pool_free(pb_pool *pool);                  // every block; the pool may live in one of them
