#include "output/vtk_series.h"

#include "base/numbers.h"
#include "output/file.h"
#include "output/vtk.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { AIR, SOLIDS, KINDS, NAME_SIZE = 64, HIDDEN_CELL = 32 /* VTK's flag */, VERTEX = 1 };

static const struct {
    const char *stem, *suffix;
} kinds[KINDS] = {{"air", "vtr"}, {"solids", "vtu"}};

struct pb_series {
    const char *folder;
    bool present[KINDS];
    pb_vtk *vtk;
    pb_buffer scratch; // one array on its way to the file
    pb_pool pool;
};

pb_series *pb_series_create(const char *folder, const pb_model *model, int threads,
                            pb_error *error) {
    pb_pool pool = {0};
    pb_series *series = PB_ALLOCATE(&pool, pb_series, 1);
    if (!pb_pool_check(&pool, "the fields", error)) {
        return NULL;
    }
    *series = (pb_series){.folder = folder,
                          .present = {model->air != NULL, model->solid_count > 0},
                          .vtk = pb_vtk_create(threads, error),
                          .pool = pool};
    if (!series->vtk) {
        pb_series_free(series);
        return NULL;
    }
    return series;
}

void pb_series_free(pb_series *series) {
    if (series) {
        pb_vtk_free(series->vtk);
        pb_buffer_free(&series->scratch);
        pb_pool_free(&series->pool);
    }
}

static const char *frame_file(char name[NAME_SIZE], int kind, size_t frame) {
    (void)snprintf(name, NAME_SIZE, "fields/%s_%04zu.%s", kinds[kind].stem, frame,
                   kinds[kind].suffix);
    return name;
}

static void add_time(pb_series *series, pb_buffer *xml, const pb_snapshot *snapshot) {
    pb_buffer_text(xml, "<FieldData>\n");
    pb_vtk_array(series->vtk, "TimeValue", PB_F64, 1, &snapshot->time, 1);
    pb_buffer_text(xml, "</FieldData>\n");
}

// A missing component is zero.
static void add_cell_array(pb_series *series, const char *name, const double *const *values,
                           int components, size_t count) {
    float *floats = (float *)series->scratch.bytes;
    for (int k = 0; k < components; k++) {
        const double *source = values[k];
        for (size_t cell = 0; cell < count; cell++) {
            floats[cell * (size_t)components + (size_t)k] = source ? (float)source[cell] : 0;
        }
    }
    pb_vtk_array(series->vtk, name, PB_F32, components, floats, count);
}

static void add_cell_data(pb_series *series, const pb_snapshot *snapshot) {
    const pb_air_fields *air = &snapshot->air;
    size_t count = snapshot->grid->cell_count;
    add_cell_array(series, "pressure", &air->pressure, 1, count);
    add_cell_array(series, "density", &air->density, 1, count);
    add_cell_array(series, "velocity", air->velocity, 3, count);
    add_cell_array(series, "temperature", &air->temperature, 1, count);
    if (air->peak_overpressure) {
        add_cell_array(series, "peak_overpressure", &air->peak_overpressure, 1, count);
        add_cell_array(series, "positive_impulse", &air->positive_impulse, 1, count);
    }
    if (snapshot->assembly) {
        uint8_t *flags = (uint8_t *)series->scratch.bytes;
        for (size_t cell = 0; cell < count; cell++) {
            flags[cell] = air->hidden[cell] ? HIDDEN_CELL : 0;
        }
        pb_vtk_array(series->vtk, "hidden", PB_U8, 1, air->hidden, count);
        pb_vtk_array(series->vtk, "vtkGhostType", PB_U8, 1, flags, count);
    }
}

