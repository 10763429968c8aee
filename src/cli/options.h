// The options that several commands share, and the meaning of their values.
#pragma once

#include "cli/command.h"

extern const cli_option cli_set_option, cli_refine_option, cli_threads_option, cli_quiet_option,
    cli_wall_time_option;

bool cli_read_refinement(const char *text, double *refinement, pb_error *error);
bool cli_read_threads(const cli_arguments *arguments, int *threads, pb_error *error); // 0: any

// In seconds; infinite if there is no limit.
bool cli_read_wall_time(const cli_arguments *arguments, double *seconds, pb_error *error);

// Collective. The operand's case, with --set and --refine applied.
pb_case *cli_load_case(const cli_arguments *arguments, pb_error *error);

// The value in a slot, or else a name in the current folder: the case file's, with another suffix.
const char *cli_output_path(cli_arguments *arguments, cli_slot slot, const char *suffix,
                            pb_error *error);
