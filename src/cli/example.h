// The examples that are compiled into the program.
#pragma once

#include "cli/command.h"

typedef struct {
    size_t next_file;
    char name[64], title[128];
} cli_example_entry;

// Steps a zeroed entry through the examples. Returns false after the last.
bool cli_next_example(cli_example_entry *entry);
