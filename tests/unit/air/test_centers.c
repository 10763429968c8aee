// The kernel that gives output the splines at the cells' centres.
#include "checks.h"
#include "simulation/centers.h"

PB_KERNEL_DECLARE(pb_center_kernel, pb_evaluate_centers);

static double *basis_table(const pb_grid *grid, int axis, pb_pool *pool) {
    const pb_axis *line = &grid->axes[axis];
    const size_t length = pb_center_row_length(line);
    double *table = PB_ALLOCATE(pool, double, 3 * length);
    for (int cell = 0; cell < line->cells; cell++) {
        double values[3] = {0, 1, 0};
        if (axis < grid->dimension) {
            pb_axis_basis(line, line->center[cell], values, NULL);
        }
        for (size_t function = 0; function < 3; function++) {
            table[function * length + (size_t)cell] = values[function];
        }
    }
    return table;
}

static void check_row(const pb_air *air, pb_center_kernel *kernel, double *const basis[3],
                      const int first[3]) {
    const pb_axis *axes = air->grid.axes;
    const int count = axes[0].cells < PB_SPAN ? axes[0].cells : PB_SPAN;
    pb_center_values values;
    kernel(air, basis, first, count, &values);
    for (int i = 0; i < count; i++) {
        const double point[3] = {axes[0].center[i], axes[1].center[first[1]],
                                 axes[2].center[first[2]]};
        const pb_gas_state gas = pb_air_sample(air, point);
        cr_assert(fabs(values.state[0][i] / gas.density - 1) < 1e-12 &&
                  fabs(values.pressure[i] / gas.pressure - 1) < 1e-12);
    }
}

Test(centers, every_instruction_set_gives_what_a_probe_reads) {
    static pb_center_kernel *const kernels[2][PB_ISA_COUNT] = PB_KERNEL_TABLE(pb_evaluate_centers);
    for (int dimension = 2; dimension <= 3; dimension++) {
        gas_box box;
        blast_box(&box, dimension);
        grade(&box);
        pb_air *air = gas_box_create(&box, 1);
        take_steps(air, 0, 3);
        pb_pool pool = {0};
        double *basis[3];
        for (int axis = 0; axis < 3; axis++) {
            basis[axis] = basis_table(&air->grid, axis, &pool);
        }
        const int height = air->grid.axes[1].cells;
        for (pb_isa isa = 0; isa < PB_ISA_COUNT && pb_isa_supported(isa); isa++) {
            for (int row = 0; row < height * air->grid.axes[2].cells; row++) {
                check_row(air, kernels[dimension - 2][isa], basis,
                          (int[3]){0, row % height, row / height});
            }
        }
        pb_pool_free(&pool);
        pb_air_free(air);
    }
}
