#include "geometry/cloud.h"

#include "geometry/circles.h"
#include "geometry/lattice.h"
#include "geometry/mesh_nodes.h"

// A request that is ready to be filled at any spacing.
typedef struct {
    pb_stock stock;
    pb_frame frame;
    pb_box bounds; // in the frame
} blank;

// A subtracted box that takes off a whole side, as a symmetry plane does, moves that side in.
static void trim_bounds(blank *made, const pb_shape *hole) {
    int covered = 0;
    int open_axis = 0;
    pb_box cut = {{0}, {0}};
    for (int axis = 0; axis < hole->dimension && axis < 3; axis++) {
        cut.low[axis] = hole->from[axis] - made->frame.origin[axis];
        cut.high[axis] = hole->to[axis] - made->frame.origin[axis];
        bool covers =
            cut.low[axis] <= made->bounds.low[axis] && cut.high[axis] >= made->bounds.high[axis];
        covered += covers;
        open_axis = covers ? open_axis : axis;
    }
    double *low = &made->bounds.low[open_axis];
    double *high = &made->bounds.high[open_axis];
    if (covered == hole->dimension - 1 && cut.low[open_axis] <= *low) {
        *low = pb_max(*low, cut.high[open_axis]);
    } else if (covered == hole->dimension - 1 && cut.high[open_axis] >= *high) {
        *high = pb_min(*high, cut.low[open_axis]);
    }
}

static const pb_mesh *mesh_of(const pb_cloud_request *request) {
    return request->shape->kind == PB_SHAPE_MESH ? request->shape->mesh.data : NULL;
}

// A closed surface has no elements to take as nodes. Without a spacing it gets about 8000.
static pb_cloud_request with_spacing(pb_cloud_request request) {
    const pb_mesh *mesh = mesh_of(&request);
    if (mesh && mesh->form == PB_MESH_SURFACE && !(request.spacing > 0)) {
        request.spacing =
            pb_max(cbrt(mesh->volume / 8000), sqrt(pb_surface_area(&mesh->surface) / 2 / 8000));
    }
    return request;
}

static bool prepare_blank(blank *made, const pb_cloud_request *request, pb_pool *pool) {
    if (!pb_stock_create(&made->stock, &made->frame, request, true, pool)) {
        return false;
    }
    made->bounds = pb_surface_bounds(&made->stock.surface, made->stock.first_hole);
    for (size_t index = 0; index < request->subtract_count && !made->frame.is_turned; index++) {
        if (request->subtract[index].kind == PB_SHAPE_BOX) {
            trim_bounds(made, &request->subtract[index]);
        }
    }
    return true;
}

// Sets the number of cells along each axis, and returns their product.
static double count_cells(const pb_box *bounds, int dimension, double spacing, double cells[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double length = bounds->high[axis] - bounds->low[axis];
        cells[axis] = axis < dimension ? pb_cells_along(length, spacing) : 1;
    }
    return cells[0] * cells[1] * cells[2];
}

static void fill_blank(const blank *made, double spacing, pb_pieces *pieces) {
    pb_lattice lattice;
    if (pb_lattice_create(&lattice, &made->stock, &made->bounds, spacing, pieces->pool)) {
        pb_lattice_report_spacing(&lattice, &made->frame, spacing, pieces);
        pb_lattice_fill(&lattice, &made->stock, &made->frame, pieces);
        pb_pieces_merge(pieces);
    }
}

// Fills a lattice of bounded size. Each of its nodes stands for as many true ones as its volume
// holds, but for a whole layer of them at least, since thin parts get one.
static double estimate_from_coarse(const blank *made, double spacing, pb_pieces *pieces) {
    int dimension = pieces->dimension;
    double fine[3];
    double coarse[3];
    double fine_count = count_cells(&made->bounds, dimension, spacing, fine);
    if (!isfinite(fine_count)) {
        return INFINITY;
    }
    double coarse_spacing = spacing;
    while (count_cells(&made->bounds, dimension, coarse_spacing, coarse) > 4e4) {
        coarse_spacing *= 1.25;
    }
    fill_blank(made, coarse_spacing, pieces);
    if (coarse_spacing == spacing) {
        return (double)pieces->count;
    }

    double layer = 1;
    double least = INFINITY;
    for (int axis = 0; axis < dimension && axis < 3; axis++) {
        layer *= fine[axis] / coarse[axis];
        least = pb_min(least, fine[axis] / coarse[axis]);
    }
    double cell_volume = pb_box_volume(&made->bounds, dimension) / fine_count;
    double count = 0;
    for (size_t index = 0; index < pieces->count; index++) {
        count += pb_max(pieces->items[index].volume / cell_volume, layer / least);
    }
    return count;
}

