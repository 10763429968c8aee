// The Galerkin integrals by sum factorisation. A vector of elements marches along y, and keeps
// what its neighbours share: interpolation goes x, z, y and integration y, x, z.
#include "air/kernels/sweep.h"

#define ROLLED _Pragma("GCC unroll 1")

// Lines along y through an element's Gauss points, indexed 2 z + x.
enum { LINES = 2 * Z_POINTS };

typedef struct {
    pb_vec at[2];
} pair;

// A row of control points, interpolated to the lines' x and z.
typedef struct {
    pb_vec value[PARTS][LINES], rate[PARTS][LINES];
    pb_vec slope[DIM - 1][PARTS][LINES]; // along x, and along z
} line_row;

// The fluxes replace the values that they come from, which keeps an element in the fastest cache.
typedef struct {
    pb_vec slope[DIM][PARTS];
    union {
        struct {
            pb_vec value[PARTS], rate[PARTS];
        };
        pb_vec flux[DIM][PARTS];
    };
} gauss_point;

typedef struct {
    gauss_point points[2 * LINES]; // two on each line
    pb_vec capturing[DIM];         // m^2/s
} element;

// Takes three control points along an axis to the values, or the slopes, at two Gauss points. Each
// loop below needs few enough of these to hold them in registers.
typedef struct {
    pb_vec low[2], high[2];
    bool of_slope;
} interpolation;

PB_INLINE interpolation interpolation_of(axis_weights weights, bool of_slope) {
    interpolation rule = {.of_slope = of_slope};
    EACH(point, 2) {
        rule.low[point] = weight(weights, (of_slope ? PB_SLOPE_LOW : PB_VALUE_LOW) + point);
        rule.high[point] = weight(weights, (of_slope ? PB_SLOPE_HIGH : PB_VALUE_HIGH) + point);
    }
    return rule;
}

PB_INLINE pair between(const interpolation *rule, pb_vec before, pb_vec middle, pb_vec after) {
    pair result;
    EACH(point, 2) {
        const pb_vec low = rule->low[point] * (middle - before);
        result.at[point] =
            (rule->of_slope ? low : middle + low) + rule->high[point] * (after - middle);
    }
    return result;
}

typedef struct {
    const double *state[Z_SPAN], *rate[Z_SPAN];
    axis_weights x, z;
} column;

PB_INLINE void along_x(const interpolation *x, const double *const planes[Z_SPAN], ptrdiff_t place,
                       pair result[Z_SPAN]) {
    EACH(plane, Z_SPAN) {
        const double *values = planes[plane] + place;
        result[plane] =
            between(x, pb_load(values - 1), pb_held(pb_load(values)), pb_load(values + 1));
    }
}

// In 2D there is nothing to interpolate.
PB_INLINE pair along_z(const interpolation *z, const pair planes[Z_SPAN], int x_point) {
    if (DIM == 2) {
        return (pair){{planes[0].at[x_point]}};
    }
    return between(z, planes[0].at[x_point], planes[Z_HALO].at[x_point],
                   planes[Z_SPAN - 1].at[x_point]);
}

// Takes a line's three control points to its two Gauss points. The newest then replaces the oldest.
PB_INLINE pair along_y(const interpolation *y, pb_vec *before, pb_vec middle, pb_vec after) {
    const pair result = between(y, *before, middle, after);
    *before = after;
    return result;
}

// Takes one quantity from a row of control points to the lines.
PB_INLINE void to_lines(const column *source, const double *const planes[Z_SPAN], ptrdiff_t place,
                        bool x_slope, bool z_slope, pb_vec lines[LINES]) {
    const interpolation x = interpolation_of(source->x, x_slope);
    const interpolation z = interpolation_of(source->z, z_slope);
    pair on_planes[Z_SPAN];
    along_x(&x, planes, place, on_planes);
    EACH(x_point, 2) {
        const pair values = along_z(&z, on_planes, x_point);
        EACH(z_point, Z_POINTS) {
            lines[2 * z_point + x_point] = values.at[z_point];
        }
    }
}

// The two rows that a column starts from.
PB_INLINE void start_lines(const column *source, ptrdiff_t first, bool with_rate,
                           line_row rows[2]) {
    ROLLED
    for (int turn = 0; turn < 2 * PARTS; turn++) {
        const int row = turn / PARTS, part = turn % PARTS;
        const ptrdiff_t place = part * PLANE + first + row * ROW;
        to_lines(source, source->state, place, false, false, rows[row].value[part]);
        EACH(other, DIM - 1) {
            to_lines(source, source->state, place, other == 0, other == 1,
                     rows[row].slope[other][part]);
        }
        if (with_rate) {
            to_lines(source, source->rate, place, false, false, rows[row].rate[part]);
        }
    }
}

// What an element is interpolated from: two rows on the lines, and the next in the planes.
typedef struct {
    line_row *before;
    const line_row *middle;
    ptrdiff_t after;
    axis_weights y;
} element_rows;

