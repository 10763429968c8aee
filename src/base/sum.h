// A sum without round-off, whose value therefore does not depend on the order of its terms, or on
// how they are shared among ranks. A zeroed pb_sum is empty. It takes two billion terms.
#pragma once

#include <stdint.h>
#include <string.h>

enum { PB_SUM_DIGITS = 68 };

// All of one type, so that ranks add their sums member by member.
typedef struct {
    int64_t digit[PB_SUM_DIGITS]; // in base 2^32, from the smallest double up; not yet carried
    int64_t infinite[2];          // how many terms were, of each sign; a NaN counts as both
} pb_sum;

static inline void pb_sum_add(pb_sum *sum, double term) {
    uint64_t bits = 0;
    memcpy(&bits, &term, sizeof bits);
    const unsigned exponent = bits >> 52 & 0x7FF, negative = (unsigned)(bits >> 63);
    const uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    if (exponent == 0x7FF) {
        sum->infinite[negative]++;
        sum->infinite[1 - negative] += fraction != 0;
        return;
    }
    const uint64_t mantissa = exponent > 0 ? fraction | UINT64_C(1) << 52 : fraction;
    const unsigned place = exponent > 0 ? exponent - 1 : 0, shift = place % 32;
    const uint64_t upper = mantissa >> (32 - shift);
    const int64_t sign = negative ? -1 : 1;
    int64_t *digit = sum->digit + place / 32;
    digit[0] += sign * (int64_t)(mantissa << shift & UINT32_MAX);
    digit[1] += sign * (int64_t)(upper & UINT32_MAX);
    digit[2] += sign * (int64_t)(upper >> 32);
}

// Makes room for another two billion terms.
void pb_sum_carry(pb_sum *sum);

// To within one unit in the last place.
double pb_sum_value(const pb_sum *sum);
