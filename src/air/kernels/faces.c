// From the Galerkin flux to the one that a step uses: the time integrator's blend, the bound for
// positivity, the patch, and the box's faces.
#include "air/kernels/sweep.h"

// The faces along one axis in one plane, with what the loop over them reads.
typedef struct {
    const double *old[PARTS], *low[PARTS];
    const double *volume[2], *pressure[2], *sound[2]; // of the cells below and above the face
    ptrdiff_t stride;                                 // in the grid
    ptrdiff_t history_length;
    const uint8_t *marks; // NULL without a patch
    double *flux;
    pb_air_pass pass;
} face_plane;

PB_INLINE face_plane plane_of(const sweep *run, int axis, int k) {
    face_plane plane = {
        .stride = axis == 0 ? 1 : run->air->grid.stride[axis],
        .history_length = run->tile->history_length,
        .marks = run->pass->patch ? run->air->work->mark : NULL,
        .flux = flux_plane(run, axis, k),
        .pass = *run->pass,
    };
    EACH(part, PARTS) {
        plane.old[part] = run->air->state[part];
        plane.low[part] = run->air->work->low[part];
    }
    EACH(side, 2) {
        const int ring = in_ring(axis == 2 ? k + side : k, Z_SPAN);
        const ptrdiff_t shift = (axis == 0 ? side : 0) + (axis == 1 ? side * ROW : 0);
        plane.volume[side] = run->scratch->volume[ring] + shift;
        plane.pressure[side] = run->scratch->pressure[ring] + shift;
        plane.sound[side] = run->scratch->sound[ring] + shift;
    }
    return plane;
}

PB_INLINE void low_order_flux(const face_plane *plane, int axis, ptrdiff_t index, ptrdiff_t place,
                              pb_vec flux[PARTS]) {
    face_side sides[2];
    EACH(side, 2) {
        EACH(part, PARTS) {
            sides[side].state[part] = pb_load(plane->old[part] + index + side * plane->stride);
        }
        sides[side].velocity =
            sides[side].state[MOMENTUM + axis] * pb_load(plane->volume[side] + place);
        sides[side].pressure = pb_load(plane->pressure[side] + place);
        sides[side].sound = pb_load(plane->sound[side] + place);
    }
    rusanov_flux(&sides[0], &sides[1], axis, flux);
}

// A cell's end state is a weighted mean, over its faces, of U_low + reach (F - F_low). So it stays
// positive if each face keeps its own term positive, in the cells on both of its sides.
PB_INLINE void bound_flux(const face_plane *plane, ptrdiff_t index, const pb_vec reach[2],
                          pb_mask lanes, const pb_vec low_flux[PARTS], pb_vec flux[PARTS]) {
    pb_mask positive = lanes;
    EACH(side, 2) {
        pb_vec reached[PARTS];
        EACH(part, PARTS) {
            reached[part] = pb_load(plane->low[part] + index + side * plane->stride) +
                            reach[side] * (flux[part] - low_flux[part]);
        }
        positive &= is_positive(reached);
    }
    const pb_mask exceeding = lanes & pb_not(positive);
    if (__builtin_expect(!pb_any(exceeding), 1)) {
        return;
    }
    pb_vec share = pb_splat(1);
    EACH(side, 2) {
        pb_vec state[PARTS], change[PARTS];
        EACH(part, PARTS) {
            state[part] = pb_load(plane->low[part] + index + side * plane->stride);
            change[part] = reach[side] * (flux[part] - low_flux[part]);
        }
        share = pb_vmin(share, positive_share(state, change));
    }
    EACH(part, PARTS) {
        const pb_vec bounded = low_flux[part] + share * (flux[part] - low_flux[part]);
        flux[part] = pb_select(exceeding, bounded, flux[part]);
    }
}