static void compose_air(pb_series *series, const pb_snapshot *snapshot) {
    static const char *const axis_names[] = {"x", "y", "z"};
    const pb_grid *grid = snapshot->grid;
    char extent[NAME_SIZE];
    (void)snprintf(extent, sizeof extent, "0 %d 0 %d 0 %d", grid->axes[0].cells,
                   grid->axes[1].cells, grid->dimension == 3 ? grid->axes[2].cells : 0);
    pb_buffer *xml = pb_vtk_begin(series->vtk, "RectilinearGrid");
    pb_buffer_format(xml, "<RectilinearGrid WholeExtent=\"%s\">\n", extent);
    add_time(series, xml, snapshot);
    pb_buffer_format(xml, "<Piece Extent=\"%s\">\n", extent);
    pb_buffer_text(xml, "<CellData Scalars=\"pressure\" Vectors=\"velocity\">\n");
    add_cell_data(series, snapshot);
    pb_buffer_text(xml, "</CellData>\n<Coordinates>\n");
    for (int i = 0; i < 3; i++) {
        const double flat = 0;
        const pb_axis *axis = &grid->axes[i];
        pb_vtk_array(series->vtk, axis_names[i], PB_F64, 1,
                     i < grid->dimension ? axis->knot : &flat,
                     i < grid->dimension ? (size_t)axis->cells + 1 : 1);
    }
    pb_buffer_text(xml, "</Coordinates>\n</Piece>\n</RectilinearGrid>\n");
}

// Leaves out the padding between the solids, and subtracts `origin` unless it is NULL.
static void add_node_array(pb_series *series, const pb_snapshot *snapshot, const char *name,
                           const double *const *values, const double *const *origin,
                           int components) {
    float *floats = (float *)series->scratch.bytes;
    size_t point = 0;
    for (size_t solid = 0; solid < snapshot->model->solid_count; solid++) {
        const pb_solid_facts *facts = pb_assembly_facts(snapshot->assembly, solid);
        for (size_t node = facts->first; node < facts->first + facts->count; node++, point++) {
            for (int k = 0; k < components; k++) {
                *floats++ = (float)(values[k][node] - (origin ? origin[k][node] : 0));
            }
        }
    }
    pb_vtk_array(series->vtk, name, PB_F32, components, series->scratch.bytes, point);
}

static void add_point_data(pb_series *series, const pb_snapshot *snapshot, size_t count) {
    const pb_structure *nodes = snapshot->nodes;
    const double *velocity[3] = {nodes->velocity[0], nodes->velocity[1], nodes->velocity[2]};
    add_node_array(series, snapshot, "displacement", nodes->position, snapshot->solids.start, 3);
    add_node_array(series, snapshot, "velocity", velocity, NULL, 3);
    add_node_array(series, snapshot, "stress", snapshot->solids.stress, NULL, PB_SYMMETRIC);
    add_node_array(series, snapshot, "plastic_strain", &snapshot->solids.plastic_strain, NULL, 1);
    add_node_array(series, snapshot, "damage", &nodes->damage, NULL, 1);

    float *von_mises = (float *)series->scratch.bytes;
    int32_t *owner = (int32_t *)(von_mises + count);
    size_t point = 0;
    for (size_t solid = 0; solid < snapshot->model->solid_count; solid++) {
        const pb_solid_facts *facts = pb_assembly_facts(snapshot->assembly, solid);
        for (size_t node = facts->first; node < facts->first + facts->count; node++, point++) {
            von_mises[point] = (float)pb_node_von_mises(snapshot, node, 0);
            owner[point] = (int32_t)solid;
        }
    }
    pb_vtk_array(series->vtk, "von_mises", PB_F32, 1, von_mises, count);
    pb_vtk_array(series->vtk, "solid", PB_I32, 1, owner, count);
}

static void add_vertices(pb_series *series, size_t count) {
    int32_t *numbers = (int32_t *)series->scratch.bytes;
    for (size_t i = 0; i <= count; i++) {
        numbers[i] = (int32_t)i;
    }
    pb_vtk_array(series->vtk, "connectivity", PB_I32, 1, numbers, count);
    pb_vtk_array(series->vtk, "offsets", PB_I32, 1, numbers + 1, count);
    memset(series->scratch.bytes, VERTEX, count);
    pb_vtk_array(series->vtk, "types", PB_U8, 1, series->scratch.bytes, count);
}

