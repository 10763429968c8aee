// Advances the control points by the fluxes through their faces.
#include "air/kernels/sweep.h"

// A cell this close to the ambient state has it exactly. Without that, changes far below the
// round-off of the pressure would spread through the momentum, and wake the whole grid.
static const double ambient_tolerance = 1e-14;

// What the loop over a plane reads.
typedef struct {
    const double *old[PARTS], *low[PARTS];
    double *result[PARTS], *rate[PARTS];
    const double *high_flux[DIM], *low_flux[DIM];
    double ambient[PARTS], tolerance[PARTS];
    const uint8_t *marks; // NULL without a patch
    gas_law law;
    double step, flux_weight;
} cell_plane;

typedef struct {
    ptrdiff_t index, place; // in the grid, and in the scratch planes
    int count;              // of the cells left in the row
    pb_vec per_width[3];
} cell_vector;

PB_INLINE cell_plane plane_of(const sweep *run, int k) {
    const pb_air_work *work = run->air->work;
    cell_plane plane = {
        .marks = run->pass->patch ? work->mark : NULL,
        .law = run->law,
        .step = run->pass->step,
        .flux_weight = run->pass->flux_weight,
    };
    const double momentum = sqrt(work->ambient[DENSITY] * work->ambient[ENERGY]);
    EACH(part, PARTS) {
        plane.old[part] = run->air->state[part];
        plane.low[part] = work->low[part];
        plane.result[part] = run->pass->result[part];
        plane.rate[part] = work->rate[part];
        plane.ambient[part] = work->ambient[part];
        plane.tolerance[part] =
            ambient_tolerance *
            (part == DENSITY || part == ENERGY ? work->ambient[part] : momentum);
    }
    EACH(axis, DIM) {
        const ptrdiff_t strides[3] = {1, ROW, 0};
        plane.high_flux[axis] = flux_plane(run, axis, k);
        plane.low_flux[axis] = flux_plane(run, axis, k - 1) - strides[axis];
    }
    return plane;
}

// The rate that the history stands for, but for gravity. One quantity at a time, as the caches
// cannot follow all of the history's arrays at once.
static void find_old_rate(const sweep *run, int k) {
    const pb_air_tile *tile = run->tile;
    const ptrdiff_t length = tile->history_length;
    const ptrdiff_t strides[3] = {1, tile->history_stride[1], tile->history_stride[2]};
    const axis_weights x = weights_at(run, 0, 0), y = weights_at(run, 1, 0);
    const int cells = run->count[0], rows = run->count[1];
    const ptrdiff_t row_stride = run->air->grid.stride[1];
    pb_vec per_width[3] = {[2] = weight(weights_at(run, 2, k), PB_PER_WIDTH)};
    for (int part = 0; part < PARTS; part++) {
        const double *history = history_at(run, 0, 0, 0, k) + part * length;
        double *rates = run->air->work->rate[part] + in_grid(run, 0, 0, k);
        for (int j = 0; j < rows; j++) {
            per_width[1] = weight(moved(y, j), PB_PER_WIDTH);
            for (int i = 0; i < cells; i += PB_LANES) {
                per_width[0] = weight(moved(x, i), PB_PER_WIDTH);
                pb_vec rate = pb_splat(0);
                EACH(axis, DIM) {
                    const double *high = history + axis * PARTS * length + j * strides[1] + i;
                    rate -= per_width[axis] * (pb_load(high) - pb_load(high - strides[axis]));
                }
                pb_store_first(rates + j * row_stride + i, rate, cells - i);
            }
        }
    }
}

// An early pass only estimates the end state and need not conserve, so each cell on its own is
// drawn toward the low-order state until it is positive. The first one also adds gravity to the
// old rate.
PB_INLINE void estimate(const cell_plane *plane, const cell_vector *cells, bool first,
                        const pb_vec flux_rate[PARTS], pb_vec state[PARTS]) {
    pb_vec source[PARTS] = {0}, old_rate[PARTS], low[PARTS], change[PARTS], reached[PARTS];
    if (plane->law.has_gravity) {
        gravity_source(&plane->law, state, source);
    }
    EACH(part, PARTS) {
        old_rate[part] = pb_load(plane->rate[part] + cells->index);
        if (first && plane->law.has_gravity) {
            old_rate[part] += source[part];
            pb_store_first(plane->rate[part] + cells->index, old_rate[part], cells->count);
        }
        const pb_vec gain = flux_rate[part] + source[part] - old_rate[part];
        state[part] += plane->step * (old_rate[part] + plane->flux_weight * gain);
        low[part] = pb_load(plane->low[part] + cells->index);
        change[part] = (state[part] - low[part]) * (1 / (1 - kept_share));
        reached[part] = low[part] + change[part];
    }
    const pb_mask exceeding = first_lanes(cells->count) & pb_not(is_positive(reached));
    if (pb_any(exceeding)) {
        const pb_vec share = (1 - kept_share) * positive_share(low, change);
        EACH(part, PARTS) {
            state[part] = pb_select(exceeding, low[part] + share * change[part], state[part]);
        }
    }
}

PB_INLINE void settle(const cell_plane *plane, pb_vec state[PARTS]) {
    pb_mask ambient = first_lanes(PB_LANES);
    EACH(part, PARTS) {
        ambient &=
            pb_less(pb_vabs(state[part] - plane->ambient[part]), pb_splat(plane->tolerance[part]));
    }
    EACH(part, PARTS) {
        state[part] = pb_select(ambient, pb_splat(plane->ambient[part]), state[part]);
    }
}

