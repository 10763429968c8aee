#include "cli/command.h"

#include <string.h>

enum { HELP_COLUMN = 28 };

// Finds --name, --name=value, -l or -lvalue. `attached` is the value in the same word, or NULL.
static const cli_option *find_option(const cli_command *command, const char *word,
                                     const char **attached) {
    size_t length = strcspn(word + 2, "=");
    for (const cli_option *const *entry = command->options; *entry; entry++) {
        const cli_option *option = *entry;
        if (word[1] == '-' && strlen(option->name) == length &&
            strncmp(word + 2, option->name, length) == 0) {
            *attached = word[2 + length] == '=' ? word + 3 + length : NULL;
            return option;
        }
        if (word[1] == option->letter && (option->value || !word[2])) {
            *attached = word[2] ? word + 2 : NULL;
            return option;
        }
    }
    return NULL;
}

static bool store(const cli_option *option, const char *value, cli_arguments *arguments,
                  pb_error *error) {
    if (option->value && (!value || !value[0])) {
        return pb_fail(error, PB_BAD_INPUT, "--%s needs a value: %s", option->name, option->value);
    }
    if (!option->value && value) {
        return pb_fail(error, PB_BAD_INPUT, "--%s takes no value", option->name);
    }
    if (option->slot == CLI_SET) {
        arguments->settings[arguments->setting_count++] = value;
    } else if (option->value && arguments->values[option->slot]) {
        return pb_fail(error, PB_BAD_INPUT, "--%s is given twice", option->name);
    }
    arguments->values[option->slot] = value ? value : "";
    return true;
}

static bool store_operand(const cli_command *command, const char *word, cli_arguments *arguments,
                          pb_error *error) {
    if (arguments->operand || !command->operand) {
        return pb_fail(error, PB_BAD_INPUT,
                       "unexpected argument '%s'; a value with spaces needs quotes", word);
    }
    arguments->operand = word;
    return true;
}

bool cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
               pb_error *error) {
    *arguments = (cli_arguments){0};
    arguments->settings = PB_ALLOCATE(&arguments->pool, const char *, (size_t)count);
    bool good = pb_pool_check(&arguments->pool, "the arguments", error);
    bool options_ended = false;
    for (int i = 0; good && i < count; i++) {
        const char *word = words[i];
        if (options_ended || word[0] != '-' || !word[1]) {
            good = store_operand(command, word, arguments, error);
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            arguments->help = true;
            return true;
        } else {
            const char *value = NULL;
            const cli_option *option = find_option(command, word, &value);
            if (!option) {
                return pb_fail(error, PB_BAD_INPUT,
                               "unknown option '%s'; 'periblast %s --help' lists the options", word,
                               command->name);
            }
            if (option->value && !value && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0) {
                value = words[++i];
            }
            good = store(option, value, arguments, error);
        }
    }
    if (good && !arguments->operand && command->operand && command->operand[0] != '[') {
        return pb_fail(error, PB_BAD_INPUT, "%s is missing; usage: periblast %s %s [OPTION]...",
                       command->operand, command->name, command->operand);
    }
    return good;
}

static void print_option(const cli_option *option, FILE *stream) {
    int column =
        option->letter ? fprintf(stream, "  -%c, ", option->letter) : fprintf(stream, "      ");
    column += fprintf(stream, "--%s %s", option->name, option->value ? option->value : "");
    for (const char *line = option->help; *line; column = 0) {
        int length = (int)strcspn(line, "\n");
        fprintf(stream, "%*s%.*s\n", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length,
                line);
        line += line[length] ? length + 1 : length;
    }
}

void cli_print_help(const cli_command *command, FILE *stream) {
    fprintf(stream, "Usage: periblast %s %s%s\n\n%s.\n\n%s\n\nOptions:\n", command->name,
            command->operand ? command->operand : "", command->options[0] ? " [OPTION]..." : "",
            command->summary, command->details);
    for (const cli_option *const *option = command->options; *option; option++) {
        print_option(*option, stream);
    }
    print_option(&cli_help_option, stream);
}
