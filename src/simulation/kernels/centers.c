#include "simulation/centers.h"

#include "air/kernels/physics.h"

enum { ROWS = DIM == 3 ? 9 : 3 }; // of control points under a row of cells

pb_center_kernel PB_KERNEL(pb_evaluate_centers);

// Interpolates along y and z, from the cell before the span to the one after it.
PB_INLINE void combine_rows(const pb_air *air, double *const basis[3], const int first[3],
                            int count, double across[PARTS][PB_SPAN + 2 * PB_ROW_BLOCK]) {
    const pb_grid *grid = &air->grid;
    double weights[ROWS];
    size_t starts[ROWS];
    EACH(row, ROWS) {
        const int y = row % 3, z = DIM == 3 ? row / 3 : 1;
        weights[row] =
            basis[1][(size_t)y * pb_center_row_length(&grid->axes[1]) + (size_t)first[1]] *
            basis[2][(size_t)z * pb_center_row_length(&grid->axes[2]) + (size_t)first[2]];
        starts[row] =
            pb_grid_index(grid, (int[3]){first[0] - 1, first[1] + y - 1, first[2] + z - 1});
    }
    // Only the last row is new to the cache, when the spans are taken in order.
    const ptrdiff_t ahead = first[1] + 3 <= grid->axes[1].cells ? 2 * grid->stride[1] : 0;
    for (int part = 0; part < PARTS; part++) {
        const double *state = air->state[part];
        int i = 0;
        for (; i < count + 2; i += PB_LANES) {
            pb_vec sum = pb_splat(0);
            EACH(row, ROWS) {
                sum += weights[row] * pb_load(state + starts[row] + i);
            }
            pb_store(across[part] + i, sum);
            pb_prefetch(state + starts[ROWS - 1] + ahead + i);
        }
        pb_store(across[part] + i, pb_splat(0)); // for the lanes that only pad the last vector
    }
}

void PB_KERNEL(pb_evaluate_centers)(const pb_air *air, double *const basis[3], const int first[3],
                                    int count, pb_center_values *values) {
    const gas_law law = {.gamma = air->model->gas.gamma};
    double across[PARTS][PB_SPAN + 2 * PB_ROW_BLOCK];
    combine_rows(air, basis, first, count, across);
    const double *low = basis[0] + first[0];
    const double *middle = low + pb_center_row_length(&air->grid.axes[0]);
    const double *high = middle + pb_center_row_length(&air->grid.axes[0]);
    for (int i = 0; i < count; i += PB_LANES) {
        pb_vec state[PARTS];
        EACH(part, PARTS) {
            const double *row = across[part] + i;
            state[part] = pb_load(low + i) * pb_load(row) + pb_load(middle + i) * pb_load(row + 1) +
                          pb_load(high + i) * pb_load(row + 2);
            pb_store(values->state[part] + i, state[part]);
        }
        pb_store(values->pressure + i, recover(&law, state).pressure);
    }
}
