// What the air's files share among themselves.
#pragma once

#include "air/air.h"
#include "air/blocks.h"

#include <stdint.h>

// The columns of an axis's table of weights, which has a row per cell. Those before PB_SIZE come in
// pairs, one for each Gauss point. "Low" and "high" multiply the differences between this control
// point and its neighbours on those sides.
enum {
    PB_VALUE_LOW = 0,
    PB_VALUE_HIGH = 2,
    PB_SLOPE_LOW = 4,
    PB_SLOPE_HIGH = 6,
    PB_TEST = 8,         // 3 pairs: the quadratics of the cell before, this one and the next
    PB_HAT = 14,         // 2 pairs: the linear hats of the low and the high face
    PB_SIZE = 18,        // m
    PB_PER_WIDTH = 19,   // 1/m
    PB_MASS_ALONG = 20,  // 5, centred: the mean of the lumped and the consistent mass
    PB_MASS_ACROSS = 25, // 4, from the cell before: the mass correction through the high face
    PB_WEIGHT_COUNT = 29,
};

// Of a tile that another rank owns, only `cells` and `disturbed` are known.
typedef struct {
    pb_cell_range cells;
    pb_cell_range active;    // the cells that are advanced; the others hold the ambient state
    pb_cell_range disturbed; // holds every cell that differs from the ambient state
    // The time integrator's flux F_n through the high face of each cell, from one cell before the
    // tile: [axis][conserved][z][y][x]. Neighbours each keep the faces that they share.
    double *history;
    ptrdiff_t history_stride[3], history_length; // of one component

    bool on_border;                  // other ranks hold some of its cells
    double signal_rate;              // 1/s: one over the stable step
    double added_mass, added_energy; // in the last step
    double totals[PB_MAX_CONSERVED];
    pb_air_outcome outcome;
    int trouble[3]; // the cell, unless the tile has advanced
} pb_air_tile;

typedef enum { PB_PASS_LOW_ORDER, PB_PASS_FIRST, PB_PASS_SECOND, PB_PASS_LAST } pb_pass_kind;

typedef struct {
    pb_pass_kind kind;
    double step;
    double alpha_f;       // where in the step the flux is taken
    double flux_weight;   // of that flux in the step's; the history has the rest
    double history_gain;  // how far the history moves toward the step's flux
    double *const *guess; // the end state from the pass before; NULL in the first
    double *const *result;
    const pb_air_patch *patch; // NULL without one
} pb_air_pass;

typedef struct {
    size_t scratch_bytes; // for each thread
    // Advances a tile's active cells by one pass.
    void (*sweep)(const pb_air *air, const pb_air_pass *pass, pb_air_tile *tile, void *scratch);
    // Finds a tile's signal rate and disturbed cells.
    void (*survey)(const pb_air *air, double *const state[], pb_air_tile *tile);
} pb_air_kernels;

// Bits of a cell's mark. Bit `axis` is set where the patch gives the flux through its high face.
enum { PB_MARK_CELL = 8, PB_CELL_SLOT = 3 };

struct pb_air_work {
    pb_pool pool;
    pb_machine machine;
    const pb_air_kernels *kernels;
    void **scratch;           // [threads]
    const double *weights[3]; // [cell][PB_WEIGHT_COUNT], from cell -PB_GHOSTS
    double gravity[3];
    bool has_gravity;
    double ambient[PB_MAX_CONSERVED];
    double ambient_flux[3][PB_MAX_CONSERVED];
    pb_gas_state exterior[3][2]; // beyond each open or inflow face

    pb_air_tile *tiles; // of the whole grid
    // The own tiles. Those on the border come first, so that their messages travel during the rest,
    // and then the most work, so that the threads finish together.
    pb_air_tile **queue;
    int own_count, border_count;
    pb_halo stencil_halo, whole_halo; // of the cells that a pass reads, and of all that are held
    pb_halo tile_halo;
    double signal_rate; // 1/s: the highest of any tile, and of the gas that flows in
    uint8_t started;    // 0 until the history holds a step's flux

    // Over the grid.
    double *end[2][PB_MAX_CONSERVED]; // the passes' results, in turn
    double *low[PB_MAX_CONSERVED];    // the end state of the low-order scheme
    double *rate[PB_MAX_CONSERVED];   // dU/dt that belongs to the history
    uint8_t *mark;
    int32_t *slot[4]; // where marked: the patch's entry for each axis's high face, and the cell
};

// weights.c
const double *pb_air_weights(const pb_axis *axis, pb_pool *pool);

// tiles.c
double pb_air_tiles_memory(const int cells[3], int dimension);
void pb_air_tiles_create(pb_air *air);
void pb_air_tiles_connect(pb_air *air);
void pb_air_tiles_archive(pb_air *air, pb_archive *archive);
void pb_air_tiles_disturb(pb_air *air, size_t index);
void pb_air_tiles_wake(pb_air *air);

// step.c. pb_air_refresh, with the exterior as it is.
void pb_air_survey_all(pb_air *air);

// boundary.c
void pb_air_set_exterior(pb_air *air, double time);
bool pb_air_boundary_restless(const pb_air *air, int axis, int side);
// Fills the ghosts that derive from the cells in `range`. Beyond an open or inflow face, a state
// meets the exterior's; any other field is continued.
void pb_air_fill_ghosts(const pb_air *air, double *const field[], bool is_state,
                        const pb_cell_range *range);

// regions.c
bool pb_air_fill_regions(pb_air *air, const pb_air_obstacles *obstacles, pb_error *error);