static double count_elements(const pb_cloud_request *request) {
    pb_pool pool = {0};
    pb_pieces pieces = {.dimension = request->shape->dimension, .pool = &pool};
    if (request->subtract_count > 0) {
        pb_mesh_take_elements(request, &pieces);
    }
    size_t count = pieces.count > 0 ? pieces.count : request->shape->mesh.data->elements.count;
    pb_pool_free(&pool);
    return (double)count;
}

// So thick beside the spacing that the cut cells change the count by a few percent at most.
static bool is_bulky(const pb_shape *shape, double spacing) {
    double area = INFINITY;
    if (shape->kind == PB_SHAPE_BALL) {
        area = shape->dimension * pb_shape_volume(shape) / shape->radius;
    } else if (shape->kind == PB_SHAPE_CYLINDER) {
        area = 2 * (pb_shape_volume(shape) / shape->radius + PB_PI * shape->radius * shape->radius);
    } else if (shape->kind == PB_SHAPE_MESH) {
        area = pb_surface_area(&shape->mesh.data->surface);
    }
    return area * spacing < 0.15 * pb_shape_volume(shape);
}

double pb_cloud_estimate(const pb_cloud_request *request) {
    const pb_cloud_request complete = with_spacing(*request);
    request = &complete;
    const pb_mesh *mesh = mesh_of(request);
    if (!(request->spacing > 0)) {
        return mesh ? count_elements(request) : 0;
    }
    const pb_shape *shape = request->shape;
    pb_box bounds;
    pb_shape_bounds(shape, bounds.low, bounds.high);
    double cells[3];
    double count = count_cells(&bounds, shape->dimension, request->spacing, cells);
    if (mesh && mesh->form == PB_MESH_POINTS) {
        return ceil(count * mesh->volume / pb_box_volume(&bounds, shape->dimension));
    }
    if (shape->kind == PB_SHAPE_RING) {
        count = pb_circles_count(shape, request->spacing);
    }
    if (request->subtract_count == 0 &&
        (shape->kind == PB_SHAPE_BOX || shape->kind == PB_SHAPE_RING)) {
        return count;
    }
    if (request->subtract_count == 0 && is_bulky(shape, request->spacing)) {
        return ceil(pb_shape_volume(shape) / pow(request->spacing, shape->dimension));
    }

    pb_pool pool = {0};
    pb_pieces pieces = {.dimension = shape->dimension, .pool = &pool};
    pb_cloud_request rough = *request; // curved shapes need few facets for this
    rough.spacing = pb_max(request->spacing, pb_box_longest_side(&bounds) / 40);
    blank made;
    if (prepare_blank(&made, &rough, &pool)) {
        double estimate = estimate_from_coarse(&made, request->spacing, &pieces);
        count = pool.failed_bytes == 0 ? estimate : count;
    }
    pb_pool_free(&pool);
    return count;
}

static bool check_request(const pb_cloud_request *request, pb_error *error) {
    const pb_shape *shape = request->shape;
    for (size_t index = 0; index < request->subtract_count; index++) {
        const pb_shape *hole = &request->subtract[index];
        if (hole->dimension != shape->dimension) {
            return pb_fail_at(error, hole->place, "a %dD shape cannot be taken from a %dD solid",
                              hole->dimension, shape->dimension);
        }
    }
    if (!(pb_shape_volume(shape) > 0)) {
        return pb_fail_at(error, shape->place, "the solid's shape has no %s",
                          shape->dimension == 2 ? "area" : "volume");
    }
    if (!(request->spacing > 0)) {
        return mesh_of(request) ||
               pb_fail_at(error, shape->place, "this shape needs a `spacing` for its nodes");
    }
    pb_box bounds;
    double diagonal[3];
    pb_shape_bounds(shape, bounds.low, bounds.high);
    pb_subtract(bounds.high, bounds.low, diagonal);
    if (!(pb_length(diagonal) / request->spacing < 2e6)) {
        return pb_fail_at(error, shape->place,
                          "the solid is %.3g spacings across, and the limit is 2 million; raise "
                          "`spacing`",
                          pb_length(diagonal) / request->spacing);
    }
    return true;
}

