// Time tables. One from a file is turned into the same list of pairs as one in the case.
#include "case/check.h"

#include "base/table.h"
#include "base/text.h"
#include "case/limits.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const pb_key time_key = {.type = PB_KEY_NUMBER, .quantity = PB_TIME};

typedef struct {
    size_t index;
    pb_conversion conversion;
} table_column;

static bool find_column(pb_reader *reader, pb_item *choice, const pb_table *table, size_t *index) {
    char names[PB_PHRASE_SIZE] = "";
    for (*index = 0; *index < table->column_count; (*index)++) {
        char number[PB_NUMBER_SIZE];
        const char *name = table->names[*index];
        snprintf(number, sizeof number, "%zu", *index + 1);
        if (strcmp(choice->text, number) == 0 || (*name && strcasecmp(choice->text, name) == 0)) {
            return true;
        }
        pb_text_append(names, sizeof names, "%s%s", *name ? ", " : "", name);
    }
    return pb_complain(reader, choice, "the table has no column \"%.60s\"; expected 1 to %zu%s",
                       choice->text, table->column_count, names);
}

// Headers also put the unit after the name: time_ms, pressure/kPa, time in ms.
static const char *header_unit(pb_reader *reader, const pb_table *table, size_t index,
                               pb_quantity quantity) {
    if (table->units[index][0]) {
        return table->units[index];
    }
    const char *separators = "_/ ,";
    for (const char *next = strpbrk(table->names[index], separators); next;
         next = strpbrk(next + 1, separators)) {
        pb_conversion conversion;
        pb_error ignored;
        const char *unit = next + 1 + strspn(next + 1, " ");
        if (pb_unit_is_gauge(unit) || strcasecmp(unit, "mPa") == 0 ||
            pb_unit_parse(&reader->units, unit, quantity, &conversion, &ignored)) {
            return unit;
        }
    }
    return "";
}

// The key may stand in for a header's unit that cannot be read, but may not contradict one that
// can.
static bool find_unit(pb_reader *reader, pb_item *source, const char *key, const pb_table *table,
                      pb_quantity quantity, table_column *column) {
    pb_error error;
    pb_item *given = pb_item_find(source, key);
    const char *in_header = header_unit(reader, table, column->index, quantity);
    bool readable = pb_unit_parse(&reader->units, in_header, quantity, &column->conversion, &error);
    if (!given) {
        return readable || pb_complain(reader, source, "%s:%d: %s", pb_item_text(source, "file"),
                                       table->header_line, error.message);
    }
    double from_header = pb_convert(column->conversion, 1);
    if (!pb_unit_parse(&reader->units, given->text, quantity, &column->conversion, &error)) {
        return pb_complain(reader, given, "%s", error.message);
    }
    return !readable || !in_header[0] || pb_convert(column->conversion, 1) == from_header ||
           pb_complain(reader, given, "is %s, but the table's header says %s", given->text,
                       in_header);
}

static bool choose_columns(pb_reader *reader, pb_item *source, const pb_table *table,
                           pb_quantity quantity, table_column columns[2]) {
    pb_item *times = pb_item_find(source, "time_column");
    pb_item *values = pb_item_find(source, "column");
    for (size_t i = table->column_count; i-- > 0;) {
        columns[0].index = strncasecmp(table->names[i], "time", 4) == 0 ? i : columns[0].index;
    }
    if (times && !find_column(reader, times, table, &columns[0].index)) {
        return false;
    }
    if (!values && table->column_count > 2) {
        return pb_complain(reader, source,
                           "the table has %zu columns; choose one with \"column\". (If it has "
                           "decimal commas, part its cells by semicolons.)",
                           table->column_count);
    }
    columns[1].index = columns[0].index == 0;
    if (values && !find_column(reader, values, table, &columns[1].index)) {
        return false;
    }
    bool timed = find_unit(reader, source, "time_unit", table, PB_TIME, &columns[0]);
    return find_unit(reader, source, "unit", table, quantity, &columns[1]) && timed;
}

static size_t count_lines(const char *text) {
    size_t lines = 0;
    for (; *text; text++) {
        lines += *text == '\n' || !text[1];
    }
    return lines;
}

static void read_rows(pb_reader *reader, pb_item *item, const pb_key *key, pb_pool *scratch) {
    pb_error error;
    pb_table table;
    table_column columns[2] = {0};
    const char *path = pb_item_text(item, "file");
    char *text = pb_text_read(path, PB_MAX_FILE_BYTES, scratch, &error);
    size_t lines = text ? count_lines(text) : 0;
    if (lines > PB_MAX_TABLE_LINES) {
        pb_complain(reader, item, "the table has %zu lines; the limit is %d, so thin it out", lines,
                    PB_MAX_TABLE_LINES);
        return;
    }
    if (!text || !pb_table_parse(&table, text, path, scratch, &error)) {
        pb_complain(reader, item, "cannot read the table:");
        pb_pass_on(reader, item, &error);
        return;
    }
    if (!choose_columns(reader, item, &table, key->quantity, columns)) {
        return;
    }
    pb_item_clear(item, PB_ITEM_LIST);
    for (size_t row = 0; row < table.row_count; row++) {
        pb_item *pair = pb_reader_add(reader, item, NULL, PB_ITEM_LIST);
        if (!pair) {
            return;
        }
        pair->file = path;
        pair->line = table.lines[row];
        for (int i = 0; i < 2; i++) {
            double cell = table.values[row * table.column_count + columns[i].index];
            pb_item *number =
                pb_reader_add_number(reader, pair, NULL, pb_convert(columns[i].conversion, cell));
            if (number) {
                pb_check_range(reader, number, i == 0 ? &time_key : key);
            }
        }
    }
}

static void check_pairs(pb_reader *reader, pb_item *item, const pb_key *key) {
    const pb_key value_key = {
        .type = PB_KEY_NUMBER, .quantity = key->quantity, .range = key->range};
    if (item->count == 0 || item->first->kind != PB_ITEM_LIST) {
        pb_check_refuse(reader, item, "a time table, such as [[0, 0], [1 ms, 5]]");
    }
    for (pb_item *pair = item->first; pair; pair = pair->next) {
        if (pb_check_length(reader, pair, 2, 2, "a time and a value, such as [1 ms, 5]")) {
            pb_check_value(reader, pair->first, &time_key);
            pb_check_value(reader, pair->last, &value_key);
        }
    }
}

void pb_check_time_table(pb_reader *reader, pb_item *item, const pb_key *key) {
    if (item->kind == PB_ITEM_LIST) {
        check_pairs(reader, item, key);
    } else {
        pb_check_section(reader, item, pb_table_file_key.section);
        if (!item->bad && reader->item_count <= PB_MAX_ITEMS) {
            pb_pool scratch = {0};
            read_rows(reader, item, key, &scratch);
            pb_pool_free(&scratch);
        }
    }
    double before = -INFINITY;
    for (pb_item *pair = item->kind == PB_ITEM_LIST ? item->first : NULL; pair; pair = pair->next) {
        if (pair->bad || pair->count != 2) {
            continue;
        }
        if (pair->first->number < before) {
            pb_complain(reader, pair, "times must not fall, but %g s follows %g s",
                        pair->first->number, before);
        }
        before = pair->first->number;
    }
}
