#include "output/slices.h"

#include "output/json.h"

enum { MOST_SAMPLES = 120000 };

static size_t samples_of(const pb_slice *slice) {
    return (size_t)slice->count[0] * (size_t)slice->count[1] * (size_t)slice->count[2];
}

static pb_slice slice_across(const pb_grid *grid, int normal, double position, size_t most) {
    pb_slice slice = {.normal = normal, .stride = {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++) {
        slice.count[axis] = axis == normal ? 1 : grid->axes[axis].cells;
    }
    slice.first[normal] =
        normal < grid->dimension ? pb_axis_locate(&grid->axes[normal], position) : 0;
    while (samples_of(&slice) > most) {
        int one = (normal + 1) % 3;
        int other = (normal + 2) % 3;
        int axis = slice.count[one] > slice.count[other] ? one : other;
        int last = grid->axes[axis].cells - 1;
        slice.stride[axis]++;
        slice.count[axis] = last / slice.stride[axis] + 1;
        slice.first[axis] = last % slice.stride[axis] / 2;
    }
    return slice;
}

pb_slices pb_slices_through(const pb_grid *grid, const double point[3]) {
    pb_slices slices = {.grid = grid, .slice_count = grid->dimension == 3 ? 3 : 1};
    for (int i = 0; i < slices.slice_count; i++) {
        int normal = 2 - i;
        slices.slices[i] =
            slice_across(grid, normal, point[normal], (size_t)(MOST_SAMPLES / slices.slice_count));
        slices.sample_count += samples_of(&slices.slices[i]);
    }
    return slices;
}

json_t *pb_slices_json(const pb_slices *slices) {
    json_t *list = json_array();
    for (const pb_slice *slice = slices->slices; slice < slices->slices + slices->slice_count;
         slice++) {
        json_t *places = json_array();
        for (int axis = 0; axis < 3; axis++) {
            json_t *centers = json_array();
            for (int i = 0; i < slice->count[axis]; i++) {
                int cell = slice->first[axis] + i * slice->stride[axis];
                pb_json_append(&centers, pb_json_number(slices->grid->axes[axis].center[cell]));
            }
            pb_json_append(&places, centers);
        }
        json_t *entry = json_object();
        pb_json_set(&entry, "normal", json_integer(slice->normal));
        pb_json_set(&entry, "places", places);
        pb_json_append(&list, entry);
    }
    return list;
}

// By central differences, which turn one-sided at a solid and at the box's faces.
static double density_gradient(const pb_snapshot *snapshot, const int cell[3], size_t index) {
    const pb_air_fields *air = &snapshot->air;
    double sum = 0;
    size_t stride = 1;
    for (int i = 0; i < snapshot->grid->dimension; i++) {
        const pb_axis *axis = &snapshot->grid->axes[i];
        bool below = cell[i] > 0 && !air->hidden[index - stride];
        bool above = cell[i] + 1 < axis->cells && !air->hidden[index + stride];
        if (below || above) {
            double slope =
                (air->density[index + above * stride] - air->density[index - below * stride]) /
                (axis->center[cell[i] + above] - axis->center[cell[i] - below]);
            sum += slope * slope;
        }
        stride *= (size_t)axis->cells;
    }
    return sqrt(sum);
}

static double speed(const pb_snapshot *snapshot, size_t index) {
    double sum = 0;
    for (int axis = 0; axis < snapshot->grid->dimension; axis++) {
        sum += snapshot->air.velocity[axis][index] * snapshot->air.velocity[axis][index];
    }
    return sqrt(sum);
}

static double sample(const pb_snapshot *snapshot, pb_air_view view, const int cell[3]) {
    const pb_axis *axes = snapshot->grid->axes;
    size_t row = (size_t)cell[1] + (size_t)axes[1].cells * (size_t)cell[2];
    size_t index = (size_t)cell[0] + (size_t)axes[0].cells * row;
    const pb_air_fields *air = &snapshot->air;
    if (view >= PB_VIEW_PEAK_OVERPRESSURE) { // a solid may have moved over air that a wave had met
        const double *map =
            view == PB_VIEW_PEAK_OVERPRESSURE ? air->peak_overpressure : air->positive_impulse;
        return air->hidden[index] && !(air->positive_impulse[index] > 0) ? NAN : map[index];
    }
    if (air->hidden[index]) {
        return NAN;
    }
    if (view == PB_VIEW_OVERPRESSURE) {
        return air->pressure[index] - snapshot->model->air->ambient.pressure;
    }
    return view == PB_VIEW_SPEED ? speed(snapshot, index) : density_gradient(snapshot, cell, index);
}

void pb_slices_sample(const pb_slices *slices, const pb_snapshot *snapshot, pb_air_view view,
                      double *samples) {
    for (const pb_slice *slice = slices->slices; slice < slices->slices + slices->slice_count;
         slice++) {
        for (int k = 0; k < slice->count[2]; k++) {
            for (int j = 0; j < slice->count[1]; j++) {
                for (int i = 0; i < slice->count[0]; i++) {
                    int cell[3] = {slice->first[0] + i * slice->stride[0],
                                   slice->first[1] + j * slice->stride[1],
                                   slice->first[2] + k * slice->stride[2]};
                    *samples++ = sample(snapshot, view, cell);
                }
            }
        }
    }
}
