#include "air/kernels/sweep.h"

static void stage_weights(const sweep *run) {
    const double *table =
        run->air->work->weights[0] + (ptrdiff_t)run->tile->active.from[0] * PB_WEIGHT_COUNT;
    for (int i = -PB_GHOSTS; i < run->count[0] + PB_LANES; i++) {
        for (int column = 0; column < PB_WEIGHT_COUNT; column++) {
            run->scratch->x_weights[column * ROW + X_WEIGHTS + i] =
                table[i * PB_WEIGHT_COUNT + column];
        }
    }
}

// The state at alpha_f and its rate at alpha_m follow from the last pass's end state.
PB_INLINE void stage_plane(const sweep *run, int k, pb_pass_kind kind) {
    const pb_air_pass pass = *run->pass;
    const gas_law law = run->law;
    sweep_scratch *scratch = run->scratch;
    const int ring = in_ring(k, Z_SPAN), rate_ring = in_ring(k, RATE_SPAN);
    const double change_weight = 1 / (pass.flux_weight * pass.step);
    const double history_weight = 1 - 1 / pass.flux_weight;
    const int halo = kind == PB_PASS_LOW_ORDER ? 1 : PB_GHOSTS, end = run->count[0] + PB_GHOSTS;
    const double *old[PARTS], *guess[PARTS], *old_rate[PARTS];
    EACH(part, PARTS) {
        old[part] = run->air->state[part];
        guess[part] = kind > PB_PASS_FIRST ? pass.guess[part] : NULL;
        old_rate[part] = run->air->work->rate[part];
    }
    for (int j = -halo; j < run->count[1] + halo; j++) {
        const ptrdiff_t row = in_grid(run, 0, j, k);
        for (int i = -PB_GHOSTS; i < end; i += PB_LANES) {
            const ptrdiff_t place = in_plane(i, j);
            pb_vec state[PARTS];
            EACH(part, PARTS) {
                state[part] = pb_load(old[part] + row + i);
                if (kind == PB_PASS_FIRST) {
                    pb_store(scratch->state[ring][part] + place, state[part]);
                } else if (kind > PB_PASS_FIRST) {
                    const pb_vec change = pb_load(guess[part] + row + i) - state[part];
                    pb_store(scratch->state[ring][part] + place,
                             state[part] + pass.alpha_f * change);
                    pb_store(scratch->rate[rate_ring][part] + place,
                             change_weight * change +
                                 history_weight * pb_load(old_rate[part] + row + i));
                }
            }
            if (kind == PB_PASS_FIRST || kind == PB_PASS_SECOND) {
                continue; // only the low-order flux needs the rest
            }
            const primitive gas = recover(&law, state);
            pb_store(scratch->volume[ring] + place, gas.volume);
            pb_store(scratch->pressure[ring] + place, gas.pressure);
            pb_store(scratch->sound[ring] + place, pb_vsqrt(gas.sound_squared));
        }
    }
}

static void stage(const sweep *run, int k) {
    WITH_CONSTANT_KIND(stage_plane, run->pass->kind, run, k);
}

static gas_law law_of(const pb_air *air) {
    const pb_gas *gas = &air->model->gas;
    gas_law law = {
        .gamma = gas->gamma,
        .viscosity = gas->viscosity,
        .conduction = gas->viscosity > 0 ? gas->gamma / gas->prandtl : 0,
        .has_gravity = air->work->has_gravity,
    };
    EACH(axis, DIM) {
        law.gravity[axis] = air->work->gravity[axis];
    }
    return law;
}

static void sweep_tile(const pb_air *air, const pb_air_pass *pass, pb_air_tile *tile,
                       void *scratch) {
    sweep run = {.air = air, .pass = pass, .tile = tile, .scratch = scratch, .law = law_of(air)};
    run.origin = (ptrdiff_t)pb_grid_index(&air->grid, tile->active.from);
    for (int axis = 0; axis < 3; axis++) {
        run.count[axis] = tile->active.to[axis] - tile->active.from[axis];
    }
    tile->added_mass = tile->added_energy = 0;
    stage_weights(&run);

    // In 3D each stage runs a plane behind the one that feeds it.
    for (int staged = -2 * Z_HALO; staged < run.count[2] + 2 * Z_HALO; staged++) {
        const int elements = staged - Z_HALO, cells = elements - Z_HALO;
        stage(&run, staged);
        if (elements >= -Z_HALO && pass->kind >= PB_PASS_FIRST) {
            PB_KERNEL(pb_air_integrate)(&run, elements);
        }
        if (cells >= -Z_HALO && pass->kind > PB_PASS_FIRST) {
            PB_KERNEL(pb_air_correct_mass)(&run, cells);
        }
        if (cells >= -Z_HALO) {
            PB_KERNEL(pb_air_finish_faces)(&run, cells);
        }
        if (cells >= 0) {
            PB_KERNEL(pb_air_update_cells)(&run, cells);
        }
    }
}

const pb_air_kernels PB_KERNEL(pb_air_kernels) = {
    .scratch_bytes = sizeof(sweep_scratch),
    .sweep = sweep_tile,
    .survey = PB_KERNEL(pb_air_survey),
};