static void lay_out(const pb_cloud_request *request, pb_pieces *pieces) {
    blank made;
    const pb_mesh *mesh = mesh_of(request);
    if (!(request->spacing > 0)) {
        pb_mesh_take_elements(request, pieces);
    } else if (mesh && mesh->form == PB_MESH_POINTS) {
        pb_mesh_spread_points(request, pieces);
    } else if (request->shape->kind == PB_SHAPE_RING) {
        pb_circles_fill(request, pieces);
        pb_pieces_merge(pieces);
    } else if (prepare_blank(&made, request, pieces->pool)) {
        fill_blank(&made, request->spacing, pieces);
    }
}

static bool store(pb_cloud *cloud, const pb_pieces *pieces, bool are_elements, pb_error *error) {
    cloud->dimension = pieces->dimension;
    cloud->count = pieces->count;
    cloud->element = are_elements ? PB_ALLOCATE(&cloud->pool, uint32_t, pieces->count) : NULL;
    cloud->volume = PB_ALLOCATE(&cloud->pool, double, pieces->count);
    for (int axis = 0; axis < 3; axis++) {
        cloud->position[axis] = PB_ALLOCATE(&cloud->pool, double, pieces->count);
        cloud->size[axis] = PB_ALLOCATE(&cloud->pool, double, pieces->count);
        cloud->spacing[axis] = pieces->spacing[axis];
    }
    if (!pb_pool_check(&cloud->pool, "a solid's nodes", error)) {
        return false;
    }
    for (size_t node = 0; node < pieces->count; node++) {
        if (are_elements) {
            cloud->element[node] = pieces->items[node].source;
        }
        cloud->volume[node] = pieces->items[node].volume;
        for (int axis = 0; axis < 3; axis++) {
            cloud->position[axis][node] = pieces->items[node].position[axis];
            cloud->size[axis][node] = pieces->items[node].size[axis];
        }
    }
    double area = cloud->spacing[0] * cloud->spacing[1];
    cloud->nominal_spacing = cloud->dimension == 2 ? sqrt(area) : cbrt(area * cloud->spacing[2]);
    return true;
}

bool pb_cloud_create(pb_cloud *cloud, const pb_cloud_request *request, pb_error *error) {
    const pb_cloud_request complete = with_spacing(*request);
    request = &complete;
    *cloud = (pb_cloud){0};
    if (!check_request(request, error)) {
        return false;
    }
    pb_pool scratch = {0};
    pb_pieces pieces = {.dimension = request->shape->dimension, .pool = &scratch};
    lay_out(request, &pieces);
    bool done = pb_pool_check(&scratch, "a solid's nodes", error);
    if (done && pieces.count == 0) {
        done = pb_fail_at(error, request->shape->place,
                          "nothing is left of the solid after `subtract`");
    }
    done = done && store(cloud, &pieces, !(request->spacing > 0), error);
    pb_pool_free(&scratch);
    if (!done) {
        pb_cloud_free(cloud);
    }
    return done;
}

void pb_cloud_free(pb_cloud *cloud) {
    pb_pool_free(&cloud->pool);
    *cloud = (pb_cloud){0};
}

bool pb_cloud_select(const pb_cloud *cloud, const pb_cloud_request *request, const pb_shape *region,
                     uint8_t *chosen, pb_error *error) {
    if (region->kind == PB_SHAPE_GROUP && mesh_of(request)) {
        return pb_mesh_select_group(cloud, mesh_of(request), region->group, chosen, error) ||
               pb_shape_blame(region, error);
    }
    if (region->kind == PB_SHAPE_GROUP) {
        return pb_fail_at(error, region->place, "only a solid that is read from a mesh has groups");
    }
    for (size_t node = 0; node < cloud->count; node++) {
        double point[3] = {cloud->position[0][node], cloud->position[1][node],
                           cloud->position[2][node]};
        chosen[node] = pb_shape_contains(region, point);
    }
    return true;
}
