#include "base/sum.h"

#include <math.h>

// Every digit but the last ends up from 0 to 2^32 - 1.
void pb_sum_carry(pb_sum *sum) {
    int64_t carried = 0;
    for (int place = 0; place < PB_SUM_DIGITS - 1; place++) {
        carried += sum->digit[place];
        sum->digit[place] = carried & UINT32_MAX;
        carried >>= 32;
    }
    sum->digit[PB_SUM_DIGITS - 1] += carried;
}

double pb_sum_value(const pb_sum *sum) {
    if (sum->infinite[0] > 0 || sum->infinite[1] > 0) {
        return (sum->infinite[0] > 0 ? INFINITY : 0) - (sum->infinite[1] > 0 ? INFINITY : 0);
    }
    pb_sum size = *sum;
    pb_sum_carry(&size);
    const double sign = size.digit[PB_SUM_DIGITS - 1] < 0 ? -1 : 1;
    if (sign < 0) {
        for (int place = 0; place < PB_SUM_DIGITS; place++) {
            size.digit[place] = -size.digit[place];
        }
        pb_sum_carry(&size);
    }
    int top = PB_SUM_DIGITS - 1;
    while (top > 2 && size.digit[top] == 0) {
        top--;
    }
    const double lower = (double)size.digit[top - 1] * 0x1p32 + (double)size.digit[top - 2];
    return sign * ldexp((double)size.digit[top] * 0x1p64 + lower, 32 * (top - 2) - 1074);
}
