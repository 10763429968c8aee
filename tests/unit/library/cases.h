// Small cases for the tests of the public interface, which use nothing else of the project.
#pragma once

#include <criterion/criterion.h>
#include <periblast.h>

#include <string.h>

#define BLAST                                                                                 \
    "end_time: 0.3 ms\n"                                                                      \
    "air:\n"                                                                                  \
    "  box: {from: [0, 0], to: [0.3, 0.2]}\n"                                                 \
    "  cells: [24, 16]\n"                                                                     \
    "  pressure: 100 kPa\n"                                                                   \
    "  regions: [{ball: {center: [0.05, 0.1], radius: 40 mm}, pressure: 2 MPa}]\n"            \
    "materials: {rubber: {density: 1000, youngs_modulus: 100 MPa, poisson_ratio: 0.3}}\n"     \
    "solids:\n"                                                                               \
    "  post: {material: rubber, box: {from: [0.25, 0], to: [0.28, 0.03]}, spacing: 10 mm, "   \
    "motion: fixed}\n"                                                                        \
    "  bar: {material: rubber, box: {from: [0.14, 0.05], to: [0.18, 0.15]}, spacing: 5 mm}\n" \
    "probes: {gauge: {point: [0.10625, 0.06875]}}\n" // the centre of cell (8, 5)

static inline periblast_simulation *load(const char *text, const char *const *settings) {
    periblast_error error = {0};
    const periblast_options options = {.size = sizeof options, .settings = settings};
    periblast_simulation *simulation = periblast_load_string(text, NULL, &options, &error);
    cr_assert_not_null(simulation, "%s", error.message);
    return simulation;
}

static inline void finish(periblast_simulation *simulation) {
    periblast_error error = {0};
    while (!periblast_finished(simulation)) {
        cr_assert(periblast_step(simulation, &error), "%s", error.message);
    }
}

static inline double value_of(const periblast_simulation *simulation, const char *column) {
    periblast_error error = {0};
    double value = 0;
    cr_assert(periblast_value(simulation, column, &value, &error), "%s", error.message);
    return value;
}

static inline void expect_error(bool succeeded, const periblast_error *error,
                                periblast_status status, const char *words) {
    cr_assert_not(succeeded, "no error with '%s'", words);
    cr_expect_eq(error->status, status, "%s", error->message);
    cr_expect_not_null(strstr(error->message, words), "%s", error->message);
}
