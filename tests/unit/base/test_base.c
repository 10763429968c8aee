#include "base/curve.h"
#include "base/memory.h"

#include <criterion/criterion.h>
#include <stdint.h>

Test(pool, memory_is_zeroed_aligned_and_kept_when_it_grows) {
    pb_pool pool = {0};
    double *values = PB_ALLOCATE(&pool, double, 3);
    cr_assert_eq((uintptr_t)values % 64, 0);
    values[2] = 7;
    values = pb_pool_reserve(&pool, values, 1000, sizeof *values);
    cr_assert(values[2] == 7 && values[999] == 0);
    cr_assert_eq(pool.bytes, 8000);
    pb_pool_free(&pool);
}

Test(pool, large_blocks_stay_aligned_and_spread_over_a_page) {
    enum { COUNT = 1 << 17, BLOCKS = 16 };
    pb_pool pool = {0};
    uint64_t lines = 0; // of a page, on which a block starts
    for (int block = 0; block < BLOCKS; block++) {
        double *values = PB_ALLOCATE(&pool, double, COUNT);
        cr_assert_not_null(values);
        cr_assert_eq((uintptr_t)values % 64, 0);
        cr_assert(values[0] == 0 && values[COUNT - 1] == 0);
        lines |= UINT64_C(1) << ((uintptr_t)values % 4096 / 64);
    }
    cr_assert_geq(__builtin_popcountll(lines), BLOCKS / 2);
    pb_pool_free(&pool);
}

Test(pool, a_failure_is_remembered) {
    pb_pool pool = {0};
    pb_error error;
    cr_assert_null(PB_ALLOCATE(&pool, double, SIZE_MAX / 2));
    cr_assert_not_null(PB_ALLOCATE(&pool, double, 1));
    cr_assert_not(pb_pool_check(&pool, "a test", &error));
    cr_assert_eq(error.status, PB_FAILED);
    pb_pool_free(&pool);
}

Test(error, names_file_line_and_key) {
    pb_error error;
    pb_fail_at(&error, (pb_place){"a.yaml", 3, "air.cells"}, "expected %d numbers", 2);
    cr_assert_str_eq(error.message, "a.yaml:3: air.cells: expected 2 numbers");
}

Test(curve, the_mean_keeps_a_pulse_shorter_than_the_span) {
    pb_curve pulse = {4, (double[]){1, 1, 2, 3}, (double[]){0, 10, 0, 0}};
    cr_assert_float_eq(pb_curve_at(&pulse, 1.5), 5, 1e-14);
    cr_assert_float_eq(pb_curve_at(&pulse, 0.5), 0, 1e-14);
    cr_assert_float_eq(pb_curve_mean(&pulse, 0, 10), 0.5, 1e-14);
}
