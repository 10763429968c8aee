// What a caller may read of a simulation, by name.
#include "library/handle.h"

#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    const double *values; // NULL if this case does not keep them
} named_array;

const char *periblast_warning(const periblast_simulation *simulation, size_t index) {
    const pb_warnings *warnings = &simulation->setup.warnings;
    return index < warnings->count ? warnings->texts[index] : NULL;
}

int periblast_dimension(const periblast_simulation *simulation) {
    return simulation->model->dimension;
}

bool periblast_finished(const periblast_simulation *simulation) {
    return pb_simulation_finished(simulation->setup.simulation);
}

double periblast_time(const periblast_simulation *simulation) {
    return pb_simulation_progress(simulation->setup.simulation)->time;
}

const char *periblast_column(const periblast_simulation *simulation, size_t index) {
    size_t count = 0;
    const pb_column *columns = pb_simulation_columns(simulation->setup.simulation, &count);
    return index < count ? columns[index].name : NULL;
}

bool periblast_value(const periblast_simulation *simulation, const char *column, double *value,
                     periblast_error *error) {
    size_t count = 0;
    const pb_column *columns = pb_simulation_columns(simulation->setup.simulation, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(columns[i].name, column) == 0) {
            *value = pb_simulation_row(simulation->setup.simulation)[i];
            return true;
        }
    }
    return pb_library_refuse(error, "there is no column '%s'; periblast_column lists them", column);
}

static const pb_grid *find_grid(const periblast_simulation *simulation, periblast_error *error) {
    const pb_air *air = pb_simulation_air(simulation->setup.simulation);
    if (!air) {
        pb_library_refuse(error, "the case has no air");
        return NULL;
    }
    return &air->grid;
}

const double *periblast_air_grid(const periblast_simulation *simulation, int axis, size_t *cells,
                                 periblast_error *error) {
    const pb_grid *grid = find_grid(simulation, error);
    if (!grid) {
        return NULL;
    }
    if (axis < 0 || axis >= grid->dimension) {
        pb_library_refuse(error, "a %dD case has no axis %d", grid->dimension, axis);
        return NULL;
    }
    *cells = (size_t)grid->axes[axis].cells;
    return grid->axes[axis].knot;
}

static const double *find_array(const named_array *arrays, size_t count, const char *name,
                                periblast_error *error) {
    char known[512] = "";
    for (const named_array *array = arrays; array < arrays + count; array++) {
        if (!array->values) {
            continue;
        }
        if (strcmp(array->name, name) == 0) {
            return array->values;
        }
        const size_t length = strlen(known);
        snprintf(known + length, sizeof known - length, "%s%s", length ? ", " : "", array->name);
    }
    pb_library_refuse(error, "there is no field '%s'; expected one of %s", name, known);
    return NULL;
}

static bool refresh_air(periblast_simulation *self, size_t cells, periblast_error *error) {
    if (self->air_is_current) {
        return true;
    }
    pb_error cause;
    self->hidden = self->hidden ? self->hidden : PB_ALLOCATE(&self->pool, double, 2 * cells);
    if (!pb_pool_check(&self->pool, "the air's fields", &cause) ||
        !pb_simulation_air_fields(self->setup.simulation, &self->air, &cause)) {
        return pb_library_pass_on(error, &cause);
    }
    for (size_t cell = 0; cell < cells; cell++) {
        self->hidden[cell] = self->air.hidden[cell];
    }
    self->air_is_current = true;
    return true;
}

const double *periblast_air_field(periblast_simulation *simulation, const char *name, size_t *count,
                                  periblast_error *error) {
    const pb_grid *grid = find_grid(simulation, error);
    if (!grid || !refresh_air(simulation, grid->cell_count, error)) {
        return NULL;
    }
    const pb_air_fields *air = &simulation->air;
    const named_array arrays[] = {
        {"density", air->density},
        {"velocity_x", air->velocity[0]},
        {"velocity_y", air->velocity[1]},
        {"velocity_z",
         grid->dimension == 3 ? air->velocity[2] : simulation->hidden + grid->cell_count},
        {"pressure", air->pressure},
        {"temperature", air->temperature},
        {"hidden", simulation->hidden},
        {"peak_overpressure", air->peak_overpressure},
        {"positive_impulse", air->positive_impulse},
    };
    *count = grid->cell_count;
    return find_array(arrays, PB_COUNT(arrays), name, error);
}

const double *periblast_solid_field(periblast_simulation *simulation, const char *solid,
                                    const char *name, size_t *count, periblast_error *error) {
    size_t number = 0;
    if (!pb_library_find_solid(simulation, solid, &number, error)) {
        return NULL;
    }
    pb_assembly *assembly = pb_simulation_solids(simulation->setup.simulation);
    if (!simulation->solids_are_current) {
        simulation->solids = pb_assembly_fields(assembly);
        simulation->solids_are_current = true;
    }
    const pb_solid_fields *fields = &simulation->solids;
    const pb_structure *nodes = pb_assembly_structure(assembly);
    const named_array arrays[] = {
        {"mass", nodes->mass},
        {"volume", nodes->volume},
        {"damage", nodes->damage},
        {"plastic_strain", fields->plastic_strain},
        {"start_x", fields->start[0]},
        {"start_y", fields->start[1]},
        {"start_z", fields->start[2]},
        {"position_x", nodes->position[0]},
        {"position_y", nodes->position[1]},
        {"position_z", nodes->position[2]},
        {"velocity_x", nodes->velocity[0]},
        {"velocity_y", nodes->velocity[1]},
        {"velocity_z", nodes->velocity[2]},
        {"stress_xx", fields->stress[PB_XX]},
        {"stress_yy", fields->stress[PB_YY]},
        {"stress_zz", fields->stress[PB_ZZ]},
        {"stress_xy", fields->stress[PB_XY]},
        {"stress_yz", fields->stress[PB_YZ]},
        {"stress_xz", fields->stress[PB_XZ]},
    };
    const pb_solid_facts *facts = pb_assembly_facts(assembly, number);
    const double *values = find_array(arrays, PB_COUNT(arrays), name, error);
    *count = facts->count;
    return values ? values + facts->first : NULL;
}
