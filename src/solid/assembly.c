// Sets the solids up, saves them and frees them.
#include "solid/assembly_state.h"

#include "solid/background.h"

#include <stdio.h>
#include <string.h>

static bool choose_materials(pb_member *member, pb_layout *layout, pb_error *error) {
    const pb_solid_model *solid = member->model;
    if (solid->part_count > UINT8_MAX) {
        return pb_fail_at(error, solid->place, "a solid can have at most %d parts", UINT8_MAX);
    }
    member->can_fail = solid->material->failure.kind != PB_FAILURE_NONE;
    for (size_t part = 0; part < solid->part_count; part++) {
        if (!pb_layout_select(layout, &solid->parts[part].shape, error)) {
            return false;
        }
        member->can_fail |= solid->parts[part].material->failure.kind != PB_FAILURE_NONE;
        for (size_t index = 0; index < member->span.count; index++) {
            if (layout->chosen[index]) {
                layout->nodes->material[member->span.first + index] = (uint8_t)(part + 1);
            }
        }
    }
    return true;
}

static void fill_nodes(pb_member *member, const pb_nodes *nodes, const pb_cloud *cloud) {
    const pb_solid_model *solid = member->model;
    for (size_t index = 0; index < cloud->count; index++) {
        size_t node = member->span.first + index;
        for (int axis = 0; axis < nodes->dimension; axis++) {
            nodes->start[axis][node] = nodes->position[axis][node] = cloud->position[axis][index];
            nodes->size[axis][node] = cloud->size[axis][index];
            nodes->velocity[axis][node] =
                solid->motion == PB_MOTION_FIXED ? 0 : solid->velocity[axis];
        }
        nodes->depth[node] = solid->thickness;
        nodes->volume[node] = cloud->volume[index] * solid->thickness;
        nodes->spacing[node] = solid->spacing > 0
                                   ? cloud->nominal_spacing
                                   : pow(cloud->volume[index], 1.0 / nodes->dimension);
        nodes->mass[node] =
            pb_solid_material(solid, nodes->material[node])->density * nodes->volume[node];
        nodes->inverse_mass[node] = solid->motion == PB_MOTION_FIXED ? 0 : 1 / nodes->mass[node];
        member->facts.volume += nodes->volume[node];
        member->facts.mass += nodes->mass[node];
    }
    member->finest = cloud->spacing[0];
    for (int axis = 1; axis < nodes->dimension; axis++) {
        member->finest = pb_min(member->finest, cloud->spacing[axis]);
    }
}

static bool check_symmetry_planes(const pb_model *model, const pb_layout *layout, pb_error *error) {
    for (int face = 0; face < 2 * model->dimension; face++) {
        int axis = face / 2, side = face % 2;
        const pb_plane *plane = &model->planes[axis][side];
        double beyond = side ? layout->grid.bounds.high[axis] - plane->position
                             : plane->position - layout->grid.bounds.low[axis];
        if (plane->kind == PB_PLANE_SYMMETRY && beyond >= 0) {
            return pb_fail_at(error, layout->solid->place,
                              "the solid reaches across the symmetry plane at %c = %g m; give only "
                              "the part on one side of it",
                              "xyz"[axis], plane -> position);
        }
    }
    return true;
}

