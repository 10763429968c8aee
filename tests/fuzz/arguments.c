// The words of `periblast study`, which has every kind of value, one on each line.
// NOLINTBEGIN(bugprone-suspicious-include): these are in no library, and some of it is static
#include "cli/command.c"
#include "cli/options.c"
#include "cli/study.c"
// NOLINTEND(bugprone-suspicious-include)

#include <stdint.h>
#include <stdlib.h>

// Parsing needs neither.
#pragma weak cli_console_attach
#pragma weak cli_help_option

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { MAX_WORDS = 16 };
    char *text = strndup((const char *)data, size);
    char *words[MAX_WORDS];
    int count = 0;
    for (char *next = text; next && count < MAX_WORDS;) {
        words[count++] = next;
        if ((next = strchr(next, '\n'))) {
            *next++ = '\0';
        }
    }
    pb_error error;
    cli_arguments arguments;
    if (cli_parse(&cli_study, count, words, &arguments, &error) && !arguments.help) {
        int threads = 0;
        double seconds = 0;
        pb_study_options study = {0};
        if ((cli_read_threads(&arguments, &threads, &error) && threads < 0) ||
            (cli_read_wall_time(&arguments, &seconds, &error) && !(seconds > 0)) ||
            (read_members(&arguments, &study, &error) && study.member_count == 0) ||
            !cli_output_path(&arguments, CLI_OUTPUT, ".study", &error)) {
            abort();
        }
    }
    pb_pool_free(&arguments.pool);
    free(text);
    return 0;
}
