#include "base/machine.h"
#include "cli/console.h"
#include "output/checkpoint.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

// By default an idle OpenMP thread spins for milliseconds, which on a busy machine starves the
// thread that it waits for. libgomp reads its settings in a constructor, so it is linked
// statically, and this one has the higher priority.
__attribute__((constructor(101))) static void shorten_spinning(void) {
    if (!getenv("OMP_WAIT_POLICY")) {
        setenv("GOMP_SPINCOUNT", "4000", 0);
    }
}

static bool print_version(pb_error *error) {
    pb_machine machine;
    if (!pb_machine_detect(&machine, 0, error)) {
        return false;
    }
    printf("periblast %s (%s)\n", PB_VERSION, pb_isa_name(machine.isa));
    return true;
}

static const cli_command *find_command(const char *name, pb_error *error) {
    for (size_t i = 0; cli_commands[i]; i++) {
        if (strcmp(cli_commands[i]->name, name) == 0) {
            return cli_commands[i];
        }
    }
    if (strstr(name, ".y") || strstr(name, ".json")) {
        pb_fail(error, PB_BAD_INPUT, "unknown command '%s'; to run it: periblast run %s", name,
                name);
    } else {
        pb_fail(error, PB_BAD_INPUT, "unknown command '%s'; 'periblast --help' lists the commands",
                name);
    }
    return NULL;
}

static bool dispatch(int count, char **words, pb_error *error) {
    if (strcmp(words[0], "--version") == 0) {
        return print_version(error);
    }
    bool help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                strcmp(words[0], "help") == 0;
    if (help && count == 1) {
        cli_print_overview(stdout);
        return true;
    }
    const cli_command *command = find_command(words[help ? 1 : 0], error);
    if (!command) {
        return false;
    }
    cli_arguments arguments = {.help = true};
    bool done = help || cli_parse(command, count - 1, words + 1, &arguments, error);
    if (done && arguments.help) {
        cli_print_help(command, stdout);
    } else if (done) {
        done = command->execute(&arguments, error);
    }
    pb_pool_free(&arguments.pool);
    return done;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        cli_print_overview(stderr);
        return PB_BAD_INPUT;
    }
    pb_checkpoint_disable_exit_handler();
    (void)signal(SIGXFSZ, SIG_IGN); // a write past a file-size limit then fails like any other

    pb_error error = {PB_FAILED, "an unknown error"};
    bool done = dispatch(argc - 1, argv + 1, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done) {
        done = pb_fail(&error, PB_FAILED, "cannot write to standard output: %s", strerror(errno));
    }
    if (done) {
        return PB_OK;
    }
    cli_print_message(error.status == PB_INTERRUPTED ? "interrupted" : "error", error.message);
    return (int)error.status;
}