static bool create_body(pb_assembly *assembly, pb_member *member, const pb_cloud *cloud,
                        pb_machine machine, pb_error *error) {
    const pb_nodes *nodes = &assembly->nodes;
    size_t first = member->span.first;
    pb_body_setup setup = {.model = assembly->model,
                           .solid = member->model,
                           .cloud = cloud,
                           .nodes = {.count = member->span.count,
                                     .mass = nodes->mass + first,
                                     .material = nodes->material + first,
                                     .volume = nodes->volume + first,
                                     .damage = nodes->damage + first},
                           .machine = machine};
    for (int axis = 0; axis < 3; axis++) {
        setup.nodes.start[axis] = nodes->start[axis] + first;
        setup.nodes.position[axis] = nodes->position[axis] + first;
        setup.nodes.velocity[axis] = nodes->velocity[axis] + first;
        setup.nodes.force[axis] = nodes->force[axis] + first;
    }
    member->body =
        pb_follows_background(member->model)
            ? pb_background_solid_create(member->model, nodes, member->span, machine.isa, error)
            : pb_peridynamic_create(&setup, error);
    if (!member->body) {
        return false;
    }
    member->facts.bonds = member->body->bonds;
    member->known_broken_bonds = member->body->broken_bonds;
    for (size_t node = first; node < pb_span_end(member->span); node++) {
        nodes->known_damage[node] = nodes->damage[node];
        if (member->model->crack_count > 0) {
            pb_links_check(&assembly->skin.links, nodes, member->body, first, node);
        }
    }
    return true;
}

static bool set_up_nodes(pb_assembly *assembly, pb_member *member, pb_layout *layout,
                         pb_error *error) {
    pb_pool *pool = &assembly->pool;
    if (!pb_layout_prepare(layout, error) || !choose_materials(member, layout, error) ||
        !check_symmetry_planes(assembly->model, layout, error)) {
        return false;
    }
    fill_nodes(member, &assembly->nodes, layout->cloud);
    return pb_skin_add(&assembly->skin, layout, assembly->model, pool, error) &&
           pb_supports_create(&member->supports, layout, pool, error) &&
           pb_loads_create(&member->loads, layout, &assembly->skin, pool, error);
}

static bool create_member(pb_assembly *assembly, size_t solid, const pb_cloud *cloud,
                          pb_machine machine, pb_error *error) {
    pb_nodes *nodes = &assembly->nodes;
    pb_member *member = &assembly->members[solid];
    pb_span span = member->span;
    pb_layout layout = {.solid = member->model, .cloud = cloud, .nodes = nodes, .span = span};
    bool done = set_up_nodes(assembly, member, &layout, error);
    pb_pool_free(&layout.pool);
    if (!done) {
        return false;
    }
    for (size_t node = span.first; node < span.first + pb_padded(span.count); node++) {
        nodes->body[node] = (int32_t)solid;
    }
    member->facts.first = span.first;
    member->facts.count = member->facts.nodes = span.count;
    member->facts.spacing = cloud->nominal_spacing;
    member->facts.thinnest = pb_skin_thinnest(&assembly->skin, nodes, span);
    member->finest = pb_min(member->finest, member->facts.thinnest);
    member->facts.support_nodes = member->supports.node_counts;
    member->facts.load_nodes = member->loads.node_counts;
    member->first_damage[0] = NAN;

    if (member->model->motion == PB_MOTION_FIXED) {
        memset(nodes->held + span.first, PB_HELD_X | PB_HELD_Y | PB_HELD_Z, span.count);
        return true;
    }
    double speed = pb_max(pb_length(member->model->velocity), member->supports.top_speed);
    assembly->top_speed = pb_max(assembly->top_speed, speed);
    if (member->model->motion == PB_MOTION_RIGID) {
        pb_rigid_create(&member->rigid, nodes, span, &assembly->skin, &member->supports);
    } else if (!create_body(assembly, member, cloud, machine, error)) {
        return false;
    }
    pb_member_constrain(member, nodes, 0);
    pb_supports_clear_books(&member->supports);
    pb_loads_follow(&member->loads, &assembly->skin, nodes);
    return !member->rigid.conflict ||
           pb_fail_at(error, member->model->place,
                      "the supports ask for velocities that a rigid body cannot have");
}

