#include "cli/signals.h"

#include "base/numbers.h"

#include <signal.h>
#include <stddef.h>

static const struct {
    int number;
    const char *name;
} STOP_SIGNALS[] = {{SIGINT, "SIGINT"},
                    {SIGTERM, "SIGTERM"},
                    {SIGHUP, "SIGHUP"},
                    {SIGUSR1, "SIGUSR1"},
                    {SIGXCPU, "SIGXCPU"}};

static volatile sig_atomic_t caught_signal;

static void note_signal(int number) {
    caught_signal = number;
}

// A second signal changes nothing: `timeout` and job schedulers send theirs more than once.
void cli_catch_signals(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < PB_COUNT(STOP_SIGNALS); i++) {
        struct sigaction before;
        sigaction(STOP_SIGNALS[i].number, &action, &before);
        if (STOP_SIGNALS[i].number == SIGHUP && before.sa_handler == SIG_IGN) {
            sigaction(SIGHUP, &before, NULL); // under nohup
        }
    }
    (void)signal(SIGPIPE, SIG_IGN); // a run outlives the reader of its progress
}

const char *cli_caught_signal(void) {
    for (size_t i = 0; i < PB_COUNT(STOP_SIGNALS); i++) {
        if (caught_signal == STOP_SIGNALS[i].number) {
            return STOP_SIGNALS[i].name;
        }
    }
    return NULL;
}