// The patch's cells take its end state, at a steady rate and without gravity's work.
static void patch_cells(const sweep *run, ptrdiff_t index, int count, pb_vec state[PARTS],
                        pb_vec *gravity_work) {
    const pb_air_work *work = run->air->work;
    for (int lane = 0; lane < PB_LANES && lane < count; lane++) {
        const ptrdiff_t cell = index + lane;
        if (!(work->mark[cell] & PB_MARK_CELL)) {
            continue;
        }
        const double *given = run->pass->patch->cells[work->slot[PB_CELL_SLOT][cell]].state;
        PB_LANE(*gravity_work, lane) = 0;
        for (int part = 0; part < PARTS; part++) {
            PB_LANE(state[part], lane) = given[part];
            if (run->pass->kind == PB_PASS_FIRST) {
                work->rate[part][cell] =
                    (given[part] - run->air->state[part][cell]) / run->pass->step;
            }
        }
    }
}

// Notes the tile's first cell that is not positive, among those stored from (i, j, k) on.
static void note_trouble(const sweep *run, int i, int j, int k) {
    pb_air_tile *tile = run->tile;
    for (; i < run->count[0] && tile->outcome == PB_AIR_ADVANCED; i++) {
        pb_vec state[PARTS];
        EACH(part, PARTS) {
            state[part] = pb_splat(run->pass->result[part][in_grid(run, i, j, k)]);
        }
        const pb_vec heat = heat_form(state, state);
        const bool finite = isfinite(PB_LANE(heat, 0));
        if (!finite || !pb_all(is_positive(state))) {
            tile->outcome = finite ? PB_AIR_STEP_TOO_LONG : PB_AIR_NOT_FINITE;
            tile->trouble[0] = tile->active.from[0] + i;
            tile->trouble[1] = tile->active.from[1] + j;
            tile->trouble[2] = tile->active.from[2] + k;
        }
    }
}

// Returns gravity's work per volume.
PB_INLINE pb_vec advance(const cell_plane *plane, const cell_vector *cells, pb_pass_kind kind,
                         pb_vec state[PARTS]) {
    pb_vec rate[PARTS] = {0};
    EACH(axis, DIM) {
        EACH(part, PARTS) {
            const ptrdiff_t place = part * PLANE + cells->place;
            rate[part] -= cells->per_width[axis] * (pb_load(plane->high_flux[axis] + place) -
                                                    pb_load(plane->low_flux[axis] + place));
        }
    }
    EACH(part, PARTS) {
        state[part] = pb_load(plane->old[part] + cells->index);
    }
    if (kind == PB_PASS_FIRST || kind == PB_PASS_SECOND) {
        estimate(plane, cells, kind == PB_PASS_FIRST, rate, state);
        return pb_splat(0);
    }
    EACH(part, PARTS) {
        state[part] += plane->step * rate[part];
    }
    if (kind == PB_PASS_LAST && plane->law.has_gravity) {
        return fall(&plane->law, plane->step, state);
    }
    if (kind == PB_PASS_LAST) {
        settle(plane, state);
    }
    return pb_splat(0);
}

PB_INLINE void update_row(const sweep *run, const cell_plane *plane, int j, int k,
                          pb_pass_kind kind) {
    const axis_weights x = weights_at(run, 0, 0);
    const pb_vec per_y = weight(weights_at(run, 1, j), PB_PER_WIDTH);
    const pb_vec per_z = weight(weights_at(run, 2, k), PB_PER_WIDTH);
    const ptrdiff_t row = in_grid(run, 0, j, k);
    for (int i = 0, end = run->count[0]; i < end; i += PB_LANES) {
        const pb_vec per_x = weight(moved(x, i), PB_PER_WIDTH);
        const cell_vector cells = {row + i, in_plane(i, j), end - i, {per_x, per_y, per_z}};
        pb_vec state[PARTS];
        pb_vec gravity_work = advance(plane, &cells, kind, state);
        if (plane->marks && marks_at(plane->marks, cells.index)) {
            pb_vec copy[PARTS], work = gravity_work; // so that both can stay in registers elsewhere
            EACH(part, PARTS) {
                copy[part] = state[part];
            }
            patch_cells(run, cells.index, cells.count, copy, &work);
            EACH(part, PARTS) {
                state[part] = copy[part];
            }
            gravity_work = work;
        }
        EACH(part, PARTS) {
            pb_store_first(plane->result[part] + cells.index, state[part], cells.count);
        }
        const pb_mask sound = is_positive(state) & pb_less(state[ENERGY], pb_splat(INFINITY));
        if (pb_any(first_lanes(cells.count) & pb_not(sound))) {
            note_trouble(run, i, j, k);
        }
        if (kind == PB_PASS_LAST && plane->law.has_gravity) {
            const pb_vec energy = gravity_work / (per_x * per_y * per_z);
            for (int lane = 0; lane < PB_LANES && lane < cells.count; lane++) {
                run->tile->added_energy += PB_LANE(energy, lane);
            }
        }
    }
}

void PB_KERNEL(pb_air_update_cells)(const sweep *run, int k) {
    if (run->pass->kind == PB_PASS_FIRST) {
        find_old_rate(run, k);
    }
    const cell_plane plane = plane_of(run, k);
    for (int j = 0; j < run->count[1]; j++) {
        WITH_CONSTANT_KIND(update_row, run->pass->kind, run, &plane, j, k);
    }
}