static bool create_clouds(pb_assembly *assembly, pb_cloud *clouds, pb_error *error) {
    for (size_t solid = 0; solid < assembly->model->solid_count; solid++) {
        pb_member *member = &assembly->members[solid];
        member->model = &assembly->model->solids[solid];
        pb_cloud_request request = pb_layout_request(member->model);
        if (!pb_cloud_create(&clouds[solid], &request, error)) {
            return false;
        }
        member->span = (pb_span){assembly->nodes.count, clouds[solid].count};
        assembly->nodes.count += pb_padded(clouds[solid].count);
        if (member->span.count == 0 || assembly->nodes.count > INT32_MAX / PB_FIRST_PATCHES) {
            return pb_fail_at(error, member->model->place, "the solid has %s nodes",
                              member->span.count == 0 ? "no" : "too many");
        }
    }
    return true;
}

static bool create_members(pb_assembly *assembly, pb_machine machine, pb_error *error) {
    const pb_model *model = assembly->model;
    pb_pool *pool = &assembly->pool;
    pb_cloud *clouds = PB_ALLOCATE(pool, pb_cloud, model->solid_count);
    if (!pb_pool_check(pool, "the solids", error)) {
        return false;
    }
    bool done = create_clouds(assembly, clouds, error);
    if (done) {
        pb_nodes_allocate(&assembly->nodes, pb_any_follows_background(model), pool);
        pb_skin_allocate(&assembly->skin, assembly->nodes.count, pool);
        done = pb_pool_check(pool, "the solids' nodes", error);
    }
    for (size_t solid = 0; solid < model->solid_count; solid++) {
        done = done && create_member(assembly, solid, &clouds[solid], machine, error);
        pb_cloud_free(&clouds[solid]);
    }
    return done;
}

static pb_contact_solid describe_for_contact(const pb_assembly *assembly, pb_member *member) {
    const pb_material *material = member->model->material;
    double wave_speed = member->body ? member->body->wave_speed
                                     : sqrt(material->youngs_modulus / material->density);
    pb_contact_solid solid = {.finest = member->finest,
                              .quickest = 0.7 * member->finest / wave_speed,
                              .pushed = pb_length(assembly->model->gravity) > 0 ||
                                        member->loads.top_force > 0};
    if (member->model->motion == PB_MOTION_RIGID) {
        const pb_skin *skin = &assembly->skin;
        double area = 0;
        for (size_t index = skin->first_patch[member->span.first];
             index < skin->first_patch[pb_span_end(member->span)]; index++) {
            area += skin->patches[index].mirrored ? 0 : skin->patches[index].area;
        }
        solid.rigid = &member->rigid;
        solid.mass_per_area = 2 * member->facts.mass / area;
        // A few nodes of a corner may have to stop all of it.
        solid.quickest = pb_min(solid.quickest, 0.01 * member->finest / assembly->top_speed);
    }
    return solid;
}

static bool create_contact(pb_assembly *assembly, pb_error *error) {
    const pb_model *model = assembly->model;
    if (!pb_may_touch(model)) {
        return true;
    }
    double spacing = INFINITY;
    for (const pb_member *member = assembly->members;
         member < assembly->members + model->solid_count; member++) {

        spacing = pb_min(spacing, member->facts.spacing);
    }
    pb_contact_solid *solids = PB_ALLOCATE(&assembly->pool, pb_contact_solid, model->solid_count);
    if (solids) {
        for (size_t solid = 0; solid < model->solid_count; solid++) {
            solids[solid] = describe_for_contact(assembly, &assembly->members[solid]);
        }
        assembly->contact = pb_contact_create(model, &assembly->nodes, &assembly->skin, solids,
                                              0.5 * spacing, &assembly->pool);
    }
    return pb_pool_check(&assembly->pool, "contact", error);
}

static bool find_probes(pb_assembly *assembly, pb_error *error) {
    for (size_t index = 0; index < assembly->model->probe_count; index++) {
        const pb_probe *probe = &assembly->model->probes[index];
        if (probe->solid >= 0 &&
            !pb_tracked_point_find(&assembly->probes[index], probe->point, &assembly->skin,
                                   &assembly->nodes, assembly->members[probe->solid].span)) {
            return pb_fail_at(error, probe->place,
                              "the point is outside the solid '%s'; expected one in it or on its "
                              "surface",
                              assembly->model->solids[probe->solid].name);
        }
    }
    return true;
}

