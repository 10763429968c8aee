#include "run/setup.h"

#include "run/resources.h"

bool pb_setup_create(pb_setup *setup, const pb_model *model, int threads, pb_ranks *ranks,
                     pb_error *error) {
    *setup = (pb_setup){0};
    bool fits = pb_memory_check(model, pb_memory_available(""), error) &&
                pb_machine_for(model, threads, &setup->machine, error);
    if (!pb_ranks_agree(ranks, fits, error)) {
        return false;
    }
    setup->machine.ranks = ranks;
    setup->simulation = pb_simulation_create(model, setup->machine, error);
    if (!pb_ranks_agree(ranks, setup->simulation != NULL, error)) {
        return false;
    }
    pb_warn_of_units(&setup->warnings, setup->simulation);
    pb_warn_of_layout(&setup->warnings, setup->simulation);
    pb_warn_of_sources(&setup->warnings, setup->simulation);
    return pb_ranks_agree(ranks, pb_pool_check(&setup->warnings.pool, "the warnings", error),
                          error);
}

void pb_setup_free(pb_setup *setup) {
    pb_simulation_free(setup->simulation);
    pb_pool_free(&setup->warnings.pool);
    *setup = (pb_setup){0};
}