// The patch's faces take its flux, as their history too. A face between two of its cells has no
// effect, and keeps the low-order flux as its history.
static void patch_faces(const sweep *run, int axis, ptrdiff_t index, int count,
                        const pb_vec low_flux[PARTS], double *flux, double *history) {
    const pb_air_work *work = run->air->work;
    for (int lane = 0; lane < PB_LANES && lane < count; lane++) {
        const uint8_t *mark = work->mark + index + lane;
        const bool given = mark[0] & (1U << axis);
        // At a periodic end, one of the two cells is a ghost, which has no mark.
        const bool inner = (mark[0] | mark[run->air->grid.stride[axis]]) & PB_MARK_CELL;
        for (int part = 0; part < PARTS && (given || inner); part++) {
            const double value =
                given ? run->pass->patch->faces[work->slot[axis][index + lane]].flux[part]
                      : PB_LANE(low_flux[part], lane);
            flux[part * PLANE + lane] = value;
            if (run->pass->kind == PB_PASS_LAST) {
                history[part * run->tile->history_length + lane] = value;
            }
        }
    }
}

// Blends the flux with the history, bounds it, and moves the history on.
PB_INLINE void step_flux(const face_plane *plane, ptrdiff_t index, double *flux, double *history,
                         const pb_vec reach[2], int count, const pb_vec low_flux[PARTS]) {
    pb_vec old[PARTS], used[PARTS];
    EACH(part, PARTS) {
        old[part] = pb_load(history + part * plane->history_length);
        used[part] =
            old[part] + plane->pass.flux_weight * (pb_load(flux + part * PLANE) - old[part]);
    }
    bound_flux(plane, index, reach, first_lanes(count), low_flux, used);
    EACH(part, PARTS) {
        pb_store(flux + part * PLANE, used[part]);
        pb_store_first(history + part * plane->history_length,
                       old[part] + plane->pass.history_gain * (used[part] - old[part]), count);
    }
}

// The early passes blend in the history cell by cell, so a patch's face gets the flux that this
// blend turns into the given one.
static void patch_early_row(const sweep *run, int axis, int j, int k) {
    const pb_air_work *work = run->air->work;
    const ptrdiff_t row = in_grid(run, 0, j, k);
    for (int i = axis == 0 ? -1 : 0; i < run->count[0]; i++) {
        if (!marks_at(work->mark, row + i)) {
            i += PB_LANES - 1;
        } else if (work->mark[row + i] & (1U << axis)) {
            const double *given = run->pass->patch->faces[work->slot[axis][row + i]].flux;
            const double *history = history_at(run, axis, i, j, k);
            double *flux = flux_plane(run, axis, k) + in_plane(i, j);
            for (int part = 0; part < PARTS; part++) {
                const double old = history[part * run->tile->history_length];
                flux[part * PLANE] = old + (given[part] - old) / run->pass->flux_weight;
            }
        }
    }
}

PB_INLINE void finish_row(const sweep *run, const face_plane *plane, int axis, int j, int k,
                          bool low_order) {
    const double scale = 2 * plane->pass.step / (1 - kept_share);
    pb_vec transverse[2]; // the sum of 1 / width over y and z, on each side
    EACH(side, 2) {
        transverse[side] = weight(weights_at(run, 1, axis == 1 ? j + side : j), PB_PER_WIDTH);
        if (DIM == 3) {
            transverse[side] += weight(weights_at(run, 2, axis == 2 ? k + side : k), PB_PER_WIDTH);
        }
    }
    const axis_weights x = weights_at(run, 0, 0);
    const ptrdiff_t row = in_grid(run, 0, j, k);
    double *history = history_at(run, axis, 0, j, k);
    for (int i = axis == 0 ? -1 : 0, end = run->count[0]; i < end; i += PB_LANES) {
        double *flux = plane->flux + in_plane(i, j);
        pb_vec low_flux[PARTS];
        low_order_flux(plane, axis, row + i, in_plane(i, j), low_flux);
        if (low_order) {
            EACH(part, PARTS) {
                pb_store(flux + part * PLANE, low_flux[part]);
            }
        } else {
            pb_vec reach[2];
            EACH(side, 2) {
                const axis_weights cells = moved(x, axis == 0 ? i + side : i);
                reach[side] =
                    (2 * side - 1) * scale * (weight(cells, PB_PER_WIDTH) + transverse[side]);
            }
            step_flux(plane, row + i, flux, history + i, reach, end - i, low_flux);
        }
        if (plane->marks &&
            (marks_at(plane->marks, row + i) | marks_at(plane->marks, row + i + plane->stride))) {
            pb_vec copy[PARTS]; // so that the flux can stay in registers elsewhere
            EACH(part, PARTS) {
                copy[part] = low_flux[part];
            }
            patch_faces(run, axis, row + i, end - i, copy, flux, history + i);
        }
    }
}