// The values, and the slopes along y and z, which all start from the same values along x.
PB_INLINE void interpolate_values(const column *source, element_rows rows, element *result) {
    const interpolation x = interpolation_of(source->x, false);
    const interpolation y = interpolation_of(rows.y, false),
                        y_slope = interpolation_of(rows.y, true);
    const interpolation z = interpolation_of(source->z, false);
    const interpolation z_slope = interpolation_of(source->z, true);
    ROLLED
    for (int part = 0; part < PARTS; part++) {
        pair planes[Z_SPAN];
        along_x(&x, source->state, part * PLANE + rows.after, planes);
        EACH(x_point, 2) {
            const pair values = along_z(&z, planes, x_point);
            EACH(z_point, Z_POINTS) {
                const int line = 2 * z_point + x_point;
                gauss_point *points = &result->points[2 * line];
                pb_vec *before = &rows.before->value[part][line];
                const pb_vec middle = pb_held(rows.middle->value[part][line]);
                const pair slope = between(&y_slope, *before, middle, values.at[z_point]);
                const pair value = along_y(&y, before, middle, values.at[z_point]);
                EACH(point, 2) {
                    points[point].value[part] = value.at[point];
                    points[point].slope[1][part] = slope.at[point];
                }
                if (DIM == 3) {
                    const pair slopes = along_z(&z_slope, planes, x_point);
                    const pair across = along_y(&y, &rows.before->slope[DIM - 2][part][line],
                                                pb_held(rows.middle->slope[DIM - 2][part][line]),
                                                slopes.at[z_point]);
                    points[0].slope[DIM - 1][part] = across.at[0];
                    points[1].slope[DIM - 1][part] = across.at[1];
                }
            }
        }
    }
}

// The rates, or else the slopes along x.
PB_INLINE void interpolate_other(const column *source, element_rows rows, bool rates,
                                 element *result) {
    const interpolation x = interpolation_of(source->x, !rates);
    const interpolation y = interpolation_of(rows.y, false), z = interpolation_of(source->z, false);
    ROLLED
    for (int part = 0; part < PARTS; part++) {
        pb_vec *before = rates ? rows.before->rate[part] : rows.before->slope[0][part];
        const pb_vec *middle = rates ? rows.middle->rate[part] : rows.middle->slope[0][part];
        pair planes[Z_SPAN];
        along_x(&x, rates ? source->rate : source->state, part * PLANE + rows.after, planes);
        EACH(x_point, 2) {
            const pair after = along_z(&z, planes, x_point);
            EACH(z_point, Z_POINTS) {
                const int line = 2 * z_point + x_point;
                const pair values =
                    along_y(&y, &before[line], pb_held(middle[line]), after.at[z_point]);
                EACH(point, 2) {
                    gauss_point *at = &result->points[2 * line + point];
                    (rates ? at->rate : at->slope[0])[part] = values.at[point];
                }
            }
        }
    }
}

PB_INLINE void interpolate(const column *source, element_rows rows, bool with_rate,
                           element *result) {
    interpolate_values(source, rows, result);
    interpolate_other(source, rows, false, result);
    if (with_rate) {
        interpolate_other(source, rows, true, result);
    }
}

PB_INLINE void evaluate(const gas_law *law, const column *source, axis_weights y, bool with_rate,
                        element *result) {
    const pb_vec size[3] = {weight(source->x, PB_SIZE), weight(y, PB_SIZE),
                            weight(source->z, PB_SIZE)};
    shock_sensor sensor = {0};
    gauss_point *points = result->points;
    reciprocals next = reciprocals_of(law, points[0].value);
    ROLLED
    for (int index = 0; index < 2 * LINES; index++) {
        gauss_point *point = &points[index];
        const flow_point flow = {point->value, point->rate, point->slope, next};
        if (index + 1 < 2 * LINES) {
            next = reciprocals_of(law, points[index + 1].value);
        }
        point_flux(law, &flow, size, with_rate, &sensor, point->flux);
    }
    const pb_vec speed = capturing_speed(&sensor, with_rate);
    EACH(axis, DIM) {
        result->capturing[axis] = speed * size[axis];
    }
}

// Takes two Gauss points along an axis to the test functions there. A flux is weighted by the two
// hats along its own direction, and by the three quadratics along the others.
typedef struct {
    pb_vec weight[3][2];
    bool normal;
} integration;

PB_INLINE integration integration_of(axis_weights weights, bool normal) {
    integration rule = {.normal = normal};
    EACH(function, 3 - normal) {
        EACH(point, 2) {
            rule.weight[function][point] =
                weight(weights, (normal ? PB_HAT : PB_TEST) + 2 * function + point);
        }
    }
    return rule;
}

