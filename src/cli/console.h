// A run as its user sees it on standard error.
#pragma once

#include "cli/command.h"
#include "run/run.h"

typedef struct {
    bool silent; // on all ranks but the first
    bool quiet;
    bool terminal;     // then one line is drawn again and again
    double deadline;   // wall-clock
    double started;    // wall-clock, at the first step
    double start_time; // s of the simulation, at the first step
    double shown_at;   // wall-clock
    int shown_tenths;
} cli_console;

// Reads the options that `run` and `study` share, and starts to catch signals. The console must
// outlive the options.
bool cli_console_attach(cli_console *console, const cli_arguments *arguments,
                        pb_run_options *options, pb_error *error);

// Each line of the text goes to standard error behind the label, such as "warning".
void cli_print_message(const char *label, const char *text);
