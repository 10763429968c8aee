#include "base/numbers.h"
#include "unit/case/loading.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Test(refusals, all_problems_come_in_one_go_with_line_key_and_cause) {
    pb_error error;
    cr_assert_null(try_load("end_tme: 1 ms\n"
                            "air:\n"
                            "  box: {from: [0, 0], to: [1, 1]}\n"
                            "  cells: [10, 2.5]\n"
                            "  pressure:\n"
                            "  temperature: -300 degC\n"
                            "  boundaries: {x_min: noslip}\n"
                            "probes:\n"
                            "  far: {point: [2, 0]}\n"
                            "  deep: {point: [0, 0, 0]}\n"
                            "gravity: [0, 2 mm]\n",
                            "", 0, &error));
    cr_expect_str_eq(
        error.message,
        "cases/test.yaml:1: end_tme: unknown key; did you mean \"end_time\"?\n"
        "cases/test.yaml:4: air.cells[1]: expected a whole number, but got \"2.5\"\n"
        "cases/test.yaml:5: air.pressure: has no value; expected a pressure, above 0 Pa\n"
        "cases/test.yaml:6: air.temperature: must be above 0 K, but is -300 degC\n"
        "cases/test.yaml:7: air.boundaries.x_min: expected keys with values, or wall, no_slip, "
        "open, periodic or symmetry, but got \"noslip\"; did you mean \"no_slip\"?\n"
        "cases/test.yaml:9: probes.far.point: x = 2 m is outside the air's box, which spans 0 to 1 "
        "m\n"
        "cases/test.yaml:10: probes.deep.point: has 3 values, but air.box.from has 2, which makes "
        "the case 2D; 2D and 3D vectors cannot be mixed\n"
        "cases/test.yaml:11: gravity[1]: expected an acceleration (in m/s^2 or ft/s^2), but \"mm\" "
        "is a unit of another kind");
}

Test(refusals, keys_that_contradict_each_other) {
    static const char *const cases[][3] = {
        {chamber, "solids.bar.material=stel",
         "no \"stel\" under materials; did you mean \"steel\""},
        {chamber, "probes.corner.solid=baar", "no \"baar\" under solids; did you mean \"bar\""},
        {chamber, "probes.corner.point=[0, 0]", "x = 0 m is outside the solid"},
        {chamber, "lines.axis.to=[0.5, 0]", "lines.axis.to: x = 0.5 m is outside"},
        {chamber, "solids.bar.box.to=[0.5, 0.3]",
         "solids.bar: reaches x = 0.5 m, outside the air's box"},
        {chamber, "solids.bar.box.to=[0.1, 0.3]", "is flat"},
        {chamber, "solids.bar.spacing=null", "missing key \"spacing\""},
        {chamber, "air.boundaries.y_max=periodic", "y_max: is periodic, so y_min must be too"},
        {chamber, "air.boundaries.z_min=open", "z_min: has a meaning only in 3D"},
        {chamber, "coupling={release_at: 75 us}", "release_at: needs mode: strong"},
        {chamber, "coupling.mode=sharp | solids.bar.formulation.kind=background", "needs air, and"},
        {block, "coupling.mode=strong | solids.block.formulation.kind=background",
         "needs air, and"},
        {chamber,
         "coupling={mode: strong, release_at: 75 us} | solids.bar.formulation.kind=background",
         "cannot be released from it. Remove coupling.release_at"},
        {chamber, "probes.bar.point=[0, 0]", "columns in history.csv would collide"},
        {chamber, "air={cells: [1, 1], cell_size: 1}", "cannot stand beside \"cells\""},
        {chamber, "air.cells=null", "missing key: expected one of cells or cell_size"},
        {chamber, "air.regions.0.ball.center=[-1, 0]", "lies wholly outside"},
        {chamber, "air.regions.0.ball.radius=null", "missing key \"radius\""},
        {chamber, "air.regions.0.pressure=null | air.regions.0.temperature=null",
         "changes nothing"},
        {chamber, "air.regions.0.tnt=1", "tnt: has a meaning only in 3D"},
        {chamber, "walls.x_min=0", "is for a case without air"},
        {chamber, "materials.steel.poisson_ratio=0.5", "must be above -1 and below 0.5"},
        {chamber, "materials.steel.hardening_modulus=1 | materials.steel.yield_stress=null",
         "needs \"yield_stress\""},
        {chamber, "materials.steel.base=iron", "expected a named material (mild_steel, 4340"},
        {block, "materials.glass.failure.plastic_strain=[0.1, 0.2]", "no plastic strain"},
        {chamber, "materials.steel.failure.plastic_strain=[0.2, 0.1]", "the second strain"},
        {block, "probes.p.point=[0, 0]", "no air to read"},
        {block, "lines.l={from: [0, 0], to: [1, 1]}", "a line reads the air"},
        {block, "walls.y_max=0.5", "outside the walls"},
        {block, "symmetry.x_min=3", "wholly beyond the symmetry plane"},
        {block, "walls.x_min=0 | symmetry.x_min=0", "under walls too"},
        {block, "solids.block.supports.0.group=base", "only a solid that is read from a mesh"},
        {block, "solids.block.motion=fixed | solids.block.velocity=[1, 0]", "cannot move"},
        {block, "solids.block.cracks=[{from: [1, 1], to: [1, 1]}]", "has no length"},
        {block, "solids.block.loads.0.pressure=[[1, 0], [0, 1]]", "times must not fall"},
        {block, "solids.block.loads.0.pressure.file=none.csv", "cannot open cases/none.csv"},
        {block, "solids.block.supports=[&s {name: a, ball: {center: [0, 0], radius: 1}}, *s]",
         "another support is named \"a\""},
        {block, "solids=null", "neither \"air\" nor \"solids\""},
        {room, "air.grading={}", "needs a \"box\""},
        {room, "air.regions=[{tnt: 1, ball: {center: [0, 0, -1]}}]", "must lie in the air's box"},
        {room,
         "solids.s={material: glass, spacing: 1, ball: {center: [1, 1, 0.5], radius: 0.1}, "
         "cracks: [{points: [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 1]]}]}",
         "do not lie in one plane"},
    };
    for (size_t i = 0; i < PB_COUNT(cases); i++) {
        expect_refusal(cases[i][0], cases[i][1], cases[i][2]);
    }
}