PB_INLINE pb_vec add_weighted(pb_vec sum, const integration *rule, int function, pair flux) {
    return sum + rule->weight[function][0] * flux.at[0] + rule->weight[function][1] * flux.at[1];
}

PB_INLINE pb_vec weighted(const integration *rule, int function, pair flux) {
    return rule->weight[function][0] * flux.at[0] + rule->weight[function][1] * flux.at[1];
}

// Adds an element to the running integrals along an axis, and returns the one that it completes.
PB_INLINE pb_vec integrate_marching(const integration *rule, pair flux, carry *sums) {
    const pb_vec complete = add_weighted(sums->next, rule, 0, flux);
    if (rule->normal) {
        sums->next = weighted(rule, 1, flux);
    } else {
        sums->next = add_weighted(sums->second, rule, 1, flux);
        sums->second = weighted(rule, 2, flux);
    }
    return complete;
}

// The same along x, where the element before is in the lane before.
PB_INLINE pb_vec integrate_lanes(const integration *rule, pair flux, carry *sums) {
    pb_vec next;
    if (rule->normal) {
        next = weighted(rule, 1, flux);
    } else {
        const pb_vec second = weighted(rule, 2, flux);
        next = add_weighted(pb_shift_in(sums->second, second), rule, 1, flux);
        sums->second = second;
    }
    const pb_vec before = pb_shift_in(sums->next, next);
    sums->next = next;
    return add_weighted(before, rule, 0, flux);
}

typedef struct {
    carry (*x)[PARTS][Z_POINTS];
    carry (*y)[PARTS][LINES];
    carry (*z)[PARTS];
} element_carries;

// Completes the fluxes along one axis of the cells before the element.
PB_INLINE void integrate(const element *fluxes, const column *source, axis_weights y_weights,
                         int axis, element_carries sums, double *result) {
    const integration x = integration_of(source->x, axis == 0);
    const integration y = integration_of(y_weights, axis == 1);
    const integration z = integration_of(source->z, axis == 2);
    const pb_vec capturing = fluxes->capturing[axis];
    ROLLED
    for (int part = 0; part < PARTS; part++) {
        pair on_planes = {0};
        EACH(z_point, Z_POINTS) {
            pair on_lines;
            EACH(x_point, 2) {
                const int line = 2 * z_point + x_point;
                pair on_points;
                EACH(point, 2) {
                    const gauss_point *at = &fluxes->points[2 * line + point];
                    on_points.at[point] = at->flux[axis][part] - capturing * at->slope[axis][part];
                }
                on_lines.at[x_point] = integrate_marching(&y, on_points, &sums.y[axis][part][line]);
            }
            on_planes.at[z_point] = integrate_lanes(&x, on_lines, &sums.x[axis][part][z_point]);
        }
        pb_store(result + part * PLANE,
                 DIM == 2 ? on_planes.at[0]
                          : integrate_marching(&z, on_planes, &sums.z[axis][part]));
    }
}

// The vector of elements from i on, in plane k.
PB_INLINE void integrate_column(const sweep *run, int i, int k, bool with_rate) {
    sweep_scratch *scratch = run->scratch;
    const gas_law law = run->law;
    column source = {.x = weights_at(run, 0, i), .z = weights_at(run, 2, k)};
    EACH(plane, Z_SPAN) {
        source.state[plane] = scratch->state[in_ring(k - Z_HALO + plane, Z_SPAN)][0];
        source.rate[plane] = scratch->rate[in_ring(k - Z_HALO + plane, RATE_SPAN)][0];
    }
    double *fluxes[DIM];
    EACH(axis, DIM) {
        fluxes[axis] = flux_plane(run, axis, k - Z_HALO);
    }
    const int count = run->count[1], first_carry = (i + 1) / PB_LANES * (count + 2) + 1;
    line_row lines[2];
    start_lines(&source, in_plane(i, -2), with_rate, lines);
    carry y_carries[DIM][PARTS][LINES] = {0};
    for (int j = -1; j <= count; j++) {
        const axis_weights y = weights_at(run, 1, j);
        const element_rows rows = {&lines[(j + 1) % 2], &lines[(j + 2) % 2], in_plane(i, j + 1), y};
        element result;
        interpolate(&source, rows, with_rate, &result);
        evaluate(&law, &source, y, with_rate, &result);
        const element_carries sums = {scratch->x_carries[j + 1], y_carries,
                                      scratch->z_carries[Z_HALO * (first_carry + j)]};
        EACH(axis, DIM) {
            integrate(&result, &source, y, axis, sums, fluxes[axis] + in_plane(i - 1, j - 1));
        }
    }
}

void PB_KERNEL(pb_air_integrate)(const sweep *run, int k) {
    for (int i = -1; i <= run->count[0]; i += PB_LANES) {
        if (run->pass->guess) {
            integrate_column(run, i, k, true);
        } else {
            integrate_column(run, i, k, false);
        }
    }
}
