// Case files as people type and save them.
#include "base/numbers.h"
#include "unit/case/loading.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

Test(typing, ordinary_forms_give_the_same_case) {
    static const char *const forms[] = {
        "title: A b\nend_time: 5 us\nair:\n  box: {from: [-1, 0], to: [1, 1]}\n  cells: [4, 2]\n"
        "  boundaries: {x_min: open}\n  regions:\n    - box: {from: [-1, 0], to: [1, 1]}\n"
        "      temperature: 290.15\n",

        "\uFEFFTitle: \u201CA b\u201D\r\nEND_TIME:\u00A05\u00A0µs\r\nAir:\r\n"
        "\u00A0\u00A0Box: {From: [\u22121, 0], to: [1,1]}\r\n  cells: [4, 2]\u200B\r\n"
        "  boundaries: {x_min: \u2018Open\u2019}\r\n  regions:\r\n"
        "    \u2013 {box: {from: [-1,0],to: [1,1]}, temperature: 17°C}\r\n",

        "---\ntitle: \x93\x41 b\x94\nend_time: 5\xB5s\nair:\n  box: &all {from: [-1, 0], to: [1, "
        "1]}\n"
        "  <<: {cells: [4, 2], box: overridden}\n  boundaries: {x_min: open}\n"
        "  regions: [{box: *all, temperature: 17\xB0\x43}]\nprobes:\n...\n",

        "{\n\t\"title\": \"A b\", \"end_time\":5e-6,\n\t\"air\": {\"box\": {\"from\": [-1,0], "
        "\"to\": "
        "[1,1]}, \"cells\": [4,2], \"boundaries\": {\"x_min\": \"open\"}, \"regions\": [{\"box\": "
        "{\"from\": [-1,0], \"to\": [1,1]}, \"temperature\": 290.15}]}\n}",
    };
    pb_case *clean = load(forms[0], "");
    for (size_t i = 1; i < PB_COUNT(forms); i++) {
        pb_case *typed = load(forms[i], "");
        cr_expect_str_eq(pb_case_resolved(typed), pb_case_resolved(clean), "form %zu", i);
        pb_case_free(typed);
    }
    pb_case_free(clean);
}

Test(typing, ambiguous_forms_are_named) {
    static const char *const cases[][2] = {
        {"air:\n\tcells: [1, 1]\n", "test.yaml:2: this line is indented with a tab"},
        {"air:\n  a: 1\n  \tcells: [1, 1]\n", "test.yaml:3: this line is indented with a tab"},
        {"gravity: [0, -9,81]\n", "gravity: \"-9,81\" looks like a number with a decimal comma"},
        {"gravity: [0,5, 0,25]\n", "decimal comma"},
        {"gravity: [0,5; 0,25]\n", "decimal comma"},
        {"gravity: [0,5,0,25]\n", "decimal comma"},
        {"air: {cell_size: 0,5}\n", "decimal comma"},
        {"air: {cell_size: 2,5 mm}\n", "decimal comma"},
        {"end_time: 0,5 ms\n", "decimal comma"},
        {"end_time: 1\nEnd_Time: 2\n",
         ":2: End_Time: repeated key: it is given twice, first on line 1"},
        {"probes:\n  a: {}\n  a: {}\n", ":3: probes.a: repeated key"},
        {"coupling: {mode:strong}\n", "a colon needs a space"},
        {"title: Test 3: north\n", "put text that holds a colon in quotes"},
        {"air: {cells: [1, 2}\n", "is a bracket left open?"},
        {"title: a\n---\ntitle: b\n", ":2: a second document"},
        {"a: &a [*a]\n", "the alias *a has no whole anchor"},
        {"# nothing\n", "expected the keys of a case"},
    };
    for (size_t i = 0; i < PB_COUNT(cases); i++) {
        expect_refusal(cases[i][0], "", cases[i][1]);
    }
}

Test(typing, names_and_titles_hold_any_text) {
    static const char *const texts[][2] = {
        {"'=1+\"2\", <b>: ../x #\\'", "=1+\"2\", <b>: ../x #\\"},
        {"\"壁\\n\\t\\u2028\\x7f \U0001F4A5\"", "壁\n\t\u2028\x7f \U0001F4A5"},
        {"The \u201Cbig\u201D one\u2019s", "The \u201Cbig\u201D one\u2019s"},
        {"\"a: \u201Cb\u201D,\u00A0c\"", "a: \u201Cb\u201D,\u00A0c"},
        {"'null'", "null"},
        {"'<<'", "<<"},
        {"007", "007"},
    };
    for (size_t i = 0; i < PB_COUNT(texts); i++) {
        char text[512];
        snprintf(text, sizeof text, "%stitle: %s\nprobes:\n  %s: {point: [0, 0, 0]}\n", room,
                 texts[i][0], texts[i][0]);
        pb_case *loaded = load(text, "");
        cr_expect_str_eq(pb_case_model(loaded)->title, texts[i][1]);
        cr_expect_str_eq(pb_case_model(loaded)->probes->name, texts[i][1]);
        pb_case_free(loaded);
    }
}

Test(typing, tables_with_units_in_odd_places) {
    static const char *const cases[][2] = {
        {"n,time,p\n-,ms,kPa\n1,2,3\n", ", column: p"},
        {"time ms pressure kPa\n2 3\n", ", time_unit: ms, unit: kPa"},
        {"Items at 5 bar; every 2 ms\nt,p\n0.002,3000\n", ""},
    };
    for (size_t i = 0; i < PB_COUNT(cases); i++) {
        char settings[512];
        snprintf(settings, sizeof settings, "solids.block.loads.0.pressure={file: %s%s}",
                 write_file("t.csv", cases[i][0]), cases[i][1]);
        pb_case *loaded = load(block, settings);
        const pb_curve *curve = &pb_case_model(loaded)->solids->loads->pressure;
        cr_expect(curve->time[0] == 0.002 && curve->value[0] == 3000, "%s", cases[i][0]);
        pb_case_free(loaded);
        remove_file();
    }
}

Test(typing, paths_with_backslashes) {
    char path[256];
    snprintf(path, sizeof path, "%s", write_file("new é.csv", "0,1\n1,2\n"));
    *strrchr(path, '/') = '\\';
    for (const char *quote = "\"' "; *quote; quote++) {
        char settings[512];
        snprintf(settings, sizeof settings, "solids.block.loads.0.pressure={file: %c%s%c}", *quote,
                 path, *quote);
        pb_case *loaded = load(block, settings);
        cr_expect_eq(pb_case_model(loaded)->solids->loads->pressure.count, 2);
        pb_case_free(loaded);
    }
    remove_file();
}
