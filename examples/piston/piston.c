// A small structural solver, immersed in Periblast's air: a rigid piston on a spring.
//
// The piston sends sound down the tube both ways, and the air resists it with the force
// 2 rho c A v. So it swings as m x'' + 2 rho c A x' + k x = 0, whose solution is printed beside
// the computed one.
//
//     cc piston.c $(pkg-config --cflags --libs periblast) -lm -o piston
//     ./piston piston.yaml piston.results [KEY=VALUE]...
#include <periblast.h>

#include <math.h>
#include <stdio.h>

typedef struct {
    double stiffness; // N/m
    double mass;      // kg
} piston;

// The mean of a field over the nodes, by mass.
static double mean(const piston *self, const periblast_nodes *nodes, const double *field) {
    double sum = 0;
    for (size_t node = 0; node < nodes->count; node++) {
        sum += nodes->mass[node] * field[node];
    }
    return sum / self->mass;
}

// The spring pulls each node in proportion to its mass.
static const char *update(void *context, periblast_nodes *nodes, double time, double step) {
    (void)time, (void)step;
    const piston *self = context;
    const double stretch =
        mean(self, nodes, nodes->position[0]) - mean(self, nodes, nodes->start[0]);
    for (size_t node = 0; node < nodes->count; node++) {
        nodes->force[0][node] = -self->stiffness * stretch * nodes->mass[node] / self->mass;
    }
    nodes->energy = self->stiffness * stretch * stretch / 2;
    nodes->stable_step = 0.1 * sqrt(self->mass / self->stiffness);
    return NULL;
}

// The air pushes only the nodes at the faces. All share their momentum, and slide along x.
static void constrain(void *context, periblast_nodes *nodes, double time) {
    (void)time;
    const double velocity = mean(context, nodes, nodes->velocity[0]);
    for (size_t node = 0; node < nodes->count; node++) {
        nodes->velocity[0][node] = velocity;
        nodes->velocity[1][node] = nodes->velocity[2][node] = 0;
    }
}

// With the air, the area and the first velocity of piston.yaml.
static double known_displacement(const piston *self, double time) {
    const double impedance = sqrt(1.4 * 100e3 * 1.2), area = 0.04, velocity = 2;
    const double decay = impedance * area / self->mass;
    const double frequency = sqrt(self->stiffness / self->mass - decay * decay);
    return velocity / frequency * exp(-decay * time) * sin(frequency * time);
}

static bool run(periblast_simulation *simulation, const char *folder, periblast_error *error) {
    piston self = {.stiffness = 160e3};
    size_t count = 0;
    const double *mass = periblast_solid_field(simulation, "piston", "mass", &count, error);
    for (size_t node = 0; mass && node < count; node++) {
        self.mass += mass[node];
    }
    const periblast_structure structure = {
        .size = sizeof structure, .context = &self, .update = update, .constrain = constrain};
    if (!mass || !periblast_immerse(simulation, "piston", &structure, error) ||
        !periblast_open_results(simulation, folder, true, error)) {
        return false;
    }

    printf("time [ms]   computed [mm]   known [mm]\n");
    for (int row = 1; !periblast_finished(simulation);) {
        double displacement = 0;
        if (!periblast_step(simulation, error) ||
            !periblast_value(simulation, "piston.displacement_x", &displacement, error)) {
            periblast_close_results(simulation, NULL);
            return false;
        }
        const double time = periblast_time(simulation);
        if (time >= row * 2.5e-3) {
            printf("%9.3f %15.4f %12.4f\n", 1e3 * time, 1e3 * displacement,
                   1e3 * known_displacement(&self, time));
            row++;
        }
    }
    return periblast_close_results(simulation, error);
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fprintf(stderr, "Usage: piston CASE FOLDER [KEY=VALUE]...\n");
        return 2;
    }
    const periblast_options options = {.size = sizeof options,
                                       .settings = (const char *const *)argv + 3};
    periblast_error error;
    periblast_simulation *simulation = periblast_load_file(argv[1], &options, &error);
    const bool finished = simulation && run(simulation, argv[2], &error);
    periblast_free(simulation);
    if (!finished) {
        fprintf(stderr, "%s\n", error.message);
        return (int)error.status;
    }
    return 0;
}