Test(refusals, tables_whose_meaning_is_unclear) {
    static const char *const cases[][3] = {
        {"t,a,b\n0,1,2\n", "", "has 3 columns; choose one"},
        {"t,a,b\n0,1,2\n", ", column: c", "no column \"c\"; expected 1 to 3, t, a, b"},
        {"t,p (psig)\n0,1\n", "", "gauge pressure"},
        {"t,p_psig\n0,1\n", "", "gauge pressure"},
        {"t,p (m/s)\n0,1\n", "", "t.csv:1: expected a pressure"},
        {"t,p (kPa)\n0,1\n", ", unit: bar", "is bar, but the table's header says kPa"},
        {"time ms pressure kPa\n0 1\n", "", "mentions ms, but not as the unit of column 1"},
        {"Times in \u00B5s\nt,p\n0,1\n", "", "state that as \"time_unit\""},
        {"# units: ms, kPa\n0,1\n", "", "mentions kPa, but not as the unit of column 2"},
        {"t,a (psi),b\n0,1,2\n", ", column: b", "mentions psi"},
        {"n,time,p\n,ms,kPa\n1,0,1\n", ", time_column: 2, column: 3",
         "t.csv:2: expected a unit for each"},
        {"0,1\n2,1\n1,1\n", "", "t.csv:3: solids.block.loads[0].pressure[2]: times must not fall"},
        {"0,1\n2,x\n", "", "t.csv:2: expected a number"},
    };
    for (size_t i = 0; i < PB_COUNT(cases); i++) {
        char settings[512];
        snprintf(settings, sizeof settings, "solids.block.loads.0.pressure={file: %s%s}",
                 write_file("t.csv", cases[i][0]), cases[i][1]);
        expect_refusal(block, settings, cases[i][2]);
        remove_file();
    }
}

static void expect_refusal_of_repeats(const char *start, const char *piece, size_t count,
                                      const char *end, const char *cause) {
    size_t size = strlen(start) + count * strlen(piece) + strlen(end) + 1;
    char *text = malloc(size);
    cr_assert_not_null(text);
    char *next = stpcpy(text, start);
    for (size_t i = 0; i < count; i++) {
        next = stpcpy(next, piece);
    }
    stpcpy(next, end);
    expect_refusal(text, "", cause);
    free(text);
}

Test(refusals, a_table_past_the_limit) {
    enum { ROWS = 101000 };
    static char rows[4 * ROWS + 1];
    for (size_t i = 0; i < sizeof rows - 1; i++) {
        rows[i] = "0,1\n"[i % 4];
    }
    char settings[512];
    snprintf(settings, sizeof settings, "solids.block.loads.0.pressure.file=%s",
             write_file("t.csv", rows));
    expect_refusal(block, settings, "pressure: the table has 101000 lines; the limit is");
    remove_file();
}

Test(refusals, limits) {
    expect_refusal_of_repeats("", "# padding\n", 850000, "", "the limit is 8 MB");
    expect_refusal_of_repeats("a: ", "[", 100000, "", "more than 32 levels");
    expect_refusal_of_repeats("a: [&x 1", ", *x", 10001, "]", "more than 10000 aliases");
    expect_refusal_of_repeats("a: [1", ", &x 1", 1001, "]", "more than 1000 anchors");
    expect_refusal_of_repeats("title: ", "x", 5000, "", "more than 4096 bytes");
    expect_refusal_of_repeats("air: {regions: [1", ", 1", 10000, "]}", "air.regions: has 10001");
    expect_refusal_of_repeats("a: &x [1]\n", "a: &x [*x, *x, *x, *x, *x, *x, *x, *x]\n", 12, "",
                              "more than 330000 values");
    expect_refusal_of_repeats("a: &x [1]\n", "a: &x [*x]\n", 40, "", "more than 32 levels");
    expect_refusal_of_repeats("", "nonsense: 1\n", 500, "", " more");
    expect_refusal(room, "air.cell_size=1 nm", "air.cell_size: gives 4e+09 cells along x");
    expect_refusal(room, "air.cells=[2000, 2000, 2000]", "air.cells: gives 8e+09 cells");
    expect_refusal(block, "solids.block.spacing=1 um", "spacing: gives about 2e+12 nodes");
    expect_refusal(chamber, "output.frames=1e6", "output.frames: must be at least 0 and at most");
    expect_refusal(chamber, "lines.axis.points=1e9", "lines.axis.points: must be at least 2");
    expect_refusal(chamber, "air.pressure=1e300", "outside the sizes allowed");
}
