#include "parallel/ranks.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <float.h>

enum { TERMS = 2000 };

static double random_term(uint64_t *seed) {
    return ldexp(random_between(seed, -1, 1), (int)random_between(seed, -80, 80));
}

static double sum_of(const double *terms, size_t count) {
    pb_sum sum = {0};
    for (size_t i = 0; i < count; i++) {
        pb_sum_add(&sum, terms[i]);
    }
    return pb_sum_value(&sum);
}

Test(sum, one_term_comes_back_whole) {
    const double terms[] = {0,        1,       -0.1,         DBL_MAX,
                            -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, -3 * DBL_TRUE_MIN};
    for (size_t i = 0; i < sizeof terms / sizeof *terms; i++) {
        cr_assert_eq(sum_of(&terms[i], 1), terms[i]);
    }
    uint64_t seed = 1;
    for (int exponent = -1070; exponent < 1020; exponent++) {
        const double term = ldexp(random_between(&seed, -1, 1), exponent);
        cr_assert_eq(sum_of(&term, 1), term);
    }
}

Test(sum, terms_that_cancel_leave_the_smallest) {
    uint64_t seed = 2;
    double terms[2 * TERMS + 1] = {-1e-200};
    for (size_t i = 1; i <= TERMS; i++) {
        terms[i] = random_term(&seed);
        terms[TERMS + i] = -terms[i];
    }
    cr_assert_eq(sum_of(terms, 2 * TERMS + 1), -1e-200);
    cr_assert_eq(sum_of((double[]){DBL_MAX, DBL_MAX, 1, -DBL_MAX, -DBL_MAX}, 5), 1);
}

Test(sum, order_changes_no_bit) {
    uint64_t seed = 3;
    double terms[TERMS];
    long double plain = 0;
    for (size_t i = 0; i < TERMS; i++) {
        plain += terms[i] = random_term(&seed);
    }
    const double expected = sum_of(terms, TERMS);
    cr_assert_float_eq(expected / (double)plain, 1, 1e-13);
    for (int shuffle = 0; shuffle < 20; shuffle++) {
        for (size_t i = 1; i < TERMS; i++) {
            const size_t other = (size_t)random_between(&seed, 0, (double)i);
            const double kept = terms[i];
            terms[i] = terms[other];
            terms[other] = kept;
        }
        cr_assert_eq(sum_of(terms, TERMS), expected);
    }
}

Test(sum, what_is_not_finite_shows) {
    cr_assert_eq(sum_of((double[]){1, INFINITY}, 2), INFINITY);
    cr_assert_eq(sum_of((double[]){1, -INFINITY}, 2), -INFINITY);
    cr_assert(isnan(sum_of((double[]){INFINITY, -INFINITY}, 2)));
    cr_assert(isnan(sum_of((double[]){1, NAN}, 2)));
    cr_assert_eq(sum_of((double[]){DBL_MAX, DBL_MAX}, 2), INFINITY);
}
