// A point as a message gives it, such as "(0.5, 2) m".
#pragma once

#include <stdio.h>

typedef struct {
    char text[64];
} pb_point_text;

static inline pb_point_text pb_point_as_text(const double point[3], int dimension) {
    pb_point_text made;
    (void)snprintf(made.text, sizeof made.text, dimension == 2 ? "(%g, %g) m" : "(%g, %g, %g) m",
                   point[0], point[1], point[2]);
    return made;
}
