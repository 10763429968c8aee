// The signals by which a user or a job scheduler asks a run to stop.
#pragma once

void cli_catch_signals(void);

// The name of the last one that this process has caught, such as "SIGINT", or NULL.
const char *cli_caught_signal(void);