static void expose_structure(pb_assembly *assembly) {
    const pb_nodes *nodes = &assembly->nodes;
    pb_structure *structure = &assembly->structure;
    *structure = (pb_structure){.self = assembly,
                                .count = nodes->count,
                                .mass = nodes->mass,
                                .volume = nodes->volume,
                                .spacing = nodes->spacing,
                                .depth = nodes->depth,
                                .damage = nodes->damage,
                                .held = nodes->held,
                                .body = nodes->body,
                                .stable_step = pb_assembly_stable_step,
                                .kick = pb_assembly_kick,
                                .move = pb_assembly_move};
    memcpy(structure->position, nodes->position, sizeof nodes->position);
    memcpy(structure->velocity, nodes->velocity, sizeof nodes->velocity);
    memcpy(structure->size, nodes->size, sizeof nodes->size);
    memcpy(structure->gradient, nodes->gradient, sizeof nodes->gradient);
    memcpy(structure->carried_stress, nodes->carried_stress, sizeof nodes->carried_stress);
}

pb_assembly *pb_assembly_create(const pb_model *model, pb_machine machine, pb_error *error) {
    pb_pool pool = {0};
    pb_assembly *assembly = PB_ALLOCATE(&pool, pb_assembly, 1);
    if (!assembly) {
        pb_pool_check(&pool, "the solids", error);
        return NULL;
    }
    assembly->model = model;
    assembly->nodes = (pb_nodes){.dimension = model->dimension, .threads = machine.threads};
    assembly->members = PB_ALLOCATE(&pool, pb_member, model->solid_count);
    assembly->probes = PB_ALLOCATE(&pool, pb_tracked_point, model->probe_count);
    assembly->pool = pool;
    if (!create_members(assembly, machine, error) || !find_probes(assembly, error) ||
        !create_contact(assembly, error)) {
        pb_assembly_free(assembly);
        return NULL;
    }
    expose_structure(assembly);
    return assembly;
}

void pb_assembly_free(pb_assembly *assembly) {
    if (!assembly) {
        return;
    }
    for (size_t solid = 0; assembly->members && solid < assembly->model->solid_count; solid++) {
        pb_body *body = assembly->members[solid].body;
        if (body) {
            body->kind->free(body);
        }
    }
    pb_pool_free(&assembly->pool);
}

static void archive_member(pb_member *member, size_t solid, pb_archive *archive) {
    char group[64];
    (void)snprintf(group, sizeof group, "solid_%zu", solid);
    pb_supports_archive(&member->supports, group, archive);
    pb_loads_archive(&member->loads, group, archive);
    if (member->model->motion == PB_MOTION_RIGID) {
        pb_rigid_archive(&member->rigid, group, archive);
    }
    if (member->body) {
        pb_archive_values(archive, group, "first_damage", PB_F64, member->first_damage, 4);
        pb_archive_values(archive, group, "known_broken_bonds", PB_I64, &member->known_broken_bonds,
                          1);
        (void)snprintf(group, sizeof group, "body_%zu", solid);
        member->body->kind->archive(member->body, group, archive);
    }
}

void pb_assembly_archive(pb_assembly *assembly, pb_archive *archive) {
    pb_nodes_archive(&assembly->nodes, archive);
    pb_archive_values(archive, "nodes", "broken_links", PB_U8, assembly->skin.links.broken,
                      assembly->nodes.count);
    pb_archive_values(archive, "nodes", "gravity_work", PB_F64, &assembly->gravity_work, 1);
    for (size_t solid = 0; solid < assembly->model->solid_count; solid++) {
        archive_member(&assembly->members[solid], solid, archive);
    }
    if (assembly->contact) {
        pb_contact_archive(assembly->contact, archive);
    }
}