// The faces of plane k that lie in one face of the box; none if that is periodic.
static pb_cell_range box_faces(const sweep *run, int axis, int side, int k) {
    const pb_cell_range *active = &run->tile->active;
    const pb_axis *line = &run->air->grid.axes[axis];
    const bool touches = side == 0 ? active->from[axis] == 0 : active->to[axis] == line->cells;
    const int layer = side == 0 ? -1 : run->count[axis] - 1;
    if (!touches || line->periodic || (axis == 2 && k != layer)) {
        return (pb_cell_range){0};
    }
    pb_cell_range faces = {.to = {run->count[0], run->count[1]}};
    faces.from[axis] = layer;
    faces.to[axis] = layer + 1;
    return faces;
}

// The mirrored ghosts make these fluxes vanish at a slip wall, but only nearly so at a no-slip one.
static void close_wall(const sweep *run, int axis, int side, int k) {
    if (run->air->model->boundaries[axis][side].kind != PB_BOUNDARY_NO_SLIP) {
        return;
    }
    const pb_cell_range faces = box_faces(run, axis, side, k);
    double *flux = flux_plane(run, axis, k);
    for (int j = faces.from[1]; j < faces.to[1]; j++) {
        for (int i = faces.from[0]; i < faces.to[0]; i++) {
            flux[DENSITY * PLANE + in_plane(i, j)] = flux[ENERGY * PLANE + in_plane(i, j)] = 0;
        }
    }
}

// Air that is not active carries the ambient flux in at one end and out at the other, so only the
// excess over that flux counts.
static void book_boundary(const sweep *run, int axis, int side, int k) {
    const pb_cell_range faces = box_faces(run, axis, side, k);
    const double *flux = flux_plane(run, axis, k), *ambient = run->air->work->ambient_flux[axis];
    const int *first = run->tile->active.from;
    for (int j = faces.from[1]; j < faces.to[1]; j++) {
        for (int i = faces.from[0]; i < faces.to[0]; i++) {
            const int cell[3] = {first[0] + i, first[1] + j, first[2] + k};
            const double area = run->air->grid.axes[(axis + 1) % 3].width[cell[(axis + 1) % 3]] *
                                run->air->grid.axes[(axis + 2) % 3].width[cell[(axis + 2) % 3]];
            const double inward = (side == 0 ? area : -area) * run->pass->step;
            const double *face = flux + in_plane(i, j);
            run->tile->added_mass += inward * (face[DENSITY * PLANE] - ambient[DENSITY]);
            run->tile->added_energy += inward * (face[ENERGY * PLANE] - ambient[ENERGY]);
        }
    }
}

PB_INLINE void finish_axis(const sweep *run, int axis, int k) {
    const face_plane plane = plane_of(run, axis, k);
    close_wall(run, axis, 0, k);
    close_wall(run, axis, 1, k);
    for (int j = axis == 1 ? -1 : 0; j < run->count[1]; j++) {
        if (plane.pass.kind == PB_PASS_LOW_ORDER) {
            finish_row(run, &plane, axis, j, k, true);
        } else if (plane.pass.kind == PB_PASS_LAST) {
            finish_row(run, &plane, axis, j, k, false);
        } else if (plane.marks) {
            patch_early_row(run, axis, j, k);
        }
    }
    if (plane.pass.kind == PB_PASS_LAST) {
        book_boundary(run, axis, 0, k);
        book_boundary(run, axis, 1, k);
    }
}

void PB_KERNEL(pb_air_finish_faces)(const sweep *run, int k) {
    EACH(axis, DIM) {
        if (k >= 0 || axis == 2) {
            finish_axis(run, axis, k);
        }
    }
}