static void compose_solids(pb_series *series, const pb_snapshot *snapshot) {
    size_t count = 0;
    for (size_t solid = 0; solid < snapshot->model->solid_count; solid++) {
        count += pb_assembly_facts(snapshot->assembly, solid)->count;
    }
    pb_buffer *xml = pb_vtk_begin(series->vtk, "UnstructuredGrid");
    pb_buffer_text(xml, "<UnstructuredGrid>\n");
    add_time(series, xml, snapshot);
    pb_buffer_format(xml, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n", count, count);
    pb_buffer_text(xml, "<PointData Scalars=\"damage\" Vectors=\"displacement\">\n");
    add_point_data(series, snapshot, count);
    pb_buffer_text(xml, "</PointData>\n<Points>\n");
    add_node_array(series, snapshot, "position", snapshot->nodes->position, NULL, 3);
    pb_buffer_text(xml, "</Points>\n<Cells>\n");
    add_vertices(series, count);
    pb_buffer_text(xml, "</Cells>\n</Piece>\n</UnstructuredGrid>\n");
}

bool pb_series_write_frame(pb_series *series, size_t frame, const pb_snapshot *snapshot,
                           pb_error *error) {
    size_t air_values = snapshot->grid ? 3 * snapshot->grid->cell_count : 0;
    size_t solid_values = snapshot->nodes ? PB_SYMMETRIC * snapshot->nodes->count : 0;
    size_t most = air_values > solid_values ? air_values : solid_values;
    (void)pb_buffer_room(&series->scratch, most * sizeof(float));
    char name[NAME_SIZE];
    bool ok = pb_pool_check(&series->scratch.pool, "the fields", error);
    if (ok && snapshot->grid) {
        compose_air(series, snapshot);
        ok = pb_vtk_save(series->vtk, series->folder, frame_file(name, AIR, frame), error);
    }
    if (ok && snapshot->nodes) {
        compose_solids(series, snapshot);
        ok = pb_vtk_save(series->vtk, series->folder, frame_file(name, SOLIDS, frame), error);
    }
    return ok;
}

static bool write_index(const char *folder, int kind, const double *times, size_t count,
                        pb_error *error) {
    char name[NAME_SIZE];
    pb_buffer xml = {0};
    pb_buffer_text(&xml, "<?xml version=\"1.0\"?>\n"
                         "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
    for (size_t frame = 0; frame < count; frame++) {
        pb_buffer_text(&xml, "<DataSet timestep=\"");
        pb_buffer_short_number(&xml, times[frame]);
        pb_buffer_format(&xml, "\" part=\"0\" file=\"%s\"/>\n",
                         frame_file(name, kind, frame) + strlen("fields/"));
    }
    pb_buffer_text(&xml, "</Collection>\n</VTKFile>\n");
    (void)snprintf(name, sizeof name, "fields/%s.pvd", kinds[kind].stem);
    bool ok = pb_file_replace(folder, name, &xml, 1, error);
    pb_buffer_free(&xml);
    return ok;
}

bool pb_series_write_index(const pb_series *series, const double *times, size_t count,
                           pb_error *error) {
    bool ok = true;
    for (int kind = 0; ok && kind < KINDS; kind++) {
        ok = !series->present[kind] || write_index(series->folder, kind, times, count, error);
    }
    return ok;
}

bool pb_series_sync(const pb_series *series, size_t first, size_t end, pb_error *error) {
    char name[NAME_SIZE];
    bool ok = true;
    for (size_t frame = first; frame < end; frame++) {
        for (int kind = 0; ok && kind < KINDS; kind++) {
            ok = pb_file_sync(series->folder, frame_file(name, kind, frame), error);
        }
    }
    return ok;
}

static bool is_later_frame(const char *name, const void *first) {
    const char *number = strchr(name, '_');
    size_t frame = number ? strtoul(number + 1, NULL, 10) : 0;
    for (int kind = 0; frame >= *(const size_t *)first && kind < KINDS; kind++) {
        char file[NAME_SIZE];
        const char *own = frame_file(file, kind, frame) + strlen("fields/");
        size_t length = strlen(own);
        if (strncmp(name, own, length) == 0) {
            return name[length] == '\0' || strcmp(name + length, ".part") == 0;
        }
    }
    return false;
}

bool pb_series_remove(const char *folder, size_t first, pb_error *error) {
    if (first == 0 && !(pb_file_remove(folder, "fields/air.pvd", error) &&
                        pb_file_remove(folder, "fields/solids.pvd", error))) {
        return false;
    }
    return pb_folder_clear(folder, "fields", is_later_frame, &first, error);
}
